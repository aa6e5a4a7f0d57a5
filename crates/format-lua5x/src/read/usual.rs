//! The short forms in which compilers store nearly every integer, string and number.
//!
//! Tags and the widths of numbers are data here, so every vendor is read at the speed of stock.
//! Whatever these decline is left to [`Reader`](super::values::Reader), which alone refuses and
//! notes anomalies.

use core::hint::select_unpredictable;

use format_core::ByteOrder::{Big, Little};
use format_core::grammar::hint::unlikely;

use crate::Version::{Lua50, Lua53, Lua54, Lua55};
use crate::layout::Numbers;
use crate::{Constant, Layout};

/// How a layout stores a C `int` and the size of a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// Lua 5.0 to 5.2, by byte order and the width of a size.
    Little4,
    Little8,
    Big4,
    Little53,
    Big53,
    Lua54,
    Lua55,
    /// Nothing is usual.
    Other,
}

impl Form {
    /// In the order of their numbers.
    pub(crate) const ALL: [Self; 8] = {
        use Form::*;
        [Little4, Little8, Big4, Little53, Big53, Lua54, Lua55, Other]
    };

    #[inline]
    pub(super) fn of(layout: &Layout) -> Self {
        match (layout.version, layout.order, layout.string_size()) {
            (Lua54, ..) => Self::Lua54,
            (Lua55, ..) => Self::Lua55,
            _ if layout.int != 4 => Self::Other,
            (Lua53, Little, _) => Self::Little53,
            (Lua53, Big, _) => Self::Big53,
            (_, Little, 4) => Self::Little4,
            (_, Little, 8) => Self::Little8,
            (_, Big, 4) => Self::Big4,
            _ => Self::Other,
        }
    }

    /// Runs a copy of `work`, which must be small, in which the form is a constant.
    #[inline(always)]
    pub(crate) fn fixed<T>(self, work: impl FnOnce(Self) -> Option<T>) -> Option<T> {
        match self {
            Self::Little4 => work(Self::Little4),
            Self::Little8 => work(Self::Little8),
            Self::Big4 => work(Self::Big4),
            Self::Little53 => work(Self::Little53),
            Self::Big53 => work(Self::Big53),
            Self::Lua54 => work(Self::Lua54),
            Self::Lua55 => work(Self::Lua55),
            Self::Other => None,
        }
    }

    /// The `int` that starts `bytes`, and its width.
    #[inline(always)]
    pub(crate) fn int(self, bytes: [u8; 4]) -> Option<(u32, usize)> {
        let last = match self {
            Self::Little4 | Self::Little8 | Self::Little53 => {
                return Some((u32::from_le_bytes(bytes), 4));
            }
            Self::Big4 | Self::Big53 => return Some((u32::from_be_bytes(bytes), 4)),
            Self::Lua54 => 0x80,
            Self::Lua55 => 0,
            Self::Other => return None,
        };
        let group = |byte: u8, place: u32| u32::from(byte & 0x7F) << (7 * place);
        match [bytes[0] ^ last, bytes[1] ^ last] {
            [low @ ..=0x7F, _] => Some((low.into(), 1)),
            [high @ 0x81..=0xFF, low @ ..=0x7F] => Some((group(high, 1) | u32::from(low), 2)),
            [high, middle] => {
                unlikely();
                let low = bytes[2] ^ last;
                let value = group(high, 2) | group(middle, 1) | u32::from(low);
                (high > 0x80 && low < 0x80).then_some((value, 3))
            }
        }
    }

    /// The two `int`s that start `bytes`, and their width.
    #[inline(always)]
    pub(crate) fn two_ints(self, bytes: &[u8; 8]) -> Option<([u32; 2], usize)> {
        let (first, width) = self.int(*bytes.first_chunk()?)?;
        let (second, more) = self.int(*bytes.get(width..)?.first_chunk()?)?;
        Some(([first, second], width + more))
    }

    /// What a string's stored size is above its length, the width of that size, and that of a
    /// terminator.
    #[inline(always)]
    pub(crate) const fn string_parts(self) -> (usize, usize, usize) {
        match self {
            Self::Little4 | Self::Big4 => (1, 4, 1),
            Self::Little8 => (1, 8, 1),
            Self::Lua54 => (0x81, 1, 0),
            Self::Lua55 => (1, 1, 1),
            _ => (1, 1, 0),
        }
    }

    /// The stored size of the short string that starts `bytes`.
    #[inline(always)]
    pub(crate) fn string_size(self, bytes: &[u8; 8]) -> Option<usize> {
        let (word, (excess, width, _)) = (u64::from_le_bytes(*bytes), self.string_parts());
        let size = match self {
            Self::Little4 => (word as u32).into(),
            Self::Little8 => word,
            Self::Big4 => (word as u32).swap_bytes().into(),
            Self::Little53 | Self::Big53 | Self::Lua54 => bytes[0].into(),
            Self::Lua55 | Self::Other => return None,
        };
        let too_long = if width == 1 { 0xFE } else { 0xFFFF };
        (size.wrapping_sub(excess as u64) < too_long).then_some(size as usize)
    }

