//! Looks ahead for the code of a main function. A chunk without names must have one, and most data
//! has none, which spares it nearly all of the search.

use alloc::collections::BinaryHeap;
use core::cmp::Reverse;
use core::ops::Range;

use memchr::memmem;

use super::glance::{ROBLOX, ends_a_function};
use super::table::number;
use crate::carve::attempt::Budget;
use crate::carve::window::Window;

const PREPVARARGS: u8 = 65;

/// Places count from the start of the whole input.
#[derive(Clone, Debug)]
pub(super) struct Mains {
    searched: u64,
    /// Where each stretch of code that starts as a main function's does ends, and where its count stands.
    open: BinaryHeap<Reverse<(u64, u64)>>,
    /// The furthest of those that also has an end and a header.
    last: u64,
    budget: Budget,
}

impl Mains {
    pub(super) fn new() -> Self {
        Self {
            searched: 0,
            open: BinaryHeap::new(),
            last: 0,
            budget: Budget::starting_with(1 << 20),
        }
    }

    /// Whether a chunk that starts in `starts` could have a main function. `dropped` bytes have left
    /// the window.
    pub(super) fn any_for(
        &mut self,
        window: &Window<'_, '_>,
        dropped: u64,
        starts: Range<usize>,
    ) -> bool {
        /// Small enough that the second search finds it still in the cache.
        const STRETCH: usize = 16 << 10;
        const MOST_OPEN: usize = 1 << 12;
        if window.wanted.options.settings.opcode_map.is_some() {
            return true;
        }
        let bytes = window.bytes;
        let reach = starts.end.saturating_add(window.max_size()).min(bytes.len().saturating_sub(3));
        let mut from = starts.start.max(self.searched.saturating_sub(dropped) as usize);
        while self.last <= dropped + starts.start as u64 {
            let is_due = |end: u64| end <= dropped + from as u64 || self.open.len() > MOST_OPEN;
            if let Some(&Reverse((end, start))) = self.open.peek().filter(|next| is_due(next.0.0)) {
                self.open.pop();
                let end = end.saturating_sub(dropped) as usize;
                let is_main = |this: &mut Self, count| {
                    ends_code(window, end) && this.has_header(bytes, count, end)
                };
                if end > from || start >= dropped && is_main(self, (start - dropped) as usize) {
                    self.last = self.last.max(start);
                }
            } else if from < reach {
                let to = reach.min(from + STRETCH);
                self.search(window, dropped, from..to);
                (from, self.searched) = (to, dropped + to as u64);
            } else {
                return false;
            }
        }
        true
    }

    /// Notes each first instruction in `range` that a count of words stands before.
    fn search(&mut self, window: &Window<'_, '_>, dropped: u64, range: Range<usize>) {
        for opcode in [PREPVARARGS, PREPVARARGS.wrapping_mul(ROBLOX)] {
            for found in
                memmem::find_iter(&window.bytes[range.start..range.end + 3], &[opcode, 0, 0, 0])
            {
                let at = range.start + found;
                for count in at.saturating_sub(4)..at {
                    let Some((words, end)) = number(window.bytes, count) else { continue };
                    let size = 4 * u64::from(words);
                    if end == at && (8..window.max_size() as u64).contains(&size) {
                        self.open
                            .push(Reverse((dropped + at as u64 + size, dropped + count as u64)));
                    }
                }
            }
        }
    }

    /// Whether the code from `count` to `end` may belong to a variadic function without parameters
    /// or upvalues. From version 4 on, flags and types stand between.
    fn has_header(&mut self, bytes: &[u8], count: usize, end: usize) -> bool {
        const HEADER: [u8; 3] = [0, 0, 1];
        if bytes[..count].ends_with(&HEADER) || !self.budget.allows_more(self.searched) {
            return true;
        }
        // Each type belongs to a value that some instruction makes.
        let first = count.saturating_sub(64 + 4 * (end - count));
        self.budget.pay(count - first);
        let types_end =
            |at| number(bytes, at).map(|(size, types)| types.saturating_add(size as usize));
        memmem::find_iter(&bytes[first..count], &HEADER)
            .any(|at| types_end(first + at + 4) == Some(count))
    }
}

/// Whether a function's code ends at `end`, and its constants follow.
fn ends_code(window: &Window<'_, '_>, end: usize) -> bool {
    const LAST_TAG: u8 = 11;
    let has_tag = |(constants, first)| {
        constants == 0 || window.bytes.get(first).is_some_and(|&tag| tag <= LAST_TAG)
    };
    window.bytes[..end].last_chunk().is_some_and(|&last| ends_a_function(window, last))
        && number(window.bytes, end).is_some_and(has_tag)
}
