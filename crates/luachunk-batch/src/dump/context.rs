//! What every part of the document is made from.

use luachunk::{Chunk, UpvalueTable};

use super::stream::LongStrings;

pub(super) struct Context<'x> {
    pub chunk: &'x Chunk<'x>,
    pub upvalues: UpvalueTable<'x>,
    pub strings: LongStrings,
}

impl<'x> Context<'x> {
    pub(super) fn new(chunk: &'x Chunk<'x>) -> Self {
        Self { chunk, upvalues: chunk.upvalue_table(), strings: LongStrings::default() }
    }
}
