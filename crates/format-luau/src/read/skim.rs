//! Checking the entries of a table a word at a time.
//!
//! Nearly every entry is short and has only varints of one or two bytes. One load and one bounds
//! check serve such an entry. Whatever is longer,
//! wrong or near the end of the input goes to the entry's ordinary parser, which alone reports.

use core::num::NonZero;

use format_core::Field;
use format_core::parser::{Fault, Parsed, room};

/// No entry that is skimmed is longer.
const LONGEST: usize = 9;

/// Checks `count` entries. `quick` is shown an entry's first eight bytes, and gives its length only
/// if `exact` would accept it.
#[inline(always)]
pub(super) fn table<'a, T>(
    mut rest: &'a [u8],
    count: u32,
    field: Field,
    mut quick: impl FnMut(u64) -> Option<usize>,
    mut exact: impl FnMut(&'a [u8]) -> Parsed<'a, T>,
) -> Parsed<'a, ()> {
    room(count, 1, field)(rest)?;
    let mut left = count;
    while left > 0 {
        left -= 1;
        if let Some(&[ref word @ .., _]) = rest.first_chunk::<LONGEST>()
            && let Some(length) = quick(u64::from_le_bytes(*word))
        {
            rest = &rest[length..];
        } else {
            rest = &rest[measure(rest, &mut exact)?..];
        }
    }
    Ok((rest, ()))
}

/// Out of line, and with a result that fits in registers, so that the loop's state stays in them.
#[cold]
#[inline(never)]
fn measure<'a, T>(
    input: &'a [u8],
    exact: &mut impl FnMut(&'a [u8]) -> Parsed<'a, T>,
) -> Result<usize, nom::Err<Fault>> {
    exact(input).map(|(rest, _)| input.len() - rest.len())
}

/// A number of indices, lowered to what two bytes can hold. It is kept as a varint keeps it, seven
/// bits to the byte, so that a stored index needs no decoding.
#[derive(Clone, Copy)]
pub(super) struct Bound(u32);

impl Bound {
    #[inline(always)]
    pub(super) fn new(count: u32) -> Self {
        let count = count.min((1 << 14) - 1);
        Self(count + (count & !0x7F))
    }

    /// The length of the varint that starts `word`, if it is one of the indices from 0.
    #[inline(always)]
    pub(super) fn index(self, word: u64) -> Option<usize> {
        (spread(word) < self.0).then_some(short_length(word))
    }

    /// The length of the tag and varint that start `word`, if they are `tag` and one of the indices
    /// from 1. Both are tested in one comparison.
    #[inline(always)]
    pub(super) fn tagged_number(self, word: u64, tag: u8) -> Option<usize> {
        let other_tag = u32::from(word as u8 ^ tag) << 16;
        (spread(word >> 8).wrapping_sub(1) | other_tag < self.0)
            .then_some(2 + usize::from(word as u16 >> 15))
    }
}

/// The one or two bytes of a varint without the first one's high bit. The second keeps its own,
/// which puts a longer varint above any bound.
#[inline(always)]
fn spread(word: u64) -> u32 {
    word as u32 & word as i8 as u32 & 0xFF7F
}

#[inline(always)]
fn short_length(word: u64) -> usize {
    1 + (word >> 7 & 1) as usize
}

/// High bits that are set where a varint of three bytes or more starts.
#[inline(always)]
pub(crate) fn long_varints(word: u64) -> u64 {
    word & word >> 8 & high_bits(8)
}

/// Takes a varint of one or two bytes off `word`, and gives its value and length.
#[inline(always)]
pub(crate) fn take_short(word: &mut u64) -> (u32, usize) {
    let (spread, length) = (spread(*word), short_length(*word));
    *word >>= 8 * length;
    (spread - (spread >> 8 << 7), length)
}

/// Measures runs of `N` varints. A run mostly has the shape of the one before, and betting on that
/// lets the next entry load before this one is measured.
pub(super) struct Runs<const N: u32> {
    /// The high bit of each byte of the last run.
    mask: u64,
    /// Those of them that were set.
    continued: u64,
    length: u32,
}

impl<const N: u32> Runs<N> {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self { mask: high_bits(N), continued: 0, length: N }
    }

    /// The length of the run that starts `word`, if it ends within `N + 4` bytes. No varint of it is
    /// then longer than the five bytes that one may have.
    #[inline(always)]
    pub(super) fn length(&mut self, word: u64) -> Option<usize> {
        if word & self.mask != self.continued {
            unlikely();
            let ends = (1..N).fold(!word & high_bits(N + 4), |ends, _| ends & ends.wrapping_sub(1));
            self.length = NonZero::new(ends)?.trailing_zeros() / 8 + 1;
            self.mask = high_bits(self.length);
            self.continued = word & self.mask;
        }
        Some(self.length as usize % 8)
    }
}

#[inline(always)]
const fn high_bits(bytes: u32) -> u64 {
    0x8080_8080_8080_8080 >> (64 - 8 * bytes)
}

/// Keeps the branch that calls it from becoming a conditional move.
#[cold]
fn unlikely() {}
