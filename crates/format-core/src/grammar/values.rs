//! Bytes and LEB128 numbers. The varint parsers read the same numbers, and differ in which widths
//! they are fastest for.

use core::num::NonZero;

use super::cursor::{Cursor, Mode, Step};
use super::hint::{opaque, unlikely};
use crate::parser::{self, long_leb128};
use crate::{AnomalyKind, Field};

/// Declares a combinator: a function that gives a parser, both inlined.
macro_rules! combinator {
    (
        $(#[$doc:meta])*
        pub fn $name:ident<$a:lifetime $(, const $n:ident)*>($($argument:ident: $type:ty),* $(,)?)
            -> $value:ty = |$input:ident| $body:expr
    ) => {
        $(#[$doc])*
        #[inline(always)]
        pub fn $name<$a, $(const $n: usize,)* M: Mode>(
            $($argument: $type),*
        ) -> impl Fn(Cursor<$a, M>) -> Step<$a, M, $value> {
            #[inline(always)]
            move |$input| $body
        }
    };
}
pub(super) use combinator;

combinator! {
    pub fn byte<'a>(field: Field) -> u8 = |input| match input.peek() {
        Some(byte) => Ok((input.past(1), byte)),
        None => Err(input.truncated(1, field)),
    }
}

combinator! {
    /// A byte that compilers make 0 or 1. Loaders take any other for 1.
    pub fn flag<'a>(field: Field) -> bool = |input| {
        let (rest, value) = byte(field)(input)?;
        if value > 1 {
            input.odd(AnomalyKind::UnusualValue, field, value.into())?;
        }
        Ok((rest, value != 0))
    }
}

combinator! {
    pub fn array<'a, const N>(field: Field) -> [u8; N] = |input| match input.peek_array() {
        Some(bytes) => Ok((input.past(N), *bytes)),
        None => Err(input.truncated(N as u64, field)),
    }
}

combinator! {
    /// `count` entries of `width` bytes, borrowed.
    pub fn words<'a>(count: u32, width: u8, field: Field) -> &'a [u8] = |input| {
        let length = u64::from(count) * u64::from(width);
        let end = input.at as u64 + length;
        // Only a narrow `usize` could overflow before the next read of a quick run fails.
        if !(M::IS_QUICK && usize::BITS >= 64) && end > input.bytes.len() as u64 {
            return Err(input.truncated(length, field));
        }
        let rest = input.moved_to(end as usize);
        Ok((rest, input.until(rest)))
    }
}

combinator! {
    pub fn bytes<'a>(length: u32, field: Field) -> &'a [u8] = |input| words(length, 1, field)(input)
}

combinator! {
    /// A number whose width a branch can guess: a right guess lets the next entry load before this
    /// one is measured.
    pub fn varint<'a>(field: Field) -> u32 = |input| {
        if !M::IS_EXACT && let Some(low) = input.peek() {
            if low < 0x80 {
                return Ok((input.past(1), low.into()));
            }
            if let Some(high @ ..0x80) = input.past(1).peek() {
                return Ok((input.past(2), u32::from(low & 0x7F) | u32::from(high) << 7));
            }
        }
        long_varint(input, field)
    }
}

combinator! {
    /// A number that is as likely to take two bytes as one.
    pub fn uneven_varint<'a>(field: Field) -> u32 = |input| {
        match input.peek_array().copied().map(u16::from_le_bytes) {
            Some(pair) if !M::IS_EXACT && pair & 0x8080 != 0x8080 => {
                let spread = spread(pair.into());
                Ok((input.past(1 + usize::from(pair >> 7 & 1)), spread - (spread >> 8 << 7)))
            }
            _ => long_varint(input, field),
        }
    }
}

combinator! {
    /// A number of any width. A quick run passes over it without a branch.
    pub fn wide_varint<'a>(field: Field) -> u32 = |input| match input.peek_word() {
        _ if M::IS_EXACT => varint(field)(input),
        Some(word) if !M::IS_QUICK && word & 0x80 == 0 => Ok((input.past(1), word as u32 & 0x7F)),
        word => match word.and_then(ordinary_varint) {
            Some((value, length)) => Ok((input.past(length), value)),
            None => long_varint(input, field),
        },
    }
}

