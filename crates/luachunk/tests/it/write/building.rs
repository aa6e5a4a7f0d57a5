//! Seeded property tests: build, encode, parse, compare.

use fastrand::Rng;
use luachunk::lua5x::Version;
use luachunk::lua5x::write::{Constant, Model};
use luachunk::write::{Edit, Variable, WriteErrorKind};
use luachunk::{ByteOrder, Capture, FunctionId, OpcodeMap, Pc, Register, UpvalueIndex, lua5x};

use crate::support::noise;

/// What a function was given, and what is read back.
#[derive(Debug, Default, PartialEq)]
struct Facts {
    lines_defined: u32,
    parameters: u32,
    constants: Vec<Constant<'static>>,
    code: Vec<(String, Vec<i64>)>,
    lines: Vec<u32>,
    locals: Vec<Variable<'static>>,
    upvalues: Vec<Vec<u8>>,
    children: Vec<Facts>,
}

fn text(random: &mut Rng) -> Vec<u8> {
    let length = random.choice([0, 1, 1, 5, 40, 41, 126, 127, 253, 254, 255]).unwrap();
    noise(&mut Rng::with_seed(random.u64(..2)), length)
}

fn constant(random: &mut Rng, layout: lua5x::Layout) -> Constant<'static> {
    let fitting = |random: &mut Rng, width: u8| random.i64(..) >> random.u8(64 - 8 * width..64);
    match (random.u8(..5), layout.integer_size()) {
        (0, _) => Constant::Nil,
        (1, Some(width)) => Constant::Integer(fitting(random, width)),
        (2, _) if layout.is_integral() => Constant::Integer(fitting(random, layout.number_size())),
        (2, _) if layout.number_size() == 4 => Constant::Float((random.f32() - 0.5).into()),
        (2, _) => Constant::Float(random.f64() * 1e100),
        _ => Constant::String(text(random).into()),
    }
}

fn build(
    model: &mut Model<'_>,
    id: FunctionId,
    version: Version,
    random: &mut Rng,
    depth: u8,
) -> Facts {
    let layout = model.layout();
    let mut facts = Facts {
        lines_defined: random.u32(..30_000),
        parameters: random.u32(..256),
        ..Facts::default()
    };
    facts.constants.resize_with(random.usize(1..6), || constant(random, layout));
    facts.constants.extend((version > Version::Lua50).then(|| Constant::Boolean(random.bool())));
    facts.upvalues.resize_with(random.usize(..3), || text(random));

    let mut code = model.assembler();
    let mut line = facts.lines_defined;
    for _ in 0..random.choice([1, 3, 130, 300]).unwrap() {
        let step = if random.u8(..40) == 0 { random.i32(-130..130) * random.i32(1..3) } else { 1 };
        line = line.saturating_add_signed(step).min(32_767);
        code.set_line(line);
        let second = random.i64(..=254).rem_euclid(255);
        let (name, operands) = match random.u8(..3) {
            0 => ("MOVE", vec![random.i64(0..255), second]),
            1 => ("LOADK", vec![second, random.i64(0..facts.constants.len() as i64)]),
            _ => ("CALL", vec![second, random.i64(1..256), random.i64(1..256)]),
        };
        code.emit(name, &operands).unwrap();
        facts.code.push((name.into(), operands));
        facts.lines.push(line);
    }
    let pc = |random: &mut Rng| Pc::new(random.u32(..300));
    facts
        .locals
        .resize_with(random.usize(..4), || Variable::new(text(random), pc(random)..pc(random)));

    let function = model.function_mut(id).unwrap();
    function.set_frame_size(255);
    function.set_lines_defined(facts.lines_defined, line);
    function.set_parameter_count(facts.parameters as u8);
    for constant in &facts.constants {
        function.add_constant(constant.clone());
    }
    for name in &facts.upvalues {
        let index = function.add_upvalue(Capture::Register(Register::new(7))).unwrap();
        function.set_upvalue_name(index, name.clone()).unwrap();
    }
    model.edit(id, &[Edit::append(&code)]).unwrap();
    model.function_mut(id).unwrap().locals_mut().clone_from(&facts.locals);
    for _ in 0..random.u8(..=depth) {
        let child = model.add_function(id).unwrap();
        facts.children.push(build(model, child, version, random, depth - 1));
    }
    facts
}

fn read(function: lua5x::Function<'_, '_>) -> Facts {
    assert_eq!(function.source().unwrap(), "=built");
    assert!(
        function.upvalues().all(|upvalue| upvalue.capture() == Capture::Register(Register::new(7)))
    );
    // `luaG_getfuncline` starts its search on this assumption.
    let absolute: Vec<_> = function.absolute_lines().collect();
    for pc in 128..function.line_deltas().len() {
        assert!(absolute[pc / 128 - 1].0.index() <= pc);
    }
    let owned = |constant| match constant {
        lua5x::Constant::String(text) => Constant::String(text.to_vec().into()),
        lua5x::Constant::Integer(value) => Constant::Integer(value),
        lua5x::Constant::Float(value) => Constant::Float(value),
        lua5x::Constant::Boolean(value) => Constant::Boolean(value),
        _ => Constant::Nil,
    };
    let local = |local: luachunk::Local<'_>| {
        Variable::new(local.name().unwrap().to_vec(), local.start()..local.end())
    };
    Facts {
        lines_defined: function.line_defined(),
        parameters: function.parameter_count(),
        constants: function.constants().map(owned).collect(),
        code: (function.instructions())
            .map(|i| {
                (i.opcode().to_string(), i.operands().map(|operand| operand.value()).collect())
            })
            .collect(),
        lines: function.lines().collect(),
        locals: function.locals().map(local).collect(),
        upvalues: function.upvalue_names().map(|name| name.unwrap().to_vec()).collect(),
        children: function.children().map(read).collect(),
    }
}

