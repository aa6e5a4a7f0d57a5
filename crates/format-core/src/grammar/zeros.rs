//! Strings that end in a zero byte.

use super::cursor::{Cursor, Mode, Step};
use super::values::combinator;
use super::vector::zero_bits;
use crate::{Field, parser};

const ONES: u64 = u64::MAX / 0xFF;

/// Nearly all functions' names fit, and a loop that runs once is never mispredicted.
const BLOCK: usize = 64;

combinator! {
    /// The bytes before the next zero, which is consumed.
    pub fn zero_terminated<'a>(field: Field) -> &'a [u8] = |input| {
        input.apply(parser::zero_terminated(field))
    }
}

combinator! {
    /// Passes over `count` of [`zero_terminated`].
    pub fn zero_terminated_run<'a>(count: u8, field: Field) -> () = |input| {
        let (mut rest, mut left) = (input, u64::from(count));
        while M::IS_QUICK && left < 0x80 && let Some(block) = rest.peek_array() {
            match past_set_bits(zeros(block), left) {
                Ok(length) => return Ok((rest.past(length), ())),
                Err(found) => (rest, left) = (rest.past(BLOCK), left - found),
            }
        }
        while left > 0 {
            let byte = rest.peek().ok_or_else(|| input.truncated(1, field))?;
            (rest, left) = (rest.past(1), left - u64::from(byte == 0));
        }
        Ok((rest, ()))
    }
}

/// A bit for each byte that is zero.
#[inline(always)]
fn zeros(block: &[u8; BLOCK]) -> u64 {
    let &[a, b, c, d] = block.as_chunks().0 else { return 0 };
    u64::from(zero_bits(a) | zero_bits(b) << 16)
        | u64::from(zero_bits(c) | zero_bits(d) << 16) << 32
}

/// The place after the lowest `count` set bits, or else how many are set. `count` is below 0x80.
#[inline(always)]
fn past_set_bits(bits: u64, count: u64) -> Result<usize, u64> {
    let pairs = bits - (bits >> 1 & (0x55 * ONES));
    let nibbles = (pairs & (0x33 * ONES)) + (pairs >> 2 & (0x33 * ONES));
    let bytes = (nibbles + (nibbles >> 4)) & (0x0F * ONES);
    // Each byte counts up to 0x80, so the first high bit marks the byte with the last bit wanted.
    let running = (bytes + 0x80 - count).wrapping_mul(ONES);
    let reached = running & (0x80 * ONES);
    if reached == 0 {
        return Err((running >> 56) + count - 0x80);
    }
    let place = reached.trailing_zeros() - 7;
    let (byte, spare) = ((bits >> place) as u8, (running >> place) as u8 & 0xF);
    Ok(place as usize + (WITHOUT_HIGHEST[usize::from(byte)] >> (4 * spare) & 0xF) as usize)
}

/// For each byte, nibble `n` is its length in bits once its `n` highest set bits are cleared.
static WITHOUT_HIGHEST: [u64; 256] = {
    let mut table = [0; 256];
    let mut byte = 1_usize;
    while byte < 256 {
        let highest = byte.ilog2();
        table[byte] = table[byte - (1 << highest)] << 4 | (highest as u64 + 1);
        byte += 1;
    }
    table
};

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grammar::Quick;

    #[test]
    fn names_of_any_length_and_count_end_after_their_last_zero() {
        for (stride, spread) in [(1, 1), (1, 2), (3, 7), (5, 23), (11, 150)] {
            let (mut bytes, mut ends) = (alloc::vec![0], alloc::vec![1]);
            for name in 0..255 {
                bytes.extend(core::iter::repeat_n(name as u8 | 1, name * stride % spread));
                bytes.push(0);
                ends.push(bytes.len());
            }
            for (count, &end) in (0..=255).zip(&ends) {
                let skip_in = |bytes| {
                    let run = zero_terminated_run(count, Field::UpvalueNames);
                    run(Cursor::new(bytes, 1, Quick)).ok().map(|(rest, ())| rest.at)
                };
                assert_eq!(skip_in(&bytes), Some(end), "{count} names");
                assert_eq!(skip_in(&bytes[..end]), Some(end), "{count} names at the end");
                assert!(count == 0 || skip_in(&bytes[..end - 1]).is_none(), "{count} cut names");
            }
        }
    }
}