/// The value and length of the varint that starts `word`, unless it is overlong.
#[inline(always)]
fn ordinary_varint(word: u64) -> Option<(u32, usize)> {
    let last_bit = NonZero::new(!word & 0x80_8080_8080)?.trailing_zeros();
    let word = word & ((1 << last_bit) - 1);
    let value = (0..5).fold(0, |value, group| value | word >> group & 0x7F << (7 * group));
    Some((value as u32, last_bit as usize / 8 + 1))
}

combinator! {
    /// Up to four numbers, each as likely to take two bytes as one.
    pub fn varints<'a, const N>(field: Field) -> [u32; N] = |input| {
        let mut values = [0; N];
        if M::IS_QUICK && let Some(bytes) = input.peek_array::<8>() {
            let (mut length, mut last_bytes) = (0, 0);
            for value in &mut values {
                let more = (bytes[length] as i8 >> 7) as u32;
                let high = u32::from(bytes[length + 1]) & more;
                *value = u32::from(bytes[length] & 0x7F) | high << 7;
                (length, last_bytes) = (length + 1 + (more & 1) as usize, last_bytes | high);
            }
            if last_bytes < 0x80 {
                return Ok((input.past(length), values));
            }
        }
        let mut rest = input;
        for value in &mut values {
            (rest, *value) = long_varint(rest, field)?;
        }
        Ok((rest, values))
    }
}

combinator! {
    pub fn varint64<'a>(field: Field) -> u64 = |input| {
        let (rest, value) = input.apply(parser::leb128_wide(field))?;
        if rest.at - input.at > 10 {
            input.odd(AnomalyKind::OverlongNumber, field, value as i64)?;
        }
        Ok((rest, value))
    }
}

