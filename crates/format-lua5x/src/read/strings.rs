//! The pass's side of strings: indexing those that Lua 5.5 may refer back to.

use format_core::input::{Window, expected_functions};
use format_core::parser::{Failure, fault};
use format_core::{ErrorKind, Field, Str};
use smallvec::SmallVec;

use super::values::{Strings, Text, string_or_reference};
use crate::Version;

/// The positions of the strings so far, and spare slots after them.
pub(super) struct Saved<'i> {
    slots: &'i mut SmallVec<[u32; 64]>,
    used: usize,
}

impl<'i> Saved<'i> {
    #[inline(always)]
    pub(super) fn new(slots: &'i mut SmallVec<[u32; 64]>, version: Version) -> Self {
        if version == Version::Lua55 {
            *slots = SmallVec::from_buf([0; 64]);
        }
        Self { slots, used: 0 }
    }

    /// An indexer for the at most `count` strings that start `rest`.
    #[inline(always)]
    pub(super) fn indexer<'a>(
        &mut self,
        window: Window<'a>,
        version: Version,
        count: u32,
        rest: &[u8],
    ) -> Indexer<'_, 'a> {
        let needed = self.used + count as usize;
        if version == Version::Lua55 && needed > self.slots.len() {
            grow(self.slots, needed + 6 * expected_functions(rest));
        }
        let slots = if version == Version::Lua55 { &mut self.slots[..] } else { &mut [] };
        Indexer { window, slots, used: &mut self.used }
    }

    #[inline(always)]
    pub(super) fn finish(self) {
        self.slots.truncate(self.used);
    }
}

/// The pass needs only to know that there is a string, so each one that this gives is empty.
pub(super) struct Indexer<'s, 'a> {
    window: Window<'a>,
    /// A position is stored before it is known to count. Other versions have no slots.
    slots: &'s mut [u32],
    used: &'s mut usize,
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
            Text::Here(_) => {
                if let Some(slot) = self.slots.get_mut(*self.used) {
                    *slot = self.window.position(stored);
                    *self.used += 1;
                }
            }
            Text::Saved(index) if index >= *self.used as u64 => {
                return Err(fault(stored, ErrorKind::InvalidReference, field));
            }
            Text::Saved(_) => {}
        }
        Ok(Some(self.window.origin.string(&[])))
    }

    #[inline(always)]
    fn take_short(&mut self, stored: &'a [u8]) -> Option<(&'a [u8], Str<'a>)> {
        let (length, is_reference, _) = string_or_reference(stored, *self.used)?;
        let rest = stored.get(length..)?;
        *self.slots.get_mut(*self.used)? = self.window.position(stored);
        *self.used += usize::from(!is_reference);
        Some((rest, self.window.origin.string(&[])))
    }
}
