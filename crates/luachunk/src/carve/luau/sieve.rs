//! Rules out nearly all false starts in a fixed number of steps each.
//!
//! The candidates of a block take each step together and without a branch, so that neither a wrong
//! prediction nor a cache miss of one holds up the next.

use alloc::vec::Vec;
use core::ops::Range;

use super::glance::{functions_start, may_have_functions};
use super::table::count_offset;
use crate::carve::evidence::starts_with_names;
use crate::carve::window::Window;

const BLOCK: usize = 4 << 10;
const STEPS: usize = 128;

#[derive(Clone, Debug, Default)]
pub(super) struct Sieve {
    /// The candidates of the last block that are left, last first, by their place in the whole input.
    survivors: Vec<u64>,
    /// Where that block ends.
    sifted: u64,
    walks: Vec<Walk>,
    ended: Vec<Walk>,
}

/// A candidate on its way through its string table.
#[derive(Clone, Copy, Debug, Default)]
struct Walk {
    start: usize,
    at: usize,
    strings_left: u32,
    empty_strings: u32,
}

impl Sieve {
    /// The first candidate in `range` that may be a chunk. `dropped` bytes have left the window.
    /// In a block of which `has_main` does not hold, it must start with names.
    pub(super) fn next(
        &mut self,
        window: &Window<'_, '_>,
        dropped: u64,
        range: Range<usize>,
        has_main: &mut dyn FnMut(Range<usize>) -> bool,
    ) -> Option<usize> {
        loop {
            while let Some(place) =
                self.survivors.pop_if(|place| *place < dropped + range.end as u64)
            {
                if place >= dropped + range.start as u64 {
                    return Some((place - dropped) as usize);
                }
            }
            let from = range.start.max(self.sifted.saturating_sub(dropped) as usize);
            if from >= range.end {
                return None;
            }
            let block = from..range.end.min(from + BLOCK);
            self.sifted = dropped + block.end as u64;
            self.start_walks(window.bytes, block.clone());
            if !has_main(block) {
                self.keep_names(window.bytes);
            }
            self.sift(window, dropped);
            self.survivors.sort_unstable_by(|a, b| b.cmp(a));
        }
    }

    fn start_walks(&mut self, bytes: &[u8], block: Range<usize>) {
        self.walks.clear();
        for first in block.clone().step_by(64) {
            let mut padded = [0; 68];
            let group = bytes[first..].first_chunk().unwrap_or_else(|| {
                padded[..bytes.len() - first].copy_from_slice(&bytes[first..]);
                &padded
            });
            let mut starts =
                starts_in(group) & u64::MAX >> 64usize.saturating_sub(block.end - first);
            while starts != 0 {
                let start = first + starts.trailing_zeros() as usize;
                self.walks.push(Walk { start, ..Walk::default() });
                starts &= starts - 1;
            }
        }
    }

    fn keep_names(&mut self, bytes: &[u8]) {
        let mut kept = 0;
        for index in 0..self.walks.len() {
            let start = self.walks[index].start;
            self.walks[kept].start = start;
            kept += usize::from(bytes[start..].first_chunk().is_some_and(may_be_names));
        }
        self.walks.truncate(kept);
        self.walks.retain(|walk| starts_with_names(&bytes[walk.start..]));
    }

