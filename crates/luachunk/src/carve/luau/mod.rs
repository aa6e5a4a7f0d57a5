//! The search for Luau, which has no signature.
//!
//! One byte in thirty of a program could start a chunk, so each stage leaves the next few to try.
//! Where no main function lies ahead, only a start with names is a candidate. The sieve takes a fixed
//! number of steps along each string table, and `table` finds the ends of the longer ones. A glance at
//! the first function comes before the parse.
//!
//! A window always reaches a size limit past each candidate, so nothing here waits for more bytes.

mod glance;
mod mains;
mod sieve;
mod table;

use alloc::boxed::Box;
use core::ops::Range;

use super::attempt::{Attempt, Budget, Cursor, Hit};
use super::evidence::{is_convincing, starts_with_names};
use super::window::Window;
use crate::{Chunk, Format};
use mains::Mains;
use sieve::Sieve;
use table::Tables;

#[derive(Clone, Debug)]
pub(super) struct Luau {
    mains: Mains,
    sieve: Sieve,
    tables: Tables,
    /// For candidates without and with names, so that other data cannot use up what programs need.
    budgets: [Budget; 2],
    /// Where the last chunk's functions start in the whole input, and where the furthest chunk ends.
    last_table_end: u64,
    furthest_end: u64,
    /// The functions of a chunk with nothing odd. Only its strings can hold another chunk.
    skipped: Range<u64>,
}

impl Luau {
    pub(super) fn new() -> Self {
        Self {
            mains: Mains::new(),
            sieve: Sieve::default(),
            tables: Tables::default(),
            budgets: [Budget::starting_with(1 << 20); 2],
            last_table_end: 0,
            furthest_end: 0,
            skipped: 0..0,
        }
    }

    pub(super) fn find(
        &mut self,
        window: &Window<'_, '_>,
        cursor: &Cursor,
        horizon: usize,
    ) -> Option<usize> {
        let mut has_main = |starts| self.mains.any_for(window, cursor.dropped, starts);
        let in_window =
            |place: u64| (place.saturating_sub(cursor.dropped) as usize).clamp(cursor.at, horizon);
        let around =
            [cursor.at..in_window(self.skipped.start), in_window(self.skipped.end)..horizon];
        around
            .into_iter()
            .find_map(|range| self.sieve.next(window, cursor.dropped, range, &mut has_main))
    }

    pub(super) fn attempt<'a>(
        &mut self,
        window: &Window<'a, '_>,
        cursor: &mut Cursor,
    ) -> Attempt<'a> {
        let at = cursor.at;
        let attempt = match self.chunk_at(window, cursor, at, None) {
            Some((chunk, table_end)) if !self.starts_later(window, cursor, &chunk, table_end) => {
                self.last_table_end = cursor.dropped + table_end as u64;
                let end = cursor.passed() + chunk.bytes().len() as u64;
                if chunk.anomalies().is_empty() && cursor.passed() >= self.furthest_end {
                    self.skipped = self.last_table_end..end;
                }
                self.furthest_end = self.furthest_end.max(end);
                Attempt::Hit(Hit::Plain(chunk))
            }
            _ => Attempt::Miss,
        };
        cursor.move_to(at + 1, false);
        attempt
    }

    /// The chunk at `at` and the end of its tables, which must be `wanted_end` if that is given.
    fn chunk_at<'a>(
        &mut self,
        window: &Window<'a, '_>,
        cursor: &Cursor,
        at: usize,
        wanted_end: Option<usize>,
    ) -> Option<(Box<Chunk<'a>>, usize)> {
        let has_names = starts_with_names(&window.bytes[at..]);
        let budget = &mut self.budgets[usize::from(has_names)];
        if !budget.allows_more(cursor.passed()) {
            return None;
        }
        let end = self.tables.end(window, cursor.dropped, at, has_names, budget)?;
        // A start of another version can take the bytes before the functions for more strings.
        let functions = glance::functions_start(window.bytes, at, end);
        let end = functions.unwrap_or(end);
        let is_taken = cursor.dropped + end as u64 == self.last_table_end;
        // Inside another chunk's strings, names are everywhere and vouch for nothing.
        let is_inside = wanted_end.is_some() || cursor.passed() < self.furthest_end;
        let has_functions = has_names && !is_inside
            || functions.is_some_and(|functions| glance::may_have_functions(window, at, functions));
        if is_taken || !has_functions || wanted_end.is_some_and(|wanted| wanted != end) {
            return None;
        }
        match window.read(Format::Luau, at, usize::MAX) {
            Ok(chunk) => {
                let is_chunk = is_convincing(&chunk);
                // Chunks that lie side by side take linear time without a budget.
                if !is_chunk || is_inside {
                    budget.pay(chunk.bytes().len());
                }
                is_chunk.then_some((chunk, end))
            }
            Err(miss) => {
                budget.pay(table::count(window.bytes, at) + miss.offset.saturating_sub(end));
                None
            }
        }
    }

    /// Noise before a chunk can pass for its first strings. Then the real start lies inside, and has
    /// the same functions.
    fn starts_later(
        &mut self,
        window: &Window<'_, '_>,
        cursor: &Cursor,
        chunk: &Chunk<'_>,
        table_end: usize,
    ) -> bool {
        let faults = |chunk: &Chunk<'_>| chunk.findings().count();
        let (mut sieve, mut from) = (Sieve::default(), cursor.at + 1);
        while let Some(at) = sieve.next(window, cursor.dropped, from..table_end, &mut |_| true) {
            let inner = self.chunk_at(window, cursor, at, Some(table_end));
            if inner.is_some_and(|(inner, _)| faults(&inner) <= faults(chunk)) {
                self.budgets[usize::from(starts_with_names(chunk.bytes()))]
                    .pay(chunk.bytes().len());
                return true;
            }
            from = at + 1;
        }
        false
    }
}
