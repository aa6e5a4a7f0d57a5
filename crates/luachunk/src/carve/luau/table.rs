//! Finds where a candidate's string table ends, without building an index.

use alloc::vec::Vec;

use format_core::Field;
use format_core::parser::leb128;

use crate::carve::attempt::Budget;
use crate::carve::window::Window;

/// Walks from length to length soon fall into step, wherever they start. So the last long walk is
/// kept as a trail, and a later one that meets it jumps along it.
#[derive(Clone, Debug, Default)]
pub(super) struct Tables {
    /// Where every [`STRIDE`]th string of the trail starts in the whole input.
    trail: Vec<u64>,
    /// The same for the walk in hand.
    fresh: Vec<u64>,
}

const STRIDE: u32 = 16;

/// The number at `at`, and where it ends.
pub(super) fn number(bytes: &[u8], at: usize) -> Option<(u32, usize)> {
    let (rest, value) = leb128(Field::StringTable)(bytes.get(at..)?).ok()?;
    Some((value, bytes.len() - rest.len()))
}

/// Where the count of strings stands in a chunk that starts at `start`.
pub(super) fn count_offset(bytes: &[u8], start: usize) -> usize {
    start + 1 + usize::from(bytes[start] >= 4)
}

pub(super) fn count(bytes: &[u8], start: usize) -> usize {
    number(bytes, count_offset(bytes, start)).map_or(0, |(count, _)| count as usize)
}

impl Tables {
    /// The end of the table of the candidate at `start`. `dropped` bytes have left the window.
    pub(super) fn end(
        &mut self,
        window: &Window<'_, '_>,
        dropped: u64,
        start: usize,
        has_names: bool,
        budget: &mut Budget,
    ) -> Option<usize> {
        let (bytes, mut steps) = (window.bytes, 0);
        let limit = start.saturating_add(window.max_size()).min(bytes.len());
        let (mut left, mut at) = number(bytes, count_offset(bytes, start))?;
        let mut mark = self.trail.partition_point(|&place| place < dropped + at as u64);
        let (mut since_mark, mut was_empty, mut extends_the_trail) = (0, false, false);
        self.fresh.clear();
        let end = loop {
            if left == 0 {
                break Some(at);
            }
            let place = dropped + at as u64;
            if self.trail.get(mark).is_some_and(|&next| next < place) {
                mark += self.trail[mark..].partition_point(|&next| next < place);
            }
            if self.trail.get(mark) == Some(&place) {
                let jump = ((left / STRIDE) as usize).min(self.trail.len() - 1 - mark);
                (mark, left) = (mark + jump, left - jump as u32 * STRIDE);
                (at, since_mark) = ((self.trail[mark] - dropped) as usize, 0);
                (was_empty, extends_the_trail) = (false, mark == self.trail.len() - 1);
                mark += 1;
                self.fresh.clear();
                continue;
            }
            let Some((length, text)) = number(bytes, at) else { break None };
            (at, left, steps) = (text.saturating_add(length as usize), left - 1, steps + 1);
            // The table holds no string twice, whereas other data is full of zeros.
            if length == 0 && was_empty && !has_names || at.saturating_add(left as usize) >= limit {
                break None;
            }
            (was_empty, since_mark) = (length == 0, (since_mark + 1) % STRIDE);
            if since_mark == 0 {
                self.fresh.push(dropped + at as u64);
            }
        };
        self.keep_walk(extends_the_trail, dropped);
        budget.pay(steps);
        end
    }

    fn keep_walk(&mut self, extends_the_trail: bool, dropped: u64) {
        const LONG: usize = 8;
        if extends_the_trail {
            let gone = self.trail.partition_point(|&place| place < dropped);
            if gone > self.trail.len() / 2 {
                self.trail.drain(..gone);
            }
            self.trail.append(&mut self.fresh);
        } else if self.fresh.len() >= LONG {
            core::mem::swap(&mut self.trail, &mut self.fresh);
        }
    }
}
