//! Constants (`bcread_kgc`, `bcread_ktab` and `bcread_knum`).

use format_core::parser::{self, Parsed, fault};
use format_core::{ErrorKind, Field};

/// The tags of object constants.
pub(crate) mod object_tag {
    pub(crate) const CHILD: u32 = 0;
    pub(crate) const TABLE: u32 = 1;
    pub(crate) const INT64: u32 = 2;
    pub(crate) const UINT64: u32 = 3;
    pub(crate) const COMPLEX: u32 = 4;
}

/// The tags of the keys and values of a template table.
pub(crate) mod value_tag {
    pub(crate) const NIL: u32 = 0;
    pub(crate) const FALSE: u32 = 1;
    pub(crate) const TRUE: u32 = 2;
    pub(crate) const INTEGER: u32 = 3;
    pub(crate) const NUMBER: u32 = 4;
}

/// In both sets of tags, a string is this plus its length.
pub(crate) const STRING_TAG: u32 = 5;

/// Checks `count` object constants, and gives how many of them are children.
pub(super) fn check_objects(mut input: &[u8], count: u32) -> Parsed<'_, u32> {
    let mut children = 0;
    for _ in 0..count {
        let (rest, tag) = parser::leb128(Field::Constants)(input)?;
        input = match tag {
            STRING_TAG.. => string(rest, tag, Field::String)?.0,
            object_tag::CHILD => {
                children += 1;
                rest
            }
            object_tag::TABLE => table(rest)?.0,
            _ => check_ffi_value(rest, tag)?.0,
        };
    }
    Ok((input, children))
}

fn check_ffi_value(input: &[u8], tag: u32) -> Parsed<'_, u64> {
    let (rest, bits) = halves(input, Field::Constants)?;
    if tag == object_tag::COMPLEX { halves(rest, Field::Constants) } else { Ok((rest, bits)) }
}

pub(super) fn check_numbers(mut input: &[u8], count: u32) -> Parsed<'_, ()> {
    for _ in 0..count {
        (input, _) = number(input)?;
    }
    Ok((input, ()))
}

#[inline(always)]
pub(crate) fn string(input: &[u8], tag: u32, field: Field) -> Parsed<'_, &[u8]> {
    parser::bytes((tag - STRING_TAG).into(), field)(input)
}

/// 64 bits, as the varints of the low and the high half.
#[inline(always)]
pub(crate) fn halves(input: &[u8], field: Field) -> Parsed<'_, u64> {
    let (rest, low) = parser::leb128(field)(input)?;
    let (rest, high) = parser::leb128(field)(rest)?;
    Ok((rest, u64::from(high) << 32 | u64::from(low)))
}

pub(crate) enum Number {
    Integer(i32),
    Float(u64),
}

/// The first varint has 33 bits: a flag, and above it an integer or the low half of a float.
#[inline(always)]
pub(crate) fn number(input: &[u8]) -> Parsed<'_, Number> {
    let (rest, shifted) = parser::leb128(Field::Constants)(input)?;
    let top = match input[..input.len() - rest.len()] {
        [_, _, _, _, fifth] => u32::from(fifth & 0x10) << 27,
        _ => 0,
    };
    let low = top | shifted >> 1;
    if shifted & 1 == 0 {
        return Ok((rest, Number::Integer(low as i32)));
    }
    let (rest, high) = parser::leb128(Field::Constants)(rest)?;
    Ok((rest, Number::Float(u64::from(high) << 32 | u64::from(low))))
}

/// A checked template table. Each part runs on to the end of the input.
#[derive(Clone, Copy)]
pub(crate) struct TableParts<'a> {
    pub(crate) array: &'a [u8],
    pub(crate) hash: &'a [u8],
    pub(crate) array_len: u32,
    pub(crate) hash_len: u32,
}

#[cold]
pub(crate) fn table(input: &[u8]) -> Parsed<'_, TableParts<'_>> {
    let (rest, array_len) = parser::leb128(Field::Table)(input)?;
    let (array, hash_len) = parser::leb128(Field::Table)(rest)?;
    let mut rest = array;
    for _ in 0..array_len {
        (rest, _) = check_value(rest)?;
    }
    let hash = rest;
    for _ in 0..hash_len {
        let (value, can_be_key) = check_value(rest)?;
        if !can_be_key {
            return Err(fault(rest, ErrorKind::InvalidValue, Field::Table));
        }
        (rest, _) = check_value(value)?;
    }
    Ok((rest, TableParts { array, hash, array_len, hash_len }))
}

/// Gives whether the value can be a key. LuaJIT raises an error for nil and NaN.
fn check_value(input: &[u8]) -> Parsed<'_, bool> {
    let (rest, tag) = parser::leb128(Field::Table)(input)?;
    Ok(match tag {
        STRING_TAG.. => (string(rest, tag, Field::Table)?.0, true),
        value_tag::INTEGER => (parser::leb128(Field::Table)(rest)?.0, true),
        value_tag::NUMBER => {
            let (rest, bits) = halves(rest, Field::Table)?;
            (rest, !f64::from_bits(bits).is_nan())
        }
        _ => (rest, tag != value_tag::NIL),
    })
}
