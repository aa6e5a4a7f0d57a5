//! Chunks made from nothing.

use format_luau::write::WriteErrorKind::*;
use format_luau::write::{Class, Constant, Edit, Function, Model, Variable, WriteErrorKind};
use format_luau::{
    ConstantIndex, FeedbackSlot, FunctionId, Import, Pc, Register, TableEntry, Type, TypedLocal,
    Version, parse,
};

use crate::support::{LINE_DEFINED, Random, Raw, chunk};

fn returning(model: &mut Model<'_>, id: FunctionId) {
    let mut code = model.assembler();
    code.emit("RETURN", &[0, 1]).unwrap();
    model.edit(id, &[Edit::append(&code)]).unwrap();
}

fn versions() -> impl Iterator<Item = Version> {
    (0..=u8::MAX).filter_map(Version::new)
}

#[test]
fn the_smallest_chunk_has_the_loaders_layout_in_every_version() {
    for version in versions() {
        let mut model = Model::new(version);
        let (main, mut code) = (model.main(), model.assembler());
        code.emit("PREPVARARGS", &[0]).unwrap();
        code.emit("RETURN", &[0, 1]).unwrap();
        model.edit(main, &[Edit::append(&code)]).unwrap();
        if version.number() >= 2 {
            model.function_mut(main).unwrap().set_line_defined(LINE_DEFINED.into());
        }
        assert_eq!(model.set_types_version(3).is_ok(), version.number() >= 4);
        assert_eq!(model.encode().unwrap(), chunk(version.number(), &[], &[Raw::default()]));
    }
}

fn random_constant(random: &mut Random, version: u8, before: usize) -> Constant<'static> {
    let (bits, kind, length) =
        (random.next() >> random.below(64), random.below(11), random.below(200));
    let mut earlier = |count: usize| -> Vec<_> {
        (0..count).map(|_| ConstantIndex::new(random.below(before) as u32)).collect()
    };
    match kind {
        0 => Constant::Nil,
        1 => Constant::Boolean(bits % 2 == 0),
        2 => Constant::Float(bits as i64 as f64 / 8.0),
        3 if version >= 8 => Constant::Integer([bits as i64, i64::MIN, !bits as i64][length % 3]),
        4 if version >= 5 => Constant::Vector([bits as f32, -0.5, f32::MAX, 0.0]),
        5 if version >= 13 => Constant::DoubleVector([bits as f64, 0.1, f64::MIN, 0.0]),
        6 if before > 0 => Constant::Import(Import::new(&earlier(1 + length % 3)).unwrap()),
        7 if before > 0 => Constant::Table(earlier(length % 33)),
        8 if before > 0 && version >= 7 => {
            let parts = earlier(3);
            let entries = [(parts[0], None), (parts[1], Some(parts[2]))];
            Constant::TableWithValues(
                entries.map(|(key, value)| TableEntry::new(key, value)).into(),
            )
        }
        9 if before > 0 && version >= 10 => {
            let class = Class::new(earlier(1)[0], &earlier(length % 4), &earlier(length % 3));
            Constant::Class(class.with_private_members(u8::from(version >= 13) * 200, 0))
        }
        _ => Constant::String(bits.to_le_bytes().repeat(length / 8).into()),
    }
}

