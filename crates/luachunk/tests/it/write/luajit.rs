use fastrand::Rng;
use luachunk::luajit::write::{Constant, Model, Table, TableValue};
use luachunk::write::{Edit, Variable, WriteErrorKind};
use luachunk::{ByteOrder, Pc, luajit};

use super::{assemble, main_code};
use crate::support::{noise, sample};

/// `return "hi"`, stripped.
const HI: &[u8] = b"\x1bLJ\x02\x0a\x12\x02\0\x01\0\x01\0\x02\x27\0\0\0\x4c\0\x02\0\x07hi\0";

fn float(random: &mut Rng) -> f64 {
    Some(f64::from_bits(random.u64(..))).filter(|value| !value.is_nan()).unwrap_or(0.5)
}

fn key(random: &mut Rng) -> TableValue<'static> {
    match random.u8(..4) {
        0 => TableValue::Boolean(random.bool()),
        1 => TableValue::Integer(random.i32(..) >> random.u8(..32)),
        2 => TableValue::Float(float(random)),
        _ => TableValue::String(noise(&mut random.fork(), random.usize(..260)).into()),
    }
}

fn constant(random: &mut Rng) -> Constant<'static> {
    match random.u8(..7) {
        0 => Constant::Integer(random.i32(..) >> random.u8(..32)),
        1 => Constant::Float(float(random)),
        2 => Constant::Int64(random.i64(..) >> random.u8(..64)),
        3 => Constant::UInt64(random.u64(..)),
        4 => Constant::Complex(float(random), float(random)),
        5 => Constant::String(noise(&mut random.fork(), 1 << random.u8(..15)).into()),
        _ => Constant::Table(Table::new(
            vec![TableValue::Nil, key(random)],
            vec![(key(random), key(random))],
        )),
    }
}

#[test]
fn added_constants_are_read_back() {
    let bytes = sample("luajit/control.luac");
    let chunk = luajit::parse(&bytes).unwrap();
    for seed in 0..200 {
        let random = &mut Rng::with_seed(seed);
        let mut model = Model::from(&chunk);
        model.set_byte_order(if random.bool() { ByteOrder::Big } else { ByteOrder::Little });
        let old = random.choice(chunk.functions()).unwrap();
        let function = model.function_mut(old.id()).unwrap();
        let added: Vec<_> = (0..random.u8(1..5)).map(|_| constant(random)).collect();
        let operands: Vec<_> =
            added.iter().map(|k| function.add_constant(k.clone()).unwrap()).collect();

        let bytes = model.encode().unwrap();
        let edited = luajit::parse(&bytes).unwrap();
        let new = edited.function(old.id()).unwrap();
        let constants: Vec<_> = new.constants().map(Constant::from).collect();
        let objects = new.object_constant_count();
        let mut needs_ffi = false;
        for (constant, operand) in added.iter().zip(operands) {
            let is_number = matches!(constant, Constant::Integer(_) | Constant::Float(_));
            let place = if is_number { objects + operand } else { objects - 1 - operand };
            assert_eq!(&constants[place as usize], constant, "seed {seed}");
            needs_ffi |= matches!(
                constant,
                Constant::Int64(_) | Constant::UInt64(_) | Constant::Complex(..)
            );
        }
        assert_eq!(
            [edited.uses_ffi(), edited.main().flags() & 4 != 0],
            [needs_ffi; 2],
            "seed {seed}"
        );
        assert!(new.lines().eq(old.lines()) && new.upvalues().eq(old.upvalues()), "seed {seed}");
        assert!(luachunk::parse(&bytes).unwrap().verify().is_ok(), "seed {seed}");
    }
}

#[test]
fn new_code_brings_its_flags_and_frees_its_strings() {
    let chunk = luajit::parse(HI).unwrap();
    let mut model = Model::from(&chunk);
    let main = model.main();
    assert_eq!(model.function_mut(main).unwrap().add_constant(Constant::string("7")), Ok(1));
    let code = assemble(model.assembler(), "KSTR 0 1; BNOT 0 0");
    model.edit(main, &[Edit::replace(Pc::new(0), &code)]).unwrap();
    assert_eq!(model.drop_unused_strings(), Ok(1));

    let bytes = model.encode().unwrap();
    assert_eq!(main_code(&bytes), ["KSTR 0 0", "BNOT 0 0", "RET1 0 2"]);
    let edited = luajit::parse(&bytes).unwrap();
    assert!(edited.main().constants().map(Constant::from).eq([Constant::string("7")]));
    assert_eq!((edited.flags(), edited.main().flags()), (0x1A, 0x82));
}

#[test]
fn what_luajit_cannot_store_is_refused() {
    let bytes = sample("luajit/control.luac");
    let chunk = luajit::parse(&bytes).unwrap();
    let (model, main) = (Model::from(&chunk), chunk.main().id());
    for name in ["", "\x03x", "a\0b"] {
        let mut model = model.clone();
        model
            .function_mut(main)
            .unwrap()
            .locals_mut()
            .push(Variable::new(name.as_bytes(), Pc::new(0)..Pc::new(1)));
        assert!(model.encode().unwrap_err().to_string().contains("cannot store the name"));
    }

    let mut model = model;
    let function = model.function_mut(main).unwrap();
    for key in [TableValue::Nil, TableValue::Float(f64::NAN)] {
        let table = Table::new(Vec::new(), vec![(key, TableValue::Nil)]);
        assert_eq!(
            function.add_constant(Constant::Table(table)).unwrap_err().kind(),
            WriteErrorKind::Unsupported
        );
    }
    let child = function.objects().iter().position(|k| matches!(k, Constant::Function(_))).unwrap();
    assert!(function.set_constant(child as u32, Constant::string("")).is_err());
    assert!(function.add_constant(Constant::Function(main)).is_err());

    let mut code = model.assembler();
    code.set_line(70_000);
    model.edit(main, &[Edit::insert(Pc::new(0), &assemble(code, "KPRI 0 0"))]).unwrap();
    assert!(model.encode().unwrap_err().to_string().contains("line 70000 lies outside"));
    model.function_mut(main).unwrap().set_lines_defined(0, 70_000);
    let bytes = model.encode().unwrap();
    assert!(
        luajit::parse(&bytes)
            .unwrap()
            .main()
            .lines()
            .eq([70_000].into_iter().chain(chunk.main().lines()))
    );
}
