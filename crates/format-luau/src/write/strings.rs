//! The string table of the output, which is gathered while the functions are encoded.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use crate::Chunk;

/// Numbers strings in the order in which they are first asked for, as the compiler does.
///
/// A string of the input is known by its number or address, so a long one costs nothing however
/// often it is named. Any other is known by its content.
pub(super) struct Strings<'m> {
    chunk: Option<&'m Chunk<'m>>,
    /// The output's number for each slot, or 0. The input's numbers are the first slots.
    numbers: Vec<u32>,
    /// The slot of each string. It is filled only once a string comes from elsewhere.
    by_content: BTreeMap<&'m [u8], usize>,
    pub(super) table: Vec<&'m [u8]>,
}

impl<'m> Strings<'m> {
    pub(super) fn new(chunk: Option<&'m Chunk<'m>>, keeps_all: bool) -> Self {
        let count = chunk.map_or(0, |chunk| chunk.strings().len());
        let mut table = Vec::with_capacity(count);
        let numbers = match chunk.filter(|_| keeps_all) {
            Some(chunk) => {
                table.extend(chunk.strings().map(|text| text.as_bytes()));
                (0..=count as u32).collect()
            }
            None => vec![0; count + 1],
        };
        Self { chunk, numbers, by_content: BTreeMap::new(), table }
    }

    /// The number in the output of what the input calls `number`. Both use 0 for no string.
    #[inline(always)]
    pub(super) fn stored(&mut self, number: u32) -> u32 {
        match self.numbers.get(number as usize) {
            Some(&known @ 1..) => known,
            _ => match self.chunk.and_then(|chunk| chunk.string_table().get(number)) {
                Some(text) => self.add(number as usize, text.as_bytes()),
                None => 0,
            },
        }
    }

    pub(super) fn optional(&mut self, text: Option<&'m [u8]>) -> u32 {
        text.map_or(0, |text| self.text(text))
    }

    pub(super) fn text(&mut self, text: &'m [u8]) -> u32 {
        let slot = self.slot_by_address(text).unwrap_or_else(|| self.slot_by_content(text));
        match self.numbers[slot] {
            0 => self.add(slot, text),
            known => known,
        }
    }

    #[inline(always)]
    fn add(&mut self, slot: usize, text: &'m [u8]) -> u32 {
        self.table.push(text);
        self.numbers[slot] = self.table.len() as u32;
        self.table.len() as u32
    }

    fn slot_by_address(&self, text: &[u8]) -> Option<usize> {
        let chunk = self.chunk?;
        let position = chunk.window.position(text);
        let number = chunk.index.strings.partition_point(|&start| start < position);
        core::ptr::eq(chunk.string_table().get(number as u32)?.as_bytes(), text).then_some(number)
    }

    fn slot_by_content(&mut self, text: &'m [u8]) -> usize {
        if let Some(chunk) = self.chunk.filter(|_| self.by_content.is_empty()) {
            self.by_content = chunk.strings().map(|text| text.as_bytes()).zip(1..).collect();
        }
        *self.by_content.entry(text).or_insert_with(|| {
            self.numbers.push(0);
            self.numbers.len() - 1
        })
    }
}
