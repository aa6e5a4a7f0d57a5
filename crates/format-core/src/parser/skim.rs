//! Tools for checking what compilers write, as fast as can be.
//!
//! A skimmer says only "sound" or "in doubt", so it carries no error and has one number of state.
//! Whatever it doubts is read again by the ordinary parsers, which alone refuse and explain.

use core::hint::black_box;

use crate::parser::long_leb128;

/// A position in a chunk. It may lie past the end, and the next read then fails.
#[derive(Clone, Copy, Debug)]
pub struct Skim<'a> {
    pub bytes: &'a [u8],
    pub at: usize,
}

impl<'a> Skim<'a> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8], at: usize) -> Self {
        Self { bytes, at }
    }

    /// The position as an index keeps it.
    #[inline(always)]
    pub fn position(&self) -> u32 {
        self.at as u32
    }

    #[inline(always)]
    pub fn peek(&self) -> Option<u8> {
        self.bytes.get(self.at).copied()
    }

    #[inline(always)]
    pub fn peek_array<const N: usize>(&self) -> Option<&'a [u8; N]> {
        // Put this way, a loop has one comparison left to make.
        if self.bytes.len() >= N && self.at <= self.bytes.len() - N {
            self.bytes[self.at..].first_chunk()
        } else {
            None
        }
    }

    /// The next eight bytes, the first one lowest.
    #[inline(always)]
    pub fn peek_word(&self) -> Option<u64> {
        self.peek_array().copied().map(u64::from_le_bytes)
    }

    #[inline(always)]
    pub fn byte(&mut self) -> Option<u8> {
        self.peek().inspect(|_| self.at += 1)
    }

    /// Skips `count` entries of `width` bytes.
    #[inline(always)]
    pub fn skip(&mut self, count: u32, width: u8) -> Option<()> {
        let at = self.at as u64 + u64::from(count) * u64::from(width);
        // Only a narrow `usize` could overflow before the next read fails.
        (usize::BITS >= 64 || at <= self.bytes.len() as u64).then(|| self.at = at as usize)
    }

    /// A LEB128 number whose width a branch can guess.
    #[inline(always)]
    pub fn varint(&mut self) -> Option<u32> {
        let low = self.byte()?;
        if low < 0x80 {
            return Some(low.into());
        }
        let high = self.byte()?;
        if high < 0x80 {
            return Some(u32::from(low & 0x7F) | u32::from(high) << 7);
        }
        self.at -= 2;
        self.long_varint()
    }

    /// A LEB128 number that is as likely to take two bytes as one.
    #[inline(always)]
    pub fn uneven_varint(&mut self) -> Option<u32> {
        match self.peek_array().copied().map(u16::from_le_bytes) {
            Some(pair) if pair & 0x8080 != 0x8080 => {
                self.at += 1 + usize::from(pair >> 7 & 1);
                let spread = spread(pair.into());
                Some(spread - (spread >> 8 << 7))
            }
            _ => self.long_varint(),
        }
    }

    /// Skips a LEB128 number of any width without a branch on it.
    #[inline(always)]
    pub fn skip_varint(&mut self) -> Option<()> {
        match self.peek_word().map(|word| !word & 0x80_8080_8080) {
            Some(ends @ 1..) => self.at += ends.trailing_zeros() as usize / 8 + 1,
            _ => _ = self.long_varint()?,
        }
        Some(())
    }

    #[inline(always)]
    fn long_varint(&mut self) -> Option<u32> {
        let (value, length @ 1..=5) = varint_at(self.bytes, self.at) else { return None };
        self.at += length;
        Some(value as u32)
    }
}

#[cold]
#[inline(never)]
fn varint_at(bytes: &[u8], at: usize) -> (u64, usize) {
    long_leb128(bytes.get(at..).unwrap_or_default(), 5)
}

/// The one or two bytes of the varint that starts `word`, without the first one's high bit. The
/// second keeps its own, so a longer varint gives 0x8000 or more.
#[inline(always)]
pub fn spread(word: u64) -> u32 {
    word as u32 & word as i8 as u32 & 0xFF7F
}

/// Fetches into the cache about as much as a function takes. The pass jumps over code and lines,
/// which the processor's own prefetching follows badly.
#[inline(always)]
pub fn read_ahead(bytes: &[u8], at: usize) {
    const LINE: usize = 64;
    if let Some(ahead) = Skim::new(bytes, at).peek_array::<{ 10 * LINE }>() {
        black_box((2..10).fold(0, |all, line| all | ahead[line * LINE]));
    }
}

/// Hides a constant from the optimiser. In `at + constant + length` it would add the constant last,
/// after the wait for `length`, and so make each link of a chain of strings a cycle longer.
#[inline(always)]
pub fn opaque(constant: usize) -> usize {
    black_box(constant)
}

/// Marks the branch that calls it as rare, and keeps it from becoming a conditional move.
#[cold]
#[inline(always)]
pub fn unlikely() {}
