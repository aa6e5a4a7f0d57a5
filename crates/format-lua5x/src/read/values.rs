//! Integers, strings and constants. The pass and the views read them with these same parsers.

use core::hint::select_unpredictable;

use format_core::parser::{
    Failure, Parsed, big_varint, byte, bytes, fault, signed, unsigned, words,
};
use format_core::view::widen;
use format_core::{ByteOrder, ErrorKind, Field, Str};

use crate::layout::Numbers;
use crate::{Constant, Layout, LongDouble, Version};

#[inline(always)]
fn varint<'a>(input: &'a [u8], layout: &Layout, max: u64, field: Field) -> Parsed<'a, u64> {
    big_varint(if layout.version == Version::Lua54 { 0x80 } else { 0 }, max, field)(input)
}

/// A C `int`: a count, a line or a pc.
#[inline(always)]
pub(crate) fn int<'a>(input: &'a [u8], layout: &Layout, field: Field) -> Parsed<'a, u32> {
    if layout.version >= Version::Lua54 {
        let (rest, value) = varint(input, layout, i32::MAX as u64, field)?;
        return Ok((rest, value as u32));
    }
    raw_int(input, layout, field)
}

/// A C `int` as the machine holds it.
#[inline(always)]
pub(crate) fn raw_int<'a>(input: &'a [u8], layout: &Layout, field: Field) -> Parsed<'a, u32> {
    let (rest, value) = unsigned(layout.int, layout.order, field)(input)?;
    Ok((rest, value.try_into().map_err(|_| fault(input, ErrorKind::InvalidValue, field))?))
}

/// `count` values of `width` bytes. The views give 32 bits of each, so no more may be in use.
#[inline(always)]
pub(crate) fn narrow_words<'a>(
    input: &'a [u8],
    count: u32,
    width: u8,
    layout: &Layout,
    field: Field,
) -> Parsed<'a, ()> {
    let (rest, values) = words(count, width, field)(input)?;
    if width == 8 {
        let upper = if layout.order == ByteOrder::Big { 0..4 } else { 4..8 };
        if let Some(wide) = values.chunks_exact(8).find(|value| value[upper.clone()] != [0; 4]) {
            return Err(fault(wide, ErrorKind::InvalidValue, field));
        }
    }
    Ok((rest, ()))
}

/// A string as it is stored.
#[derive(Clone, Copy)]
pub(crate) enum Text<'a> {
    Absent,
    Here(&'a [u8]),
    /// In Lua 5.5, the earlier string with this index, from 0.
    Saved(u64),
}

/// Resolves strings, each in its own way for the pass and for the views.
pub(crate) trait Strings<'a> {
    /// `stored` are the bytes from the string's size on.
    fn resolve(
        &mut self,
        stored: &'a [u8],
        text: Text<'a>,
        field: Field,
    ) -> Result<Option<Str<'a>>, Failure>;

    /// Takes what [`string_or_reference`] accepts, or leaves it to `resolve`.
    fn take_short(&mut self, stored: &'a [u8]) -> Option<(&'a [u8], Str<'a>)>;
}

/// A string that is present and whose size takes the short form, as nearly all do.
#[inline(always)]
fn plain_string<'a>(
    input: &'a [u8],
    at: usize,
    layout: &Layout,
    strings: &mut impl Strings<'a>,
) -> Option<(&'a [u8], Str<'a>)> {
    if layout.version == Version::Lua55 {
        return strings.take_short(&input[at..]);
    }
    let first = usize::from(*input.get(at)?);
    let (size, size_len, longest) = match layout.version {
        Version::Lua53 => (first, 1, 0xFD),
        Version::Lua54 => (first.wrapping_sub(0x80), 1, 0x7E),
        _ => {
            let (_, size) =
                unsigned(layout.size_t, layout.order, Field::String)(&input[at..]).ok()?;
            (size.try_into().ok()?, layout.size_t.into(), 0xFFFF)
        }
    };
    let length = Some(size.wrapping_sub(1)).filter(|&length| length <= longest)?;
    let start = at + size_len;
    let (stored, rest) =
        input.split_at_checked(start + length + usize::from(is_terminated(layout)))?;
    let text = Text::Here(stored.get(start..start + length)?);
    Some((rest, strings.resolve(&input[at..], text, Field::String).ok()??))
}

/// A short string of Lua 5.5, or a short reference to one of `known` strings: its stored length, and
/// the index from 0 that it refers to. Real code mixes the two evenly, so nothing branches on which.
#[inline(always)]
pub(crate) fn string_or_reference(input: &[u8], known: usize) -> Option<(usize, bool, usize)> {
    let &[size, high, low] = input.first_chunk()?;
    let (size, is_reference) = (usize::from(size), size == 0);
    // A third byte shows as a sign, which puts the index out of range.
    let two_bytes = usize::from(high & 0x7F) << 7 | low as i8 as usize;
    let index = select_unpredictable(high < 0x80, high.into(), two_bytes);
    let number = select_unpredictable(is_reference, index, size).wrapping_sub(1);
    let length = select_unpredictable(is_reference, 1 + usize::from(high >> 7), size) + 1;
    (number < select_unpredictable(is_reference, known, 0x7F)).then_some((
        length,
        is_reference,
        number,
    ))
}

