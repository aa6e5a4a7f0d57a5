//! Readers that do not branch on what they read.
//!
//! Names and ranges are short and irregular, so a parser that takes them one at a time spends most
//! of its time on mispredicted branches. Each check here gives `None` when in doubt.

use format_core::Field;
use format_core::parser::{self, Parsed};

pub(super) const ONES: u64 = u64::MAX / 0xFF;
pub(super) const LOW_BITS: u64 = ONES * 0x7F;

/// `parser::leb128`, for a number that is as likely to take two bytes as one.
#[inline(always)]
pub(super) fn one_or_two_bytes(input: &[u8], field: Field) -> Parsed<'_, u32> {
    match *input {
        [low, high, ..] if low & high < 0x80 => {
            let more = low >> 7;
            let value = u32::from(low & 0x7F) | u32::from(high & more.wrapping_neg()) << 7;
            Ok((&input[1 + usize::from(more)..], value))
        }
        _ => parser::leb128(field)(input),
    }
}

/// The input after a varint of up to five bytes.
#[inline(always)]
pub(super) fn skip_varint(input: &[u8]) -> Option<&[u8]> {
    let ends = !u64::from_le_bytes(*input.first_chunk()?) & 0x80_8080_8080;
    if ends == 0 { None } else { input.get(ends.trailing_zeros() as usize / 8 + 1..) }
}

/// The size of `count` zero-terminated names, found eight bytes at a time.
#[inline(always)]
pub(super) fn names_size(input: &[u8], count: u8) -> Option<usize> {
    let mut left = u64::from(count);
    if left == 0 {
        return Some(0);
    }
    for (index, word) in input.as_chunks().0.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        let zeros = !(((word & LOW_BITS) + LOW_BITS) | word | LOW_BITS) >> 7;
        // Each byte of the product counts the zeros up to its own place.
        let running = zeros.wrapping_mul(ONES);
        if running >> 56 >= left {
            let reached = (running + ONES * (0x80 - left)) & !LOW_BITS;
            return Some(index * 8 + reached.trailing_zeros() as usize / 8 + 1);
        }
        left -= running >> 56;
    }
    None
}
