//! Upvalue names, which end in a zero each.

use format_core::parser::skim::Skim;
use wide::u8x16;

const ONES: u64 = u64::MAX / 0xFF;

/// Nearly all functions' names fit, and a loop that runs once is never mispredicted.
const BLOCK: usize = 64;

/// Skips `count` names.
#[inline(always)]
pub(super) fn skip(skim: &mut Skim<'_>, count: u8) -> Option<()> {
    let mut left = u64::from(count);
    while left < 0x80
        && let Some(block) = skim.peek_array()
    {
        match past_set_bits(zeros(block), left) {
            Ok(length) => {
                skim.at += length;
                return Some(());
            }
            Err(found) => (skim.at, left) = (skim.at + BLOCK, left - found),
        }
    }
    while left > 0 {
        left -= u64::from(skim.byte()? == 0);
    }
    Some(())
}

/// A bit for each byte that is zero.
#[inline(always)]
fn zeros(block: &[u8; BLOCK]) -> u64 {
    block.as_chunks().0.iter().rfold(0, |later, &part| {
        later << 16 | u64::from(u8x16::from_array(part).simd_eq(u8x16::ZERO).to_bitmask())
    })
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
                    let mut skim = Skim::new(bytes, 1);
                    skip(&mut skim, count).map(|()| skim.at)
                };
                assert_eq!(skip_in(&bytes), Some(end), "{count} names");
                assert_eq!(skip_in(&bytes[..end]), Some(end), "{count} names at the end");
                assert!(count == 0 || skip_in(&bytes[..end - 1]).is_none(), "{count} cut names");
            }
        }
    }
}
