//! The few differences between dialects that their opcode tables do not express.

use crate::{Chunk, Format, Function, FunctionId};

#[derive(Clone, Copy, Debug)]
pub(super) struct Dialect {
    pub(super) format: Format,
    /// The version byte of PUC Lua, such as 0x54. It is 0 in the other formats.
    pub(super) lua: u8,
}

impl Dialect {
    pub(super) fn of(chunk: &Chunk<'_>) -> Self {
        let lua = match chunk {
            #[cfg(feature = "lua5x")]
            Chunk::Lua(chunk) => chunk.version().number(),
            #[allow(unreachable_patterns)]
            _ => 0,
        };
        Self { format: chunk.format(), lua }
    }

    /// Whether globals are fields of the upvalue `_ENV`.
    pub(super) fn has_env(self) -> bool {
        self.lua >= 0x52
    }

    /// Whether the words after a closure instruction, and not descriptors, say what it captures.
    pub(super) fn captures_follow(self) -> bool {
        self.format != Format::LuaJit && !self.has_env()
    }
}

/// Every function, each before all that it can make a closure of.
pub(super) fn outermost_first<'c, 'a>(
    chunk: &'c Chunk<'a>,
) -> impl DoubleEndedIterator<Item = Function<'c, 'a>> {
    let (count, in_order) = (chunk.functions().len() as u32, chunk.format() == Format::Lua);
    let id = move |n| FunctionId::new(if in_order { n } else { count - 1 - n });
    (0..count).filter_map(move |n| chunk.function(id(n)))
}