    /// Of the string that starts `bytes`: where its text starts, its length, and where it ends.
    #[inline(always)]
    pub(crate) fn string(self, bytes: &[u8; 8]) -> Option<(usize, usize, usize)> {
        let (excess, width, terminator) = self.string_parts();
        let length = self.string_size(bytes)? - excess;
        Some((width, length, width + length + terminator))
    }
}

/// The `N` bytes at `at`.
#[inline(always)]
pub(crate) fn peek<const N: usize>(bytes: &[u8], at: usize) -> Option<&[u8; N]> {
    // Put this way, a loop has one comparison left to make.
    if bytes.len() >= N && at <= bytes.len() - N { bytes[at..].first_chunk() } else { None }
}

/// A short string of Lua 5.5, or a short reference to one of `known` strings: its stored length, and
/// the index from 0 that it refers to. Real code mixes the two evenly, so nothing branches on which.
#[inline(always)]
pub(crate) fn string_or_reference(bytes: &[u8; 8], known: usize) -> Option<(usize, bool, usize)> {
    let &[size, high, low, ..] = bytes;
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

/// What is needed of a layout to read its usual values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Usual {
    pub(crate) form: Form,
    /// Of a tag, the bits that tell a string.
    string_bits: u8,
    string_tag: u8,
    is_big: bool,
    /// These three are above any byte if the layout has no such constant.
    double_tag: u16,
    whole_tag: u16,
    boolean_tag: u16,
    whole_width: u8,
}

const NONE: u16 = 0x100;

impl Usual {
    pub(crate) const NOTHING: Self = Self {
        form: Form::Other,
        string_bits: 0,
        string_tag: 0,
        is_big: false,
        double_tag: NONE,
        whole_tag: NONE,
        boolean_tag: NONE,
        whole_width: 8,
    };

    #[inline]
    pub(crate) fn of(layout: &Layout) -> Self {
        let tags = layout.build.tags;
        let is_double = (layout.numbers, layout.number) == (Numbers::Float, 8);
        let (whole_tag, whole_width) = match layout.numbers {
            _ if layout.version == Lua55 => (tags.integer.into(), 8),
            Numbers::Integral => (tags.number.into(), layout.number),
            _ if layout.integer == 0 => (NONE, 8),
            _ => (tags.integer.into(), layout.integer),
        };
        Self {
            form: Form::of(layout),
            string_bits: !layout.long_string_bit(),
            string_tag: tags.string,
            is_big: layout.order == Big,
            double_tag: if is_double { tags.number.into() } else { NONE },
            whole_tag,
            boolean_tag: if layout.version == Lua50 { NONE } else { u16::from(tags.nil) + 1 },
            whole_width,
        }
    }

    #[inline(always)]
    pub(crate) fn is_string(&self, tag: u8) -> bool {
        tag & self.string_bits == self.string_tag
    }

    /// The constant and the width of its value, if it is a double, an integer or a boolean.
    #[inline(always)]
    pub(crate) fn scalar(&self, tag: u8, bytes: [u8; 8]) -> Option<(Constant<'static>, usize)> {
        let bits = if self.is_big { u64::from_be_bytes(bytes) } else { u64::from_le_bytes(bytes) };
        if u16::from(tag) == self.double_tag {
            return Some((Constant::Float(f64::from_bits(bits)), 8));
        }
        if u16::from(tag) != self.whole_tag {
            return self.flag(tag, bytes[0]);
        }
        if self.form == Form::Lua55 {
            return zigzag(bytes);
        }
        let unused = 64 - 8 * u32::from(self.whole_width);
        let value = if self.is_big { bits } else { bits << unused } as i64 >> unused;
        Some((Constant::Integer(value), self.whole_width.into()))
    }

    /// A boolean, and the width of its value.
    #[inline(always)]
    fn flag(&self, tag: u8, value: u8) -> Option<(Constant<'static>, usize)> {
        let is_in_tag = matches!(self.form, Form::Lua54 | Form::Lua55);
        let (tag, is_true) = if is_in_tag { (tag & !16, tag > 16) } else { (tag, value != 0) };
        (u16::from(tag) == self.boolean_tag)
            .then_some((Constant::Boolean(is_true), usize::from(!is_in_tag)))
    }
}

/// An integer of Lua 5.5, and its width.
#[inline(always)]
fn zigzag(bytes: [u8; 8]) -> Option<(Constant<'static>, usize)> {
    let (mut rest, mut value) = (u64::from_le_bytes(bytes), 0);
    let width = (!rest & 0x8080_8080_8080_8080).trailing_zeros() as usize / 8 + 1;
    for _ in 0..width {
        (value, rest) = (value << 7 | rest as i64 & 0x7F, rest >> 8);
    }
    (width <= 8).then_some((Constant::Integer(value >> 1 ^ -(value & 1)), width))
}
