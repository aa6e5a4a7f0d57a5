//! The pass's side of strings: indexing those that Lua 5.5 may refer back to.

use format_core::internal::{Window, expected_functions};
use format_core::parser::{Failure, fault};
use format_core::{ErrorKind, Field, Str};
use smallvec::SmallVec;

use super::values::{Strings, Text, string_or_reference};
use crate::Version;

/// The pass needs only to know that there is a string, so each one that this gives is empty.
pub(super) struct Indexer<'i, 'a> {
    window: Window<'a>,
    /// The first `used` are positions. The rest let one be stored before it is known to count.
    slots: &'i mut SmallVec<[u32; 64]>,
    used: usize,
    is_needed: bool,
}

impl<'i, 'a> Indexer<'i, 'a> {
    #[inline(always)]
    pub(super) fn new(
        window: Window<'a>,
        slots: &'i mut SmallVec<[u32; 64]>,
        version: Version,
    ) -> Self {
        let is_needed = version == Version::Lua55;
        if is_needed {
            *slots = SmallVec::from_buf([0; 64]);
        }
        Self { window, slots, used: 0, is_needed }
    }

    /// Makes room for a table of `count` strings and, while at it, for those likely in `rest`.
    #[inline(always)]
    pub(super) fn make_room(&mut self, count: u32, rest: &[u8]) {
        let needed = self.used + count as usize;
        if needed > self.slots.len() {
            grow(self.slots, needed + 6 * expected_functions(rest));
        }
    }

    #[inline(always)]
    pub(super) fn finish(self) {
        self.slots.truncate(self.used);
    }
}

#[inline(never)]
fn grow(slots: &mut SmallVec<[u32; 64]>, length: usize) {
    let mut grown = alloc::vec![0; length.max(2 * slots.len())];
    grown[..slots.len()].copy_from_slice(slots);
    *slots = SmallVec::from_vec(grown);
}

impl<'a> Strings<'a> for Indexer<'_, 'a> {
    #[inline(always)]
    fn resolve(
        &mut self,
        stored: &'a [u8],
        text: Text<'a>,
        field: Field,
    ) -> Result<Option<Str<'a>>, Failure> {
        match text {
            Text::Absent => return Ok(None),
            Text::Here(_) if self.is_needed => {
                self.make_room(1, stored);
                self.slots[self.used] = self.window.position(stored);
                self.used += 1;
            }
            Text::Saved(index) if index >= self.used as u64 => {
                return Err(fault(stored, ErrorKind::InvalidReference, field));
            }
            Text::Here(_) | Text::Saved(_) => {}
        }
        Ok(Some(self.window.origin.string(&[])))
    }

    #[inline(always)]
    fn take_short(&mut self, stored: &'a [u8]) -> Option<(&'a [u8], Str<'a>)> {
        let (length, index) =
            string_or_reference(stored).filter(|&(_, index)| index <= self.used)?;
        let rest = stored.get(length..)?;
        *self.slots.get_mut(self.used)? = self.window.position(stored);
        self.used += usize::from(index == 0);
        Some((rest, self.window.origin.string(&[])))
    }
}
