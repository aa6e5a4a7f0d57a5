//! The strings that a Lua 5.5 chunk has already stored, so that it can refer back to them.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

/// A string of the input is known by its address. That keeps the input's own sharing, and a long
/// string costs nothing however often it is named. Any other string is known by its content.
#[derive(Default)]
pub(super) struct SavedStrings<'m> {
    input: &'m [u8],
    /// The number of the string that starts at each pair of input bytes, or 0. With its size and
    /// terminator a string takes two bytes at least, so no two share an entry.
    by_address: Vec<u32>,
    /// By address and length, which spares comparing the same slice again.
    by_slice: BTreeMap<(usize, usize), u32>,
    by_content: BTreeMap<&'m [u8], u32>,
    /// By number, from 1.
    saved: Vec<&'m [u8]>,
}

impl<'m> SavedStrings<'m> {
    pub(super) fn new(input: &'m [u8], expected: usize) -> Self {
        let (by_address, saved) = (vec![0; input.len() / 2], Vec::with_capacity(expected));
        Self { input, by_address, saved, ..Self::default() }
    }

    /// The number under which `text` is stored. If there is none, it takes the next.
    #[inline]
    pub(super) fn find_or_add(&mut self, text: &'m [u8]) -> Option<u32> {
        let position = text.as_ptr().addr().wrapping_sub(self.input.as_ptr().addr());
        match self.by_address.get_mut(position / 2) {
            Some(number @ 0) => {
                self.saved.push(text);
                *number = self.saved.len() as u32;
                None
            }
            Some(&mut number) if core::ptr::eq(self.saved[number as usize - 1], text) => {
                Some(number)
            }
            _ => self.find_or_add_by_content(text),
        }
    }

    #[inline(never)]
    fn find_or_add_by_content(&mut self, text: &'m [u8]) -> Option<u32> {
        let next = self.saved.len() as u32 + 1;
        let number = *(self.by_slice.entry((text.as_ptr().addr(), text.len())))
            .or_insert_with(|| *self.by_content.entry(text).or_insert(next));
        if number == next {
            self.saved.push(text);
        }
        (number != next).then_some(number)
    }
}