#[test]
fn what_is_built_is_what_is_read() {
    let mut random = Random(11);
    for version in versions().flat_map(|version| [version; 12]) {
        let (mut model, number) = (Model::new(version), version.number());
        let (id, mut code) = (model.add_function(model.main()).unwrap(), model.assembler());
        returning(&mut model, FunctionId::new(0));
        let widget = (number >= 6).then(|| model.add_userdata_type(b"Widget").unwrap());

        let (mut lines, mut values, stride) = (Vec::new(), Vec::new(), 1 << random.below(12));
        for _ in 0..random.below(300) {
            lines.push(lines.last().unwrap_or(&1) + random.below(stride) as u32);
            values.push(i64::from(random.next() as i16));
            code.set_line(lines[lines.len() - 1]);
            code.emit("LOADN", &[1, values[values.len() - 1]]).unwrap();
        }
        code.set_line(1);
        lines.push(1);
        code.emit("RETURN", &[0, 1]).unwrap();
        model.edit(id, &[Edit::append(&code)]).unwrap();

        let function = model.function_mut(id).unwrap();
        let constants: Vec<_> =
            (0..random.below(300)).map(|n| random_constant(&mut random, number, n)).collect();
        for constant in &constants {
            function.add_constant(constant.clone());
        }
        let live = Pc::new(random.below(lines.len()) as u32)..code.pc();
        let register = Register::new(random.below(256) as u32);
        let typed = widget.map(|widget| TypedLocal::new(widget.optional(), register, live.clone()));
        let parameters = vec![Type::STRING; random.below(256)];
        let (cost, slot) = (random.next() >> random.below(64), FeedbackSlot::Call(live.start));
        function.set_name(b"f");
        function.locals_mut().push((Variable::new(b"x", live.clone()), register));
        function.typed_locals_mut().extend(typed);
        let upvalue = function.add_upvalue().unwrap();
        function.set_upvalue_name(upvalue, b"up").unwrap();
        function.add_upvalue().unwrap();
        if number >= 4 {
            function.set_parameter_types(&parameters).unwrap();
        }
        if number >= 6 {
            function.set_upvalue_type(upvalue, Type::TABLE).unwrap();
        }
        if number >= 12 {
            function.add_feedback_slot(slot);
            function.set_cost(cost);
        }

        let bytes = model.encode().unwrap();
        let chunk = parse(&bytes).unwrap();
        let read = chunk.main().children().next().unwrap();
        assert_eq!(
            (chunk.version(), chunk.trailing(), read.name().unwrap().as_bytes()),
            (version, 0, &b"f"[..])
        );
        assert_eq!(read.constants().map(Constant::from).collect::<Vec<_>>(), constants);
        assert_eq!(read.lines().collect::<Vec<_>>(), lines);
        assert!(read.instructions().map(|i| i.operand_value(1)).eq(values.into_iter().chain([1])));
        let local = read.locals().next().unwrap();
        assert_eq!((local.start()..local.end(), local.stored_register()), (live, Some(register)));
        assert!(read.upvalue_names().map(|name| name.unwrap().to_string()).eq(["up", "?"]));
        let types = read.type_info();
        assert_eq!(types.parameters().map(Vec::from_iter), (number >= 4).then_some(parameters));
        assert!(
            types.locals().eq(typed) && chunk.userdata_types().flat_map(|t| t.to_type()).eq(widget)
        );
        assert!(types.upvalues().eq([Type::TABLE, Type::ANY].into_iter().filter(|_| number >= 6)));
        assert!(read.feedback_slots().eq((number >= 12).then_some(slot)));
        assert_eq!(read.cost(), (number >= 12).then_some(cost));
    }
}

#[test]
fn functions_are_stored_before_those_that_use_them() {
    let mut model = Model::new(Version::new(13).unwrap());
    let mut ids = vec![model.main()];
    for _ in 0..2000 {
        ids.push(model.add_function(ids[ids.len() - 1]).unwrap());
    }
    ids.iter().for_each(|&id| returning(&mut model, id));
    model.add_child(ids[0], ids[2000]).unwrap();
    model.function_mut(ids[0]).unwrap().add_constant(Constant::Function(ids[1]));

    let bytes = model.encode().unwrap();
    let chunk = parse(&bytes).unwrap();
    assert!(chunk.main().children().map(|child| child.id().get()).eq([1999, 0]));
    let closure = format_luau::Constant::Function(FunctionId::new(1999));
    assert_eq!(chunk.main().constants().next(), Some(closure));

    model.add_child(ids[2000], ids[7]).unwrap();
    assert_eq!(model.encode().unwrap_err().kind(), InvalidReference);
}

