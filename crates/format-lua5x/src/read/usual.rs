//! The short forms in which compilers store nearly every integer, string and number.
//!
//! A layout's widths and byte order are data here, so one small piece of code reads every machine
//! and vendor at the same speed. Whatever these decline is left to [`Reader`](super::values::Reader),
//! which alone refuses and notes anomalies.

use core::hint::select_unpredictable;

use format_core::ByteOrder;

use crate::layout::Numbers;
use crate::{Constant, Layout, Version};

/// How a C `int` is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ints {
    Little,
    Big,
    /// Of two or eight bytes.
    Other,
    /// With this high bit in its last byte.
    Varint(u8),
}

impl Ints {
    #[inline]
    pub(crate) fn of(layout: &Layout) -> Self {
        match (layout.version, layout.int, layout.order) {
            (Version::Lua54, ..) => Self::Varint(0x80),
            (Version::Lua55, ..) => Self::Varint(0),
            (_, 4, ByteOrder::Little) => Self::Little,
            (_, 4, ByteOrder::Big) => Self::Big,
            _ => Self::Other,
        }
    }

    #[inline(always)]
    pub(crate) fn one(self, input: &[u8]) -> Option<(&[u8], u32)> {
        let Self::Varint(last) = self else {
            let (&bytes, rest) = input.split_first_chunk().filter(|_| self != Self::Other)?;
            let value = u32::from_le_bytes(bytes);
            return Some((rest, if self == Self::Big { value.swap_bytes() } else { value }));
        };
        match *input {
            [low, ref rest @ ..] if low ^ last < 0x80 => Some((rest, (low ^ last).into())),
            [high, low, ref rest @ ..] if high ^ last > 0x80 && low ^ last < 0x80 => {
                Some((rest, u32::from(high & 0x7F) << 7 | u32::from(low ^ last)))
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub(crate) fn two(self, input: &[u8]) -> Option<(&[u8], [u32; 2])> {
        if let Self::Varint(_) = self {
            let (input, first) = self.one(input)?;
            return self.one(input).map(|(rest, second)| (rest, [first, second]));
        }
        let (both, rest) = input.split_first_chunk::<8>()?;
        Some((rest, [self.one(both)?.1, self.one(&both[4..])?.1]))
    }
}

/// Strings of up to 126 bytes, before Lua 5.5. One byte of their size tells their length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sizes {
    /// The size's other bytes, among the eight that start with it.
    zeros: u64,
    /// Where the one byte is.
    place: u8,
    /// What it holds for an empty string.
    empty: u8,
    width: u8,
    /// The width and any terminator.
    overhead: u8,
}

impl Sizes {
    #[inline(always)]
    pub(crate) fn of(layout: &Layout) -> Self {
        let width = if layout.version >= Version::Lua53 { 1 } else { layout.string_size() };
        let place = if layout.order == ByteOrder::Big { width - 1 } else { 0 };
        Self {
            zeros: u64::MAX >> (64 - 8 * width) & !(0xFF << (8 * place)),
            place,
            empty: if layout.version == Version::Lua54 { 0x81 } else { 1 },
            width,
            overhead: width + u8::from(layout.terminates_strings()),
        }
    }

    /// The string's length, which wraps if the string is absent.
    #[inline(always)]
    fn length(&self, size: &[u8; 8]) -> Option<usize> {
        let byte = size[usize::from(self.place % 8)];
        (u64::from_le_bytes(*size) & self.zeros == 0)
            .then_some(usize::from(byte).wrapping_sub(self.empty.into()))
    }

    /// The string that starts `at` bytes into `input`.
    #[inline(always)]
    pub(crate) fn string<'a>(&self, input: &'a [u8], at: usize) -> Option<(&'a [u8], &'a [u8])> {
        let size = input.get(..at + 8)?.last_chunk()?;
        let length = self.length(size).filter(|&length| length < 0x7F)?;
        let (stored, rest) = input.split_at_checked(length + (at + usize::from(self.overhead)))?;
        // A `min` where a `get` might fail leaves nothing to do for a caller that drops the text.
        let text = &stored[(at + usize::from(self.width)).min(stored.len())..];
        Some((rest, &text[..length.min(text.len())]))
    }

    #[inline(always)]
    pub(crate) fn absent<'a>(&self, input: &'a [u8]) -> Option<&'a [u8]> {
        self.length(input.first_chunk()?).filter(|&length| length == usize::MAX)?;
        input.get(self.width.into()..)
    }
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

/// All that views need of a layout to read its usual values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Usual {
    pub(crate) ints: Ints,
    pub(crate) sizes: Sizes,
    /// Of a tag, the bits that tell a string.
    string_bits: u8,
    string_tag: u8,
    /// These two are above any byte if the layout has no such constant.
    double_tag: u16,
    whole_tag: u16,
    whole_width: u8,
    is_big: bool,
}

impl Usual {
    #[inline(always)]
    pub(crate) fn of(layout: &Layout) -> Self {
        const NONE: u16 = 0x100;
        let tags = layout.build.tags;
        let is_double = (layout.numbers, layout.number) == (Numbers::Float, 8);
        let (whole_tag, whole_width) = match layout.numbers {
            Numbers::Integral => (tags.number.into(), layout.number),
            _ if layout.integer == 0 || layout.version == Version::Lua55 => (NONE, 8),
            _ => (tags.integer.into(), layout.integer),
        };
        Self {
            ints: Ints::of(layout),
            sizes: Sizes::of(layout),
            string_bits: !layout.long_string_bit(),
            string_tag: tags.string,
            double_tag: if is_double { tags.number.into() } else { NONE },
            whole_tag,
            whole_width,
            is_big: layout.order == ByteOrder::Big,
        }
    }

    /// Whether the constant that starts `input` is a string.
    #[inline(always)]
    pub(crate) fn is_string(&self, input: &[u8]) -> bool {
        input.first().is_some_and(|tag| tag & self.string_bits == self.string_tag)
    }

    /// The constant that starts `input`, if it is a double or an integer of fixed width.
    #[inline(always)]
    pub(crate) fn number<'a>(&self, input: &'a [u8]) -> Option<(&'a [u8], Constant<'a>)> {
        let (&[tag, ref bytes @ ..], rest) = input.split_first_chunk::<9>()?;
        let bits =
            if self.is_big { u64::from_be_bytes(*bytes) } else { u64::from_le_bytes(*bytes) };
        if u16::from(tag) == self.double_tag {
            return Some((rest, Constant::Float(f64::from_bits(bits))));
        }
        if u16::from(tag) != self.whole_tag {
            return None;
        }
        let unused = 64 - 8 * u32::from(self.whole_width);
        let high = if self.is_big { bits } else { bits << unused };
        let rest = input.get(1 + usize::from(self.whole_width)..)?;
        Some((rest, Constant::Integer(high as i64 >> unused)))
    }
}
