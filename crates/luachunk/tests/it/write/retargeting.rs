use luachunk::lua5x::Version::{self, Lua50, Lua51, Lua53, Lua54, Lua55};
use luachunk::lua5x::write::{Constant, Model};
use luachunk::write::{Conversion, Edit};
use luachunk::{ByteOrder, ConstantIndex, lua5x};

use super::{assemble, convert};
use crate::support::probe;

fn with_constant(version: Version, constant: Constant<'_>) -> Vec<u8> {
    let mut model = Model::new(version);
    model.function_mut(model.main()).unwrap().add_constant(constant);
    model.encode().unwrap()
}

fn first_constant(bytes: &[u8]) -> Constant<'_> {
    lua5x::parse(bytes).unwrap().main().constants().next().unwrap().into()
}

#[test]
fn a_number_moves_exactly_or_is_named() {
    use Constant::{Float, Integer};
    let to = Conversion::new();
    let (float32, int32) = (to.with_number_size(4), to.with_integer_size(4));
    let (integral, rounded) = (float32.with_integral(true), float32.with_rounding(true));
    for (version, constant, conversion, expected) in [
        (Lua53, Integer(-1 << 31), int32, Ok(Integer(-1 << 31))),
        (Lua53, Integer(1 << 31), int32, Err("the integer 2147483648 does not fit")),
        (Lua55, Integer((-1 << 31) - 1), int32, Err("the integer -2147483649 does not fit")),
        (Lua55, Integer(i64::MIN), to, Ok(Integer(i64::MIN))),
        (Lua54, Float(0.5), float32, Ok(Float(0.5))),
        (Lua54, Float(f64::INFINITY), float32, Ok(Float(f64::INFINITY))),
        (Lua54, Float(0.1), float32, Err("the number 0.1 has no exact form")),
        (Lua54, Float(0.1), rounded, Ok(Float(0.1f32.into()))),
        (Lua54, Float(1e300), rounded, Err("the number 1e300 has no exact form")),
        (Lua54, Float(1e-300), rounded, Err("the number 1e-300 has no exact form")),
        (Lua51, Float(-7.0), integral, Ok(Integer(-7))),
        (Lua50, Float(7.0), integral, Ok(Integer(7))),
        (Lua51, Float(0.5), integral.with_rounding(true), Err("the number 0.5 has no exact form")),
        (Lua51, Float(-0.0), integral, Err("the number -0.0 has no exact form")),
        (Lua51, Float(3e9), integral, Err("the number 3000000000.0 has no exact form")),
        (Lua51, Float(2f64.powi(63)), to.with_integral(true), Err("the number 9.2")),
    ] {
        match (convert(conversion, &with_constant(version, constant)), expected) {
            (Ok(bytes), Ok(expected)) => assert_eq!(first_constant(&bytes), expected),
            (Err(error), Err(reason)) => {
                assert!(
                    error.to_string().starts_with(&format!("in function 0, {reason}")),
                    "{error}"
                );
            }
            (found, expected) => panic!("{found:?} is not {expected:?}"),
        }
    }
}

#[test]
fn lnum_integers_become_floats_only_if_they_fit() {
    let bytes = probe("51-openwrt");
    let chunk = lua5x::parse(&bytes).unwrap();
    for (value, width, fits) in [
        (1 << 53, 8, true),
        ((1 << 53) + 1, 8, false),
        (i64::MAX, 8, false),
        ((1 << 24) + 1, 4, false),
    ] {
        let mut model = Model::from(&chunk);
        let main = model.function_mut(model.main()).unwrap();
        main.set_constant(ConstantIndex::new(0), Constant::Integer(value)).unwrap();
        model.set_integer_size(8);
        let lnum = model.encode().unwrap();
        assert_eq!(first_constant(&lnum), Constant::Integer(value));
        match convert(Conversion::new().with_stock(true).with_number_size(width), &lnum) {
            Ok(stock) => assert!(fits && first_constant(&stock) == Constant::Float(value as f64)),
            Err(error) => {
                assert!(!fits && error.to_string().contains(&format!("integer {value} ")))
            }
        }
    }
}

