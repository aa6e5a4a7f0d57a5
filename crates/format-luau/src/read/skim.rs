//! Checking the entries of a table a word at a time.
//!
//! Nearly every entry is short and has only varints of one or two bytes. One load and one bounds
//! check serve such an entry, and no branch depends on the length of a varint. Whatever is longer,
//! wrong or near the end of the input goes to the entry's ordinary parser, which alone reports.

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
    quick: impl Fn(u64) -> Option<usize>,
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
            .then_some(1 + short_length(word >> 8))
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

/// The length of the `N` varints that start `word`, if they end within `N + 4` bytes. None of them
/// is then longer than the five bytes that a varint may have.
#[inline(always)]
pub(super) fn varints<const N: u32>(word: u64) -> Option<usize> {
    let mut ends = !word & 0x8080_8080_8080_8080 >> (8 * (4 - N));
    for _ in 1..N {
        ends &= ends.wrapping_sub(1);
    }
    (ends != 0).then(|| ends.trailing_zeros() as usize / 8 + 1)
}