#[test]
fn what_cannot_be_stored_or_loaded_is_refused() {
    const FIRST: ConstantIndex = ConstantIndex::new(0);
    fn add(function: &mut Function<'_>, constant: Constant<'static>) {
        function.add_constant(Constant::string("key"));
        function.add_constant(constant);
    }
    fn slot(function: &mut Function<'_>, slot: FeedbackSlot) {
        function.add_feedback_slot(slot);
    }
    fn typed(function: &mut Function<'_>, register: u32) {
        let local = TypedLocal::new(Type::ANY, Register::new(register), Pc::new(0)..Pc::new(1));
        function.typed_locals_mut().push(local);
    }
    type Change = fn(&mut Function<'_>);
    let cases: [(u8, WriteErrorKind, Change); 17] = [
        (1, Unsupported, |f| f.set_line_defined(1)),
        (3, Unsupported, |f| f.set_flags(1)),
        (3, Unsupported, |f| f.set_parameter_types(&[]).unwrap()),
        (4, Unsupported, |f| add(f, Constant::Vector([0.0; 4]))),
        (5, Unsupported, |f| typed(f, 0)),
        (6, Unsupported, |f| add(f, Constant::TableWithValues(vec![]))),
        (7, Unsupported, |f| add(f, Constant::Integer(1))),
        (9, Unsupported, |f| add(f, Constant::Class(Class::new(FIRST, &[], &[])))),
        (10, Unsupported, |f| {
            add(f, Constant::Class(Class::new(FIRST, &[], &[]).with_private_members(1, 0)))
        }),
        (10, Unsupported, |f| slot(f, FeedbackSlot::Call(Pc::new(0)))),
        (11, Unsupported, |f| f.set_cost(1)),
        (12, Unsupported, |f| add(f, Constant::DoubleVector([0.0; 4]))),
        (13, DoesNotFit, |f| typed(f, 256)),
        (13, InvalidReference, |f| add(f, Constant::Table(vec![ConstantIndex::new(1)]))),
        (13, InvalidReference, |f| add(f, Constant::Import(Import::from_packed(0)))),
        (13, InvalidReference, |f| add(f, Constant::Function(FunctionId::new(1)))),
        (13, InvalidReference, |f| slot(f, FeedbackSlot::Construct(FIRST))),
    ];
    for (case, (version, kind, change)) in cases.into_iter().enumerate() {
        let mut model = Model::new(Version::new(version).unwrap());
        assert_eq!(model.encode().unwrap_err().kind(), BrokenCode);
        let main = model.main();
        returning(&mut model, main);
        change(model.function_mut(main).unwrap());
        assert_eq!(model.encode().unwrap_err().kind(), kind, "case {case}");
    }
}

#[test]
fn an_import_holds_three_names_among_the_first_1024_constants() {
    let mut model = Model::new(Version::new(6).unwrap());
    let function = model.function_mut(model.main()).unwrap();
    let (index, path) = function.add_import(&["a", "b", "a"]).unwrap();
    assert_eq!((index.get(), path.packed()), (2, 3 << 30 | 1 << 10));
    assert!(function.add_import(&[]).is_err() && function.add_import(&["c"; 4]).is_err());
    while function.constants().len() < 1023 {
        function.add_constant(Constant::Nil);
    }
    assert_eq!(function.add_import(&["c", "d"]).unwrap_err().kind(), DoesNotFit);
    assert_eq!(function.add_import(&["c"]).unwrap().1.packed(), 1 << 30 | 1023 << 20);
}

#[test]
fn operands_fill_their_fields_in_each_encoding_and_no_more() {
    let model = || Model::new(Version::new(6).unwrap());
    for (opcode, operands, words) in [
        ("GETTABLEN", &[1, 0, 255i64][..], &[0xFF00_0111][..]),
        ("LOADN", &[1, -32768], &[0x8000_0104]),
        ("COVERAGE", &[0x7F_FFFF], &[0x7FFF_FF45]),
        ("NEWTABLE", &[1, 2, 0xFFFF_FFFF], &[0x0002_0135, u32::MAX]),
    ] {
        let mut model = model();
        let (main, mut code) = (model.main(), model.assembler());
        let mut wild = operands.to_vec();
        wild[operands.len() - 1] += operands[operands.len() - 1].signum();
        assert_eq!(code.emit(opcode, &wild).unwrap_err().kind(), InvalidOperand);
        code.emit(opcode, operands).unwrap();
        model.edit(main, &[Edit::append(&code)]).unwrap();
        let built = model.function_mut(main).unwrap().instructions().next().unwrap();
        assert!(
            [built.word()].into_iter().chain(built.aux()).eq(words.iter().copied()),
            "{opcode}"
        );
    }
}