#[inline(always)]
fn long_varint<M: Mode>(input: Cursor<'_, M>, field: Field) -> Step<'_, M, u32> {
    if M::IS_EXACT {
        return exact_varint(input, field);
    }
    match varint_at(input.bytes, input.at) {
        (value, length @ 1..=5) => Ok((input.past(length), value as u32)),
        (value, length @ 6..=parser::LONGEST_LEB128) if !M::IS_QUICK => {
            Ok((input.past(length), value as u32))
        }
        _ => Err(input.truncated(1, field)),
    }
}

#[inline(never)]
fn exact_varint<M: Mode>(input: Cursor<'_, M>, field: Field) -> Step<'_, M, u32> {
    // Most of what is read exactly is noise, whose widths no branch can guess.
    if let Some((value, length)) = input.peek_word().and_then(ordinary_varint) {
        return Ok((input.past(length), value));
    }
    let (rest, value) = input.apply(parser::leb128(field))?;
    if rest.at - input.at > 5 {
        input.odd(AnomalyKind::OverlongNumber, field, value.into())?;
    }
    Ok((rest, value))
}

#[cold]
#[inline(never)]
fn varint_at(bytes: &[u8], at: usize) -> (u64, usize) {
    long_leb128(bytes.get(at..).unwrap_or_default(), 32)
}

/// The one or two bytes of the varint that starts `word`, without the first one's high bit. The
/// second keeps its own, so a longer varint gives 0x8000 or more.
#[inline(always)]
pub(super) fn spread(word: u64) -> u32 {
    word as u32 & word as i8 as u32 & 0xFF7F
}

#[derive(Clone, Copy, Debug)]
pub enum Tagged<'a> {
    String(&'a [u8]),
    Other(u32),
}

/// A set of varint tags in which `STRING` plus a length starts a string.
#[derive(Clone, Copy, Debug)]
pub struct Tags<const STRING: u32> {
    /// What a string takes beyond its tag's value, if the tag is one byte.
    bias: usize,
}

impl<const STRING: u32> Tags<STRING> {
    pub const PLAIN: Self = Self { bias: 1_usize.wrapping_sub(STRING as usize) };

    /// For a loop over many strings.
    #[inline(always)]
    pub fn chained() -> Self {
        Self { bias: opaque(Self::PLAIN.bias) }
    }

    /// Takes a string with a tag of one byte off checked bytes. A view that returns it at once lets
    /// its caller's match be skipped too.
    #[inline(always)]
    pub fn take_string<'a>(self, rest: &mut &'a [u8]) -> Option<&'a [u8]> {
        let (&tag, after) = rest.split_first().filter(|(tag, _)| **tag as i8 >= STRING as i8)?;
        let text;
        (text, *rest) = after.split_at_checked(usize::from(tag) - STRING as usize)?;
        Some(text)
    }

    #[inline(always)]
    pub fn parse<'a, M: Mode>(
        self,
        input: Cursor<'a, M>,
        [field, string_field]: [Field; 2],
    ) -> Step<'a, M, Tagged<'a>> {
        match input.peek().filter(|_| !M::IS_EXACT) {
            // Most are strings with a tag of one byte, and one signed comparison finds them.
            Some(tag) if tag as i8 >= STRING as i8 => {
                let end = input.at.wrapping_add(self.bias).wrapping_add(tag.into());
                let rest = input.moved_to(end);
                return Ok((rest, Tagged::String(input.past(1).until(rest))));
            }
            Some(tag @ ..0x80) => return Ok((input.past(1), Tagged::Other(tag.into()))),
            _ => unlikely(),
        }
        let (rest, tag) = varint(field)(input)?;
        let Some(length) = tag.checked_sub(STRING) else {
            return input.rare().map(|()| (rest, Tagged::Other(tag)));
        };
        bytes(length, string_field)(rest).map(|(rest, text)| (rest, Tagged::String(text)))
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;
    use core::cell::RefCell;

    use super::super::cursor::{Checked, Exact, Quick};
    use super::*;
    use crate::input::{Settings, Window};

    /// The value and length that each varint parser finds.
    fn readings<M: Mode>(bytes: &[u8], mode: M) -> [Option<(u32, usize)>; 4] {
        let (input, field) = (Cursor::new(bytes, 0, mode), Field::Constants);
        [
            varint(field)(input),
            uneven_varint(field)(input),
            wide_varint(field)(input),
            varints(field)(input).map(|(rest, [value])| (rest, value)),
        ]
        .map(|step| step.ok().map(|(rest, value)| (value, rest.at)))
    }

    #[test]
    fn every_mode_reads_a_varint_of_every_width_whatever_follows() {
        let edges = (0..32).flat_map(|bit| [1 << bit, u32::MAX >> bit]).chain([0]);
        for (value, width) in edges.flat_map(|value| (1..=6).map(move |width| (value, width))) {
            if u64::from(value) >> (7 * width) != 0 {
                continue;
            }
            let more = |group| u8::from(group + 1 < width) << 7;
            let byte = |group| (u64::from(value) >> (7 * group)) as u8 & 0x7F | more(group);
            for after in [&[][..], &[0; 8], &[0xFF; 8]] {
                let bytes: Vec<u8> = (0..width).map(byte).chain(after.iter().copied()).collect();
                let (expected, is_overlong) = (Some((value, width)), width > 5);
                let log = RefCell::default();
                let exact =
                    Exact { log: &log, origin: Window::new(&bytes, &Settings::default()).origin };
                assert_eq!(readings(&bytes, exact), [expected; 4]);
                assert_eq!(log.borrow().has(AnomalyKind::OverlongNumber), is_overlong);
                assert_eq!(readings(&bytes, Checked), [expected; 4]);
                assert_eq!(readings(&bytes, Quick), [expected.filter(|_| !is_overlong); 4]);
                assert_eq!(readings(&bytes[..width - 1], exact), [None; 4]);
            }
        }
    }
}
