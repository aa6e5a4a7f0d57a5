//! A function's code as little-endian words, which is how nearly every file has it.

use alloc::vec::Vec;

use crate::{ByteOrder, Chunk, Function, Instructions};

pub(super) type Word = [u8; 4];

/// The word at `pc`, with the next above it.
#[inline]
pub(super) fn pair_at(words: &[Word], pc: usize) -> Option<u64> {
    let pair = words.get(pc..)?.first_chunk::<2>()?;
    Some(u64::from_le_bytes(*pair.as_flattened().first_chunk()?))
}

#[inline]
pub(super) fn word_at(words: &[Word], pc: u32) -> Option<u32> {
    words.get(pc as usize).map(|&word| u32::from_le_bytes(word))
}

pub(super) struct Words<'c, 'a> {
    chunk: &'c Chunk<'a>,
    order: ByteOrder,
    width: u8,
    converted: Vec<Word>,
}

impl<'c, 'a> Words<'c, 'a> {
    pub(super) fn new(chunk: &'c Chunk<'a>) -> Self {
        let (order, width) = (chunk.layout().byte_order(), chunk.layout().instruction_size());
        Self { chunk, order, width, converted: Vec::new() }
    }

    /// For access by pc, which needs none of what makes a loop over Lua 5.1 fast.
    #[inline]
    pub(super) fn instructions(&self, function: Function<'c, 'a>) -> Instructions<'c> {
        match self.chunk.format() {
            crate::Format::Lua => {
                Instructions::new(function.code(), self.chunk.opcodes(), self.order, self.width)
            }
            _ => function.instructions(),
        }
    }

    /// Some word follows the last, so that each can be read with the next.
    #[inline]
    pub(super) fn of(&mut self, function: Function<'c, 'a>) -> &[Word] {
        let rest = &self.chunk.bytes()[function.code_offset() - self.chunk.offset()..];
        match rest.as_chunks().0.get(..=function.word_count() as usize) {
            Some(words) if (self.order, self.width) == (ByteOrder::Little, 4) => words,
            _ => self.convert(function),
        }
    }

    #[inline(never)]
    fn convert(&mut self, function: Function<'c, 'a>) -> &[Word] {
        let (code, stored) = (self.instructions(function), function.code().as_chunks().0);
        self.converted.clear();
        if (self.order, self.width) == (ByteOrder::Big, 4) {
            self.converted.extend(stored.iter().map(|&it| u32::from_be_bytes(it).to_le_bytes()));
        } else {
            let words = (0..function.word_count()).filter_map(|pc| code.word_at(pc));
            self.converted.extend(words.map(u32::to_le_bytes));
        }
        self.converted.push([0; 4]);
        &self.converted
    }
}
