//! One function.

use core::fmt;

use format_core::code::Code;
use format_core::opcode::OpcodeTable;
use format_core::{FunctionId, Instructions, Str, counted_iterator};

use crate::read::index::Record;
use crate::{Chunk, Version};

/// A function of a chunk. What it lends for `'a` outlives the chunk.
#[derive(Clone, Copy)]
pub struct Function<'c, 'a> {
    pub(crate) chunk: &'c Chunk<'a>,
    pub(crate) record: &'c Record,
    pub(crate) id: FunctionId,
}

impl<'c, 'a> Function<'c, 'a> {
    /// The function's place in its chunk.
    #[inline]
    pub fn id(self) -> FunctionId {
        self.id
    }

    /// Where the function starts in the input.
    #[inline]
    pub fn offset(self) -> usize {
        self.chunk.offset() + self.record.start as usize
    }

    /// The source name as the loader gives it, such as `@main.lua`. Except in Lua 5.2 and 5.5, a
    /// function that stores none has its parent's.
    #[inline]
    pub fn source(self) -> Option<Str<'a>> {
        self.chunk.any_string(self.chunk.window.from(self.record.source))?.1
    }

    /// The source name, unless it is inherited.
    pub fn stored_source(self) -> Option<Str<'a>> {
        (self.record.source >= self.record.start).then(|| self.source())?
    }

    /// The line on which the definition starts; 0 for a whole file.
    #[inline]
    pub fn line_defined(self) -> u32 {
        self.record.first_line
    }

    /// The line on which the definition ends. Lua 5.0 does not store it.
    #[inline]
    pub fn last_line_defined(self) -> Option<u32> {
        (self.chunk.version() > Version::Lua50).then_some(self.record.last_line)
    }

    /// The number of named parameters.
    #[inline]
    pub fn parameter_count(self) -> u32 {
        self.record.parameters.into()
    }

    /// Whether the function takes `...`.
    #[inline]
    pub fn is_vararg(self) -> bool {
        let vararg_bits = if self.chunk.version() == Version::Lua55 { 3 } else { u8::MAX };
        self.record.flags & vararg_bits != 0
    }

    /// The vararg byte as stored.
    ///
    /// In Lua 5.1, bit 1 declares `arg`, 2 takes `...` and 4 fills `arg`. Lua 5.3.2 and 5.3.3
    /// write 2 when `...` is never used. In Lua 5.5, 1 hides the varargs and 2 puts them in a table.
    #[inline]
    pub fn flags(self) -> u8 {
        self.record.flags
    }

    /// The number of registers.
    #[inline]
    pub fn frame_size(self) -> u32 {
        self.record.frame.into()
    }

    /// The number of upvalues.
    #[inline]
    pub fn upvalue_count(self) -> u32 {
        self.record.upvalues.count
    }

    /// The code as stored, in the chunk's byte order and instruction width.
    #[inline]
    pub fn code(self) -> &'a [u8] {
        let length = self.record.code.count as usize * usize::from(self.chunk.layout.instruction);
        self.chunk.window.part(self.record.code.at, length)
    }

    /// Where the code starts in the input.
    #[inline]
    pub fn code_offset(self) -> usize {
        self.chunk.offset() + self.record.code.at as usize
    }

    /// The number of words of code, data words included.
    #[inline]
    pub fn word_count(self) -> u32 {
        self.record.code.count
    }

    /// The instructions.
    #[inline(always)]
    pub fn instructions(self) -> Instructions<'c> {
        self.instructions_under(self.chunk.opcodes()).previewed()
    }

    /// The functions defined directly inside this one.
    #[inline]
    pub fn children(self) -> Children<'c, 'a> {
        Children { chunk: self.chunk, next: self.id.get() + 1, left: self.record.child_count }
    }

    #[inline]
    fn instructions_under(self, table: &'c OpcodeTable) -> Instructions<'c> {
        Instructions::new(
            self.code(),
            table,
            self.chunk.layout.order,
            self.chunk.layout.instruction,
        )
    }

    #[doc(hidden)]
    #[inline]
    pub fn code_under(self, table: &'c OpcodeTable) -> Code<'c> {
        Code {
            instructions: self.instructions_under(table),
            words: self.word_count(),
            registers: self.frame_size(),
            parameters: self.parameter_count(),
            constants: self.record.constants.count,
            upvalues: self.upvalue_count(),
            children: self.record.child_count,
        }
    }
}

impl fmt::Debug for Function<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Function")
            .field("id", &self.id)
            .field("offset", &self.offset())
            .finish_non_exhaustive()
    }
}

/// The functions defined directly inside another.
#[derive(Clone, Debug)]
pub struct Children<'c, 'a> {
    chunk: &'c Chunk<'a>,
    next: u32,
    left: u32,
}

counted_iterator!(Children<'c, 'a>, Function<'c, 'a>, |this| {
    let child = this.chunk.function(FunctionId::new(this.next))?;
    this.next = child.record.next;
    Some(child)
});
