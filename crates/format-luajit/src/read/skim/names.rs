//! Upvalue names, which end in a zero each.

use core::hint::black_box;

use format_core::internal::skim::Skim;

const ONES: u64 = u64::MAX / 0xFF;

/// Most functions' names fit, and a loop that runs once is never mispredicted.
const BLOCK: usize = 32;

/// Skips `count` names.
#[inline(always)]
pub(super) fn skip(skim: &mut Skim<'_>, count: u8) -> Option<()> {
    let mut left = u64::from(count);
    while left < 0x80
        && let Some(block) = skim.peek_array::<BLOCK>()
    {
        let mut is_zero = [0; BLOCK];
        for (is_zero, &byte) in is_zero.iter_mut().zip(block) {
            *is_zero = u8::from(byte == 0);
        }
        // The zeros are counted up to 0x80, so a high bit marks the last one and the bytes after it.
        let (mut zeros, mut marked) = (0x80 - left, 0);
        // Without the black box, the loop above would be merged into this one and not vectorised.
        for &word in black_box(&is_zero).as_chunks().0 {
            let running = (u64::from_le_bytes(word) + zeros).wrapping_mul(ONES);
            (zeros, marked) = (running >> 56, marked + (running >> 7 & ONES));
        }
        if zeros >= 0x80 {
            skim.at += BLOCK + usize::from(count > 0) - (marked.wrapping_mul(ONES) >> 56) as usize;
            return Some(());
        }
        (skim.at, left) = (skim.at + BLOCK, 0x80 - zeros);
    }
    while left > 0 {
        left -= u64::from(skim.byte()? == 0);
    }
    Some(())
}
