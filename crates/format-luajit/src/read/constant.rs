//! Constants (`bcread_kgc`, `bcread_ktab` and `bcread_knum`).

use format_core::grammar::{Cursor, Mode, Step, Tagged, Tags, repeat, varint, wide_varint};
use format_core::{ErrorKind, Field};

/// The tags of object constants.
pub(crate) mod object_tag {
    pub(crate) const CHILD: u32 = 0;
    pub(crate) const TABLE: u32 = 1;
    pub(crate) const INT64: u32 = 2;
    pub(crate) const UINT64: u32 = 3;
    #[cfg(feature = "write")]
    pub(crate) const COMPLEX: u32 = 4;
}

/// The tags of the keys and values of a template table.
pub(crate) mod value_tag {
    pub(crate) const NIL: u32 = 0;
    pub(crate) const FALSE: u32 = 1;
    pub(crate) const TRUE: u32 = 2;
    #[cfg(feature = "write")]
    pub(crate) const INTEGER: u32 = 3;
    pub(crate) const NUMBER: u32 = 4;
}

/// In both sets of tags, a string is this plus its length.
pub(crate) const STRING_TAG: u32 = 5;

pub(crate) type StringTags = Tags<STRING_TAG>;

pub(crate) enum Object<'a> {
    String(&'a [u8]),
    Child,
    Table(TableParts<'a>),
    Int64(u64),
    UInt64(u64),
    Complex(u64, u64),
}

#[inline(always)]
pub(crate) fn object<M: Mode>(input: Cursor<'_, M>, tags: StringTags) -> Step<'_, M, Object<'_>> {
    const FIELD: Field = Field::Constants;
    let (rest, tag) = match tags.parse(input, [FIELD, Field::String])? {
        (rest, Tagged::String(text)) => return Ok((rest, Object::String(text))),
        (rest, Tagged::Other(tag)) => (rest, tag),
    };
    if tag == object_tag::CHILD {
        return Ok((rest, Object::Child));
    }
    if tag == object_tag::TABLE {
        return table(rest, tags).map(|(rest, parts)| (rest, Object::Table(parts)));
    }
    let (rest, bits) = halves(rest, FIELD)?;
    match tag {
        object_tag::INT64 => Ok((rest, Object::Int64(bits))),
        object_tag::UINT64 => Ok((rest, Object::UInt64(bits))),
        _ => halves(rest, FIELD).map(|(rest, imaginary)| (rest, Object::Complex(bits, imaginary))),
    }
}

/// 64 bits, as the varints of the low and the high half.
#[inline(always)]
fn halves<M: Mode>(input: Cursor<'_, M>, field: Field) -> Step<'_, M, u64> {
    let (rest, low) = wide_varint(field)(input)?;
    let (rest, high) = wide_varint(field)(rest)?;
    Ok((rest, u64::from(high) << 32 | u64::from(low)))
}

pub(crate) enum Number {
    Integer(i32),
    Float(u64),
}

/// The first varint has 33 bits: a flag, and above it an integer or the low half of a float.
#[inline(always)]
pub(crate) fn number<M: Mode>(input: Cursor<'_, M>) -> Step<'_, M, Number> {
    let is_float = input.peek().is_some_and(|first| first & 1 != 0);
    let (rest, shifted) = wide_varint(Field::Constants)(input)?;
    let low = match input.until(rest) {
        stored @ [_, _, _, _, _, ..] if !M::IS_QUICK => without_flag(stored),
        _ => shifted >> 1,
    };
    if !is_float {
        return Ok((rest, Number::Integer(low as i32)));
    }
    let (rest, high) = wide_varint(Field::Constants)(rest)?;
    Ok((rest, Number::Float(u64::from(high) << 32 | u64::from(low))))
}

/// `bcread_uleb128_33`, whose shifts wrap around a bit sooner than those of other varints.
fn without_flag(stored: &[u8]) -> u32 {
    (0_u32..).zip(stored).fold(0, |value, (place, byte)| {
        let group = u32::from(byte & 0x7F);
        value | (7 * place).checked_sub(1).map_or(group >> 1, |shift| group.wrapping_shl(shift))
    })
}

/// A checked template table.
#[derive(Clone, Copy)]
pub(crate) struct TableParts<'a> {
    /// Both parts, and whatever follows them.
    pub(crate) bytes: &'a [u8],
    pub(crate) hash_start: u32,
    pub(crate) array_len: u32,
    pub(crate) hash_len: u32,
}

#[inline(always)]
fn table<M: Mode>(input: Cursor<'_, M>, tags: StringTags) -> Step<'_, M, TableParts<'_>> {
    let (rest, array_len) = varint(Field::Table)(input)?;
    let (array, hash_len) = varint(Field::Table)(rest)?;
    let (hash, ()) = repeat(
        array_len,
        #[inline(always)]
        |input| value(input, tags),
    )(array)?;
    let (rest, ()) = repeat(
        hash_len,
        #[inline(always)]
        |input| value(key(input, tags)?.0, tags),
    )(hash)?;
    let hash_start = (hash.at - array.at) as u32;
    Ok((rest, TableParts { bytes: array.rest(), hash_start, array_len, hash_len }))
}

pub(crate) enum Value<'a> {
    Nil,
    Boolean(bool),
    Integer(i32),
    Float(f64),
    String(&'a [u8]),
}

#[inline(always)]
pub(crate) fn value<M: Mode>(input: Cursor<'_, M>, tags: StringTags) -> Step<'_, M, Value<'_>> {
    Ok(match tags.parse(input, [Field::Table; 2])? {
        (rest, Tagged::String(text)) => (rest, Value::String(text)),
        (rest, Tagged::Other(tag @ ..=value_tag::TRUE)) => (
            rest,
            if tag == value_tag::NIL {
                Value::Nil
            } else {
                Value::Boolean(tag != value_tag::FALSE)
            },
        ),
        (rest, Tagged::Other(value_tag::NUMBER)) => {
            let (rest, bits) = halves(rest, Field::Table)?;
            (rest, Value::Float(f64::from_bits(bits)))
        }
        (rest, Tagged::Other(_)) => {
            let (rest, bits) = wide_varint(Field::Table)(rest)?;
            (rest, Value::Integer(bits as i32))
        }
    })
}

/// LuaJIT raises an error for nil and NaN.
#[inline(always)]
fn key<M: Mode>(input: Cursor<'_, M>, tags: StringTags) -> Step<'_, M, ()> {
    match value(input, tags)? {
        (_, Value::Nil) => Err(input.fault(ErrorKind::InvalidValue, Field::Table)),
        // A quick run doubts infinities too, and so need not decode the low half.
        (_, Value::Float(key)) if M::IS_QUICK && !(key.to_bits() >> 52) as u16 & 0x7FF == 0 => {
            Err(input.fault(ErrorKind::InvalidValue, Field::Table))
        }
        (_, Value::Float(key)) if !M::IS_QUICK && key.is_nan() => {
            Err(input.fault(ErrorKind::InvalidValue, Field::Table))
        }
        (rest, _) => Ok((rest, ())),
    }
}
