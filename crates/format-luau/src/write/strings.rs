//! The string table of the output, which is gathered while the functions are encoded.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use super::output::{put_count, put_sized};
use crate::Chunk;

/// Numbers strings in the order in which they are first asked for, as the compiler does.
///
/// A string of the input is known by its number or address, so a long one costs nothing however
/// often it is named. Any other is known by its content. Each has a slot: 0 is for no string, the
/// input's numbers come next, and then the others.
pub(super) struct Strings<'m> {
    chunk: Option<&'m Chunk<'m>>,
    /// Where each string of the input starts.
    positions: &'m [u32],
    others: Vec<&'m [u8]>,
    /// The output's number for each slot, or 0.
    numbers: Vec<u32>,
    /// The slot of each string. It is filled only once a string comes from elsewhere.
    by_content: BTreeMap<&'m [u8], usize>,
    /// The slots in the order of the output.
    table: Vec<u32>,
}

impl<'m> Strings<'m> {
    pub(super) fn new(chunk: Option<&'m Chunk<'m>>, keeps_all: bool) -> Self {
        let positions = chunk.map_or(&[][..], |chunk| &chunk.index.strings);
        let slots = 0..positions.len() as u32 + 1;
        let (numbers, table) = match keeps_all {
            true => (slots.clone().collect(), slots.skip(1).collect()),
            false => (vec![0; slots.len()], Vec::with_capacity(positions.len())),
        };
        Self { chunk, positions, others: Vec::new(), numbers, by_content: BTreeMap::new(), table }
    }

    pub(super) fn len(&self) -> usize {
        self.table.len()
    }

    /// The number in the output of what the input calls `number`. Both use 0 for no string.
    #[inline(always)]
    pub(super) fn stored(&mut self, number: u32) -> u32 {
        if (1..=self.positions.len()).contains(&(number as usize)) {
            self.number(number as usize)
        } else {
            0
        }
    }

    pub(super) fn optional(&mut self, text: Option<&'m [u8]>) -> u32 {
        text.map_or(0, |text| self.text(text))
    }

    pub(super) fn text(&mut self, text: &'m [u8]) -> u32 {
        let slot = self.slot_by_address(text).unwrap_or_else(|| self.slot_by_content(text));
        self.number(slot)
    }

    #[inline(always)]
    fn number(&mut self, slot: usize) -> u32 {
        let number = &mut self.numbers[slot];
        if *number == 0 {
            self.table.push(slot as u32);
            *number = self.table.len() as u32;
        }
        *number
    }

    /// The most bytes that the table can take.
    pub(super) fn room(&self) -> usize {
        let stored = self.chunk.map_or(0, |chunk| chunk.index.userdata_types as usize);
        5 + stored + self.others.iter().map(|text| 5 + text.len()).sum::<usize>()
    }

    /// Strings that are neighbours in the input too are copied together, as most are.
    pub(super) fn put_table(&self, out: &mut Vec<u8>) {
        put_count(out, self.table.len());
        let (input, mut run) = (self.chunk.map_or(&[][..], Chunk::bytes), 0..0);
        for &slot in &self.table {
            let index = slot as usize - 1;
            let start = self.positions.get(index).map(|&start| start as usize);
            match start.map(|start| (start, input[start])) {
                Some((start, length @ ..0x80)) => {
                    if start != run.end {
                        out.extend_from_slice(&input[core::mem::replace(&mut run, start..start)]);
                    }
                    run.end += 1 + usize::from(length);
                }
                _ => {
                    out.extend_from_slice(&input[core::mem::take(&mut run)]);
                    let stored = self.chunk.and_then(|chunk| chunk.string_table().get(slot));
                    let other = || self.others[index - self.positions.len()];
                    put_sized(out, stored.map_or_else(other, |text| text.as_bytes()));
                }
            }
        }
        out.extend_from_slice(&input[run]);
    }

    fn slot_by_address(&self, text: &[u8]) -> Option<usize> {
        let chunk = self.chunk?;
        let position = chunk.window.position(text);
        let number = self.positions.partition_point(|&start| start < position);
        core::ptr::eq(chunk.string_table().get(number as u32)?.as_bytes(), text).then_some(number)
    }

    fn slot_by_content(&mut self, text: &'m [u8]) -> usize {
        if let Some(chunk) = self.chunk.filter(|_| self.by_content.is_empty()) {
            self.by_content = chunk.strings().map(|text| text.as_bytes()).zip(1..).collect();
        }
        *self.by_content.entry(text).or_insert_with(|| {
            self.others.push(text);
            self.numbers.push(0);
            self.numbers.len() - 1
        })
    }
}