#[test]
fn what_is_built_is_read_back_in_every_layout() {
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let version = Version::new(0x50 + seed as u8 % 6).unwrap();
        let mut model = Model::new(version);
        model.set_byte_order(if random.bool() { ByteOrder::Big } else { ByteOrder::Little });
        model.set_int_size(2 << random.u8(..3));
        model.set_size_t_size(2 << random.u8(..3));
        model.set_integer_size(2 << random.u8(..3));
        model.set_instruction_size(4 << random.u8(..2));
        model.set_number_size(4 << random.u8(..2));
        model.set_integral(version < Version::Lua53 && random.bool());
        let main = model.main();
        model.function_mut(main).unwrap().set_source(b"=built");
        let facts = build(&mut model, main, version, random, 3);

        // Random code does not look like a compiler's, so the numbering is stated.
        let (bytes, map) = (model.encode().unwrap(), OpcodeMap::stock());
        let chunk = lua5x::Options::new().with_opcode_map(&map).parse(&bytes).unwrap();
        assert_eq!(chunk.layout(), model.layout(), "seed {seed}");
        assert_eq!(read(chunk.main()), facts, "seed {seed}");
        assert!(Model::from(&chunk).encode().unwrap() == bytes, "seed {seed}");
    }
}

#[test]
fn the_assembler_encodes_what_compilers_do() {
    for (name, bytes) in crate::support::chunks() {
        let Ok(chunk) = lua5x::parse(&bytes) else { continue };
        let mut model = Model::from(&chunk);
        for function in chunk.functions().filter(|function| function.word_count() < 1000) {
            let mut code = model.assembler();
            for instruction in function.instructions() {
                let name = instruction.opcode().to_string();
                let count = if name == "LOADKX" { 1 } else { usize::MAX };
                let operands = instruction.operands().take(count).map(|operand| operand.value());
                code.emit(&name, &operands.collect::<Vec<_>>()).unwrap();
            }
            let removals = function.instructions().map(|old| Edit::remove(old.pc()));
            let edits: Vec<_> = removals.chain([Edit::append(&code)]).collect();
            model.edit(function.id(), &edits).unwrap_or_else(|error| panic!("{name}: {error}"));
            let show = |instruction| format!("{instruction:?}");
            let rebuilt = model.function_mut(function.id()).unwrap().instructions().map(show);
            assert!(rebuilt.eq(function.instructions().map(show)), "{name}");
        }
    }
}

#[test]
fn operands_out_of_range_are_refused() {
    let mut model = Model::new(Version::Lua54);
    let mut code = model.assembler();
    let mut refusal = |name, operands: &[i64]| code.emit(name, operands).unwrap_err().to_string();
    assert_eq!(
        refusal("move", &[256, 0]),
        "operand A of MOVE would be 256, but it holds only 0 to 255"
    );
    assert_eq!(
        refusal("LOADI", &[0, i64::MIN]),
        format!("operand sBx of LOADI would be {}, but it holds only -65535 to 65536", i64::MIN)
    );
    assert_eq!(refusal("MOVE", &[0]), "MOVE takes the operands [A, B], but is given 1");
    assert_eq!(refusal("GETGLOBAL\n", &[]), "this dialect has no opcode GETGLOBAL\\n");
    assert_eq!(code.pc(), Pc::new(0));

    let label = code.label();
    assert_eq!(code.jump("MOVE", &[0, 0], label).unwrap_err().to_string(), "MOVE takes no label");
    code.jump("JMP", &[], label).unwrap();
    let error = model.edit(model.main(), &[Edit::append(&code)]).unwrap_err();
    assert_eq!(error.to_string(), "in function 0, the label of JMP is never bound");
    code.bind(label).unwrap();
    assert_eq!(code.bind(label).unwrap_err().kind(), WriteErrorKind::InvalidLabel);
    assert_eq!(model.assembler().bind(label).unwrap_err().kind(), WriteErrorKind::InvalidLabel);

    for (text, what) in [
        ("MOVE 0 2", "register 2"),
        ("LOADK 0 0", "constant 0"),
        ("GETUPVAL 0 0", "upvalue 0"),
        ("CLOSURE 0 0", "child 0"),
    ] {
        let code = super::assemble(model.assembler(), text);
        let error = model.edit(model.main(), &[Edit::append(&code)]).unwrap_err();
        assert!(error.to_string().contains(&format!("names {what}, but")), "{error}");
    }
    let foreign = super::assemble(Model::new(Version::Lua53).assembler(), "MOVE 0 1");
    let error = model.edit(model.main(), &[Edit::append(&foreign)]).unwrap_err();
    assert_eq!(error.kind(), WriteErrorKind::Unsupported);

    let main = model.function_mut(model.main()).unwrap();
    assert!(main.add_upvalue(Capture::Upvalue(UpvalueIndex::new(256))).is_err());
    assert!(main.set_upvalue_name(UpvalueIndex::new(0), b"x").is_err());
    assert!(model.add_function(FunctionId::new(1)).is_err());
    assert_eq!(model.function_count(), 1);
}