    fn sift(&mut self, window: &Window<'_, '_>, dropped: u64) {
        let (bytes, max_size) = (window.bytes, window.max_size());
        let Self { walks, ended, survivors, .. } = self;
        ended.resize(walks.len() + 1, Walk::default());
        let (mut going, mut over) = (walks.len(), 0);
        let (walks, ended) = (&mut walks[..], &mut ended[..]);
        for step in 0..=STEPS {
            let mut kept = 0;
            for index in 0..going {
                let mut walk = walks[index];
                if step == 0 {
                    walk.at = count_offset(bytes, walk.start);
                }
                let Some((value, width)) = short_number(bytes, walk.at) else {
                    survivors.push(dropped + walk.start as u64);
                    continue;
                };
                walk.at += width;
                if step == 0 {
                    walk.strings_left = value;
                } else {
                    walk.at = walk.at.saturating_add(value as usize);
                    walk.strings_left -= 1;
                    walk.empty_strings += u32::from(value == 0);
                }
                // The table holds no string twice, whereas other data is full of zeros.
                // Names vouch for a chunk even then, and two of them take two steps.
                if (walk.empty_strings == 2) & (step > 3) && starts_with_names(&bytes[walk.start..])
                {
                    survivors.push(dropped + walk.start as u64);
                }
                let least_end = walk.at.saturating_add(walk.strings_left as usize);
                let lives = (walk.empty_strings < 2)
                    & (least_end - walk.start < max_size)
                    & (least_end < bytes.len());
                (walks[kept], ended[over]) = (walk, walk);
                kept += usize::from(lives & (walk.strings_left > 0));
                over += usize::from(lives & (walk.strings_left == 0));
            }
            going = kept;
            if going == 0 {
                break;
            }
        }
        let may_go_on = |walk: &&Walk| {
            functions_start(bytes, walk.start, walk.at)
                .is_some_and(|functions| may_have_functions(window, walk.start, functions))
                || starts_with_names(&bytes[walk.start..])
        };
        let left = walks[..going].iter().chain(ended[..over].iter().filter(may_go_on));
        survivors.extend(left.map(|walk| dropped + walk.start as u64));
    }
}

/// A bit for each of the first 64 bytes that is a version, before a types version if it has one.
/// Zeros too soon after that would be two empty strings, or no function. This compiles to vector
/// instructions.
fn starts_in(group: &[u8; 68]) -> u64 {
    let mut flags = [0; 64];
    for at in 0..64 {
        let (version, second, third) = (group[at], group[at + 1], group[at + 2]);
        let (fourth, fifth) = (group[at + 3], group[at + 4]);
        let is_untyped =
            (version != 0) & (version <= 3) & ((third != 0) | (second != 0) & (fourth != 0));
        let is_typed = (version.wrapping_sub(4) <= 10) | (version == 100);
        let has_types = (second != 0) & (second <= 3) & (third | fourth | fifth != 0);
        flags[at] = (is_untyped | is_typed & has_types) as u8;
    }
    let gather =
        |eight: &[u8; 8]| u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
    flags.as_chunks().0.iter().rfold(0, |bits, eight| bits << 8 | gather(eight))
}

/// Without a branch, whether the first string is short and starts with text, or is empty and comes
/// before such a string.
fn may_be_names(start: &[u8; 16]) -> bool {
    let count = 1 + usize::from(start[0] >= 4);
    let is_wide = [start[count] >= 0x80, start[count] & start[count + 1] >= 0x80];
    let length = count + 1 + usize::from(is_wide[0]) + usize::from(is_wide[1]);
    let length = length + usize::from(start[length] == 0);
    let is_text = |at: usize| (start[at] >= b'\t') & (start[at] <= b'~');
    let (size, text) = (start[length], length + 1);
    (size > 0)
        & (size < 0x80)
        & is_text(text)
        & ((size < 2) | is_text(text + 1))
        & ((size < 3) | is_text(text + 2))
}

/// The varint at `at` and its width. Gives `None` near the end of `bytes`, and for one that is padded
/// with more than five bytes.
#[inline]
fn short_number(bytes: &[u8], at: usize) -> Option<(u32, usize)> {
    let word = u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?);
    let last_bytes = !word & 0x80_8080_8080;
    let own = word & (last_bytes ^ last_bytes.wrapping_sub(1));
    let value = (0..5).fold(0, |value, group| value | own >> group & 0x7F << (7 * group)) as u32;
    // One of over five bytes that is not padded is beyond any window.
    let is_padded = (last_bytes == 0) & (value < 1 << 28);
    (!is_padded).then_some((value, last_bytes.trailing_zeros() as usize / 8 + 1))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::detect::starts_like_luau;

    #[test]
    fn every_start_that_detection_knows_is_a_candidate() {
        for pair in
            (0..=255).flat_map(|version| [0, 1, 2, 3, 4, 0x81].map(|types| [version, types]))
        {
            let (mut group, at) = ([0xFF; 68], usize::from(pair[0] % 64));
            group[at..at + 2].copy_from_slice(&pair);
            let is_candidate = starts_in(&group) >> at & 1 == 1;
            assert_eq!(is_candidate, starts_like_luau(&group[at..]), "{pair:?}");
        }
    }
}