#[inline(always)]
fn is_terminated(layout: &Layout) -> bool {
    !matches!(layout.version, Version::Lua53 | Version::Lua54)
}

/// A name, which may be absent.
#[inline(always)]
pub(crate) fn string<'a>(
    input: &'a [u8],
    layout: &Layout,
    strings: &mut impl Strings<'a>,
    field: Field,
) -> Parsed<'a, Option<Str<'a>>> {
    match plain_string(input, 0, layout, strings) {
        Some((rest, text)) => Ok((rest, Some(text))),
        None => any_string(input, layout, strings, field),
    }
}

#[inline(always)]
fn any_string<'a>(
    input: &'a [u8],
    layout: &Layout,
    strings: &mut impl Strings<'a>,
    field: Field,
) -> Parsed<'a, Option<Str<'a>>> {
    let (rest, text) = text(input, layout, field)?;
    Ok((rest, strings.resolve(input, text, field)?))
}

#[inline(always)]
pub(crate) fn text<'a>(input: &'a [u8], layout: &Layout, field: Field) -> Parsed<'a, Text<'a>> {
    let size_t = |input| unsigned(layout.size_t, layout.order, field)(input);
    let (rest, size) = match layout.version {
        Version::Lua50 | Version::Lua51 | Version::Lua52 => size_t(input)?,
        Version::Lua53 => match byte(field)(input)? {
            (rest, 0xFF) => size_t(rest)?,
            (rest, size) => (rest, size.into()),
        },
        Version::Lua54 | Version::Lua55 => varint(input, layout, u64::MAX, field)?,
    };
    let Some(length) = size.checked_sub(1) else {
        if layout.version < Version::Lua55 {
            return Ok((rest, Text::Absent));
        }
        let (rest, index) = varint(rest, layout, u64::MAX, field)?;
        return Ok((rest, index.checked_sub(1).map_or(Text::Absent, Text::Saved)));
    };
    let (rest, stored) = bytes(if is_terminated(layout) { size } else { length }, field)(rest)?;
    Ok((rest, Text::Here(stored.get(..length as usize).unwrap_or(stored))))
}

/// A `lua_Number`.
#[inline(always)]
pub(crate) fn number<'a>(
    input: &'a [u8],
    layout: &Layout,
    field: Field,
) -> Parsed<'a, Constant<'a>> {
    let (width, order) = (layout.number, layout.order);
    Ok(match layout.numbers {
        Numbers::Float => {
            let (rest, bits) = unsigned(width, order, field)(input)?;
            (
                rest,
                Constant::Float(if width == 4 { widen(bits as u32) } else { f64::from_bits(bits) }),
            )
        }
        Numbers::Integral => {
            let (rest, value) = signed(width, order, field)(input)?;
            (rest, Constant::Integer(value))
        }
        Numbers::LongDouble(encoding) => {
            let (rest, bytes) = bytes(width.into(), field)(input)?;
            (rest, Constant::LongDouble(LongDouble { bytes, encoding, order }))
        }
    })
}

#[inline(always)]
fn integer<'a>(input: &'a [u8], layout: &Layout) -> Parsed<'a, i64> {
    if layout.version < Version::Lua55 {
        return signed(layout.integer, layout.order, Field::Constants)(input);
    }
    let max = u64::MAX >> (64 - 8 * u32::from(layout.integer));
    let (rest, zigzag) = varint(input, layout, max, Field::Constants)?;
    Ok((rest, (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64)))
}

#[inline(always)]
pub(crate) fn constant<'a>(
    input: &'a [u8],
    layout: &Layout,
    strings: &mut impl Strings<'a>,
) -> Parsed<'a, Constant<'a>> {
    let long_bit = if layout.version >= Version::Lua53 { 16 } else { 0 };
    let is_string = |tag: u8| tag & !long_bit == layout.string_tag();
    if let [tag, _, ..] = *input
        && is_string(tag)
        && let Some((rest, text)) = plain_string(input, 1, layout, strings)
    {
        return Ok((rest, Constant::String(text)));
    }
    let (rest, tag) = byte(Field::Constants)(input)?;
    if is_string(tag) {
        return match any_string(rest, layout, strings, Field::String)? {
            (rest, Some(text)) => Ok((rest, Constant::String(text))),
            _ => Err(fault(rest, ErrorKind::InvalidValue, Field::String)),
        };
    }
    if tag == layout.number_tag() {
        return number(rest, layout, Field::Constants);
    }
    if Some(tag) == layout.integer_tag() {
        return integer(rest, layout).map(|(rest, value)| (rest, Constant::Integer(value)));
    }
    match (tag, layout.version) {
        (0, _) => Ok((rest, Constant::Nil)),
        (1 | 17, Version::Lua54 | Version::Lua55) => Ok((rest, Constant::Boolean(tag == 17))),
        (1, Version::Lua51 | Version::Lua52 | Version::Lua53) => {
            byte(Field::Constants)(rest).map(|(rest, value)| (rest, Constant::Boolean(value != 0)))
        }
        _ => Err(fault(input, ErrorKind::InvalidTag, Field::Constants)),
    }
}
