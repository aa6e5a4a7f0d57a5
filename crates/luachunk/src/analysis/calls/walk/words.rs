//! A function's code as little-endian words, which is how nearly every file has it.

use alloc::vec::Vec;

use format_core::opcode::OpcodeTable;

use crate::{ByteOrder, Chunk, Format, Function, Instructions};

pub(in crate::analysis::calls) type Word = [u8; 4];

/// The word at `pc`, with the next above it.
#[inline]
pub(in crate::analysis::calls) fn pair_at(words: &[Word], pc: usize) -> Option<u64> {
    // Put this way, a loop has one comparison left to make.
    if pc >= words.len().checked_sub(1)? {
        return None;
    }
    let pair = words[pc..].first_chunk::<2>()?;
    Some(u64::from_le_bytes(*pair.as_flattened().first_chunk()?))
}

#[inline]
pub(super) fn word_at(words: &[Word], pc: u32) -> Option<u32> {
    words.get(pc as usize).map(|&word| u32::from_le_bytes(word))
}

/// How a chunk stores its code.
#[derive(Clone, Copy)]
pub(in crate::analysis::calls) struct WordLayout<'c> {
    pub opcodes: &'c OpcodeTable,
    pub format: Format,
    order: ByteOrder,
    width: u8,
}

impl<'c> WordLayout<'c> {
    /// For access by pc, which needs none of what makes a loop over Lua 5.1 fast.
    #[inline]
    pub(crate) fn instructions(self, function: Function<'c, '_>) -> Instructions<'c> {
        match self.format {
            Format::Lua => Instructions::new(function.code(), self.opcodes, self.order, self.width),
            _ => function.instructions(),
        }
    }
}

pub(in crate::analysis::calls) struct Words<'c, 'a> {
    pub layout: WordLayout<'c>,
    /// The chunk, and where it starts in the input.
    bytes: &'a [u8],
    offset: usize,
    converted: Vec<Word>,
}

impl<'c, 'a> Words<'c, 'a> {
    pub(crate) fn new(chunk: &'c Chunk<'a>) -> Self {
        let (order, width) = (chunk.layout().byte_order(), chunk.layout().instruction_size());
        let layout = WordLayout { opcodes: chunk.opcodes(), format: chunk.format(), order, width };
        Self { layout, bytes: chunk.bytes(), offset: chunk.offset(), converted: Vec::new() }
    }

    /// Some word follows the last, so that each can be read with the next.
    #[inline]
    pub(crate) fn of(&mut self, function: Function<'c, 'a>) -> &[Word] {
        let rest = self.bytes.get(function.code_offset() - self.offset..).unwrap_or_default();
        match rest.as_chunks().0.get(..=function.word_count() as usize) {
            Some(words) if (self.layout.order, self.layout.width) == (ByteOrder::Little, 4) => {
                words
            }
            _ => self.convert(function),
        }
    }

    #[inline(never)]
    fn convert(&mut self, function: Function<'c, 'a>) -> &[Word] {
        let (code, stored) = (self.layout.instructions(function), function.code().as_chunks().0);
        self.converted.clear();
        if (self.layout.order, self.layout.width) == (ByteOrder::Big, 4) {
            self.converted.extend(stored.iter().map(|&it| u32::from_be_bytes(it).to_le_bytes()));
        } else {
            let words = (0..function.word_count()).filter_map(|pc| code.word_at(pc));
            self.converted.extend(words.map(u32::to_le_bytes));
        }
        self.converted.push([0; 4]);
        &self.converted
    }
}
