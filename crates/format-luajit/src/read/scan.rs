//! Readers that do not branch on what they read.
//!
//! Names and ranges are short and irregular, so a parser that takes them one at a time spends most
//! of its time on mispredicted branches. Each check here gives `None` when in doubt.

use format_core::Field;
use format_core::parser::{self, Parsed};

use super::debug::HIDDEN_NAMES;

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
    const ONES: u64 = u64::MAX / 0xFF;
    const LOW_BITS: u64 = ONES * 0x7F;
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

// The states of an automaton for the variable table. Each is the place of a six-bit field in a row
// of `STEPS`, which holds the next state, so that a step is one shift.
const IN_DOUBT: u64 = 0;
const ENDED: u64 = 6;
const NAME: u64 = 12;
/// Before each byte of a varint. Those of more than three bytes are left in doubt.
const DISTANCE: [u64; 3] = [18, 24, 30];
const LENGTH: [u64; 3] = [36, 42, 48];
/// Before a variable. It alone is odd, so that summing the lowest bits counts the variables.
const BETWEEN: u64 = 55;

static STEPS: [u64; 256] = {
    let mut steps = [0; 256];
    let mut byte = 0;
    while byte < steps.len() {
        let lead = match byte {
            0 => ENDED,
            _ if byte <= HIDDEN_NAMES.len() => DISTANCE[0],
            _ => NAME,
        };
        steps[byte] = ENDED << ENDED
            | lead << BETWEEN
            | (if byte == 0 { DISTANCE[0] } else { NAME }) << NAME
            | varint_steps(byte, DISTANCE, LENGTH[0])
            | varint_steps(byte, LENGTH, BETWEEN);
        byte += 1;
    }
    steps
};

const fn varint_steps(byte: usize, [first, second, third]: [u64; 3], then: u64) -> u64 {
    if byte < 0x80 {
        then << first | then << second | then << third
    } else {
        second << first | third << second | IN_DOUBT << third
    }
}

/// The number of variables, if their table ends inside `table`.
#[inline(always)]
pub(super) fn count_variables(table: &[u8]) -> Option<u32> {
    let (mut state, mut count) = (BETWEEN, 0);
    for &byte in table {
        count += state as u32 & 1;
        state = STEPS[usize::from(byte)].wrapping_shr(state as u32);
    }
    // The terminator was counted too.
    (state & 63 == ENDED).then(|| count - 1)
}