#[test]
fn sizes_lines_and_immediates_are_checked_too() {
    let to = Conversion::new();
    let refusal = |conversion, bytes: &[u8]| convert(conversion, bytes).unwrap_err().to_string();
    for version in [Lua51, Lua53] {
        let long = |length| with_constant(version, Constant::String(vec![b'x'; length].into()));
        assert!(convert(to.with_size_t_size(2), &long(65_534)).is_ok());
        assert!(
            refusal(to.with_size_t_size(2), &long(65_535)).contains("string size 65536 does not")
        );
    }
    for version in [Lua51, Lua55] {
        let mut model = Model::new(version);
        model.function_mut(model.main()).unwrap().set_lines_defined(32_767, 32_768);
        assert!(
            refusal(to.with_int_size(2), &model.encode().unwrap())
                .contains("the line 32768 does not")
        );
    }
    let mut model = Model::new(Lua54);
    let code = assemble(model.assembler(), "LOADI 0 40000; RETURN1 0");
    model.edit(model.main(), &[Edit::append(&code)]).unwrap();
    let message =
        "in function 0 at pc 0, the integer 40000 does not fit the target's 2-byte integers";
    assert_eq!(refusal(to.with_integer_size(2), &model.encode().unwrap()), message);

    for impossible in [
        to.with_int_size(0),
        to.with_number_size(16),
        to.with_integral(true),
        to.with_instruction_size(2),
    ] {
        assert_eq!(convert(impossible, &probe("53")).unwrap_err().function(), None);
    }
}

/// Lua 5.4 with a `long double`, whose sample and only constant are given big-endian.
fn long_double_chunk(order: ByteOrder, sample: u128, constant: u128) -> Vec<u8> {
    let doubles = with_constant(Lua54, Constant::Float(1.0));
    let bytes = convert(Conversion::new().with_byte_order(order), &doubles).unwrap();
    let stored =
        |bits: u128| if order == ByteOrder::Big { bits.to_be_bytes() } else { bits.to_le_bytes() };
    [
        &bytes[..14],
        &[16],
        &bytes[15..23],
        &stored(sample),
        &bytes[31..41],
        &stored(constant),
        &bytes[49..],
    ]
    .concat()
}

#[test]
fn long_doubles_stay_or_shorten_exactly() {
    // 370.5, -1.5 and the next number beyond it, in each encoding.
    for (order, sample, exact, inexact) in [
        (ByteOrder::Little, 0x4007_B940 << 48, 0xBFFF_C000 << 48, 0xBFFF_C000 << 48 | 1),
        (ByteOrder::Little, 0x4007_7280 << 96, 0xBFFF_8000 << 96, 0xBFFF_8000 << 96 | 1),
        (ByteOrder::Big, 0x4077_2800 << 96, 0xBFF8_0000 << 96, 0xBFF8_0000 << 96 | 1),
    ] {
        let [exact, inexact] = [exact, inexact].map(|bits| long_double_chunk(order, sample, bits));
        let double = Conversion::new().with_number_size(8);
        assert_eq!(convert(Conversion::new(), &inexact).as_ref(), Ok(&inexact));
        assert_eq!(first_constant(&convert(double, &exact).unwrap()), Constant::Float(-1.5));
        assert!(
            convert(double, &inexact).unwrap_err().to_string().contains("long double near -1.5")
        );
        assert_eq!(convert(double.with_rounding(true), &inexact), convert(double, &exact));

        let chunk = lua5x::parse(&inexact).unwrap();
        let mut model = Model::from(&chunk);
        let main = model.function_mut(model.main()).unwrap();
        main.set_constant(ConstantIndex::new(0), Constant::Float(-1.5)).unwrap();
        assert_eq!(model.encode().unwrap(), exact);
        model.set_byte_order(if order == ByteOrder::Big {
            ByteOrder::Little
        } else {
            ByteOrder::Big
        });
        assert!(model.encode().unwrap_err().to_string().contains("differs between machines"));
    }
}
