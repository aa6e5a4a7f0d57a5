//! One function.

use core::fmt;

use format_core::code::Code;
use format_core::opcode::OpcodeTable;
use format_core::{FunctionId, Instructions, Str, counted_iterator};

use crate::read::Entry;
use crate::{Chunk, Constants, Lines, Locals, UpvalueNames, Upvalues};

const VARARG: u8 = 2;

/// A function of a chunk. `'c` borrows the [`Chunk`] and `'a` its input.
#[derive(Clone, Copy)]
pub struct Function<'c, 'a> {
    pub(crate) chunk: &'c Chunk<'a>,
    pub(crate) entry: &'c Entry,
    pub(crate) id: u32,
}

impl<'c, 'a> Function<'c, 'a> {
    /// Its place among the chunk's functions.
    #[inline]
    pub fn id(self) -> FunctionId {
        FunctionId::new(self.id)
    }

    /// Where it starts in the input, at its size.
    #[inline]
    pub fn offset(self) -> usize {
        self.chunk.offset() + self.entry.start as usize
    }

    /// The function as stored, from its size on. Its children lie before it.
    #[inline]
    pub fn bytes(self) -> &'a [u8] {
        let Entry { start, debug, debug_size, .. } = *self.entry;
        self.chunk.window.part(start, (debug + debug_size - start) as usize)
    }

    /// The chunk's source name, unless it is stripped.
    #[inline]
    pub fn source(self) -> Option<Str<'a>> {
        self.chunk.source()
    }

    /// The line on which it starts: 0 for a main function and without debug data.
    #[inline]
    pub fn line_defined(self) -> u32 {
        if self.entry.has_debug_data() { self.entry.first_line } else { 0 }
    }

    /// The line on which it ends, unless the function has no debug data.
    #[inline]
    pub fn last_line_defined(self) -> Option<u32> {
        let last = self.entry.first_line.wrapping_add(self.entry.line_span);
        self.entry.has_debug_data().then_some(last)
    }

    /// The number of named parameters.
    #[inline]
    pub fn parameter_count(self) -> u32 {
        self.entry.parameters.into()
    }

    /// Whether it takes `...`.
    #[inline]
    pub fn is_vararg(self) -> bool {
        self.entry.flags & VARARG != 0
    }

    /// The flags as stored: 1 has children, 2 vararg, 4 FFI and 0x80 bit operators.
    #[inline]
    pub fn flags(self) -> u8 {
        self.entry.flags
    }

    /// The number of registers.
    #[inline]
    pub fn frame_size(self) -> u32 {
        self.entry.frame_size.into()
    }

    /// The number of upvalues.
    #[inline]
    pub fn upvalue_count(self) -> u32 {
        self.entry.upvalues.into()
    }

    /// The instructions as stored, in the chunk's byte order.
    #[inline]
    pub fn code(self) -> &'a [u8] {
        self.chunk.window.part(self.entry.code, self.entry.words as usize * 4)
    }

    /// Where the instructions start in the input.
    #[inline]
    pub fn code_offset(self) -> usize {
        self.chunk.offset() + self.entry.code as usize
    }

    /// The number of stored instructions. LuaJIT adds a function header before them as it loads.
    #[inline]
    pub fn word_count(self) -> u32 {
        self.entry.words
    }

    /// The instructions, decoded as they are asked for.
    #[inline]
    pub fn instructions(self) -> Instructions<'c> {
        self.instructions_under(self.chunk.opcodes())
    }

    /// The constants in file order: the objects and then the numbers.
    ///
    /// [`Operand::meaning`](crate::Operand::meaning) gives places in this order, though the stored
    /// operands count the objects backwards and the numbers on their own.
    #[inline]
    pub fn constants(self) -> Constants<'c, 'a> {
        Constants::new(self, self.upvalues_position() + 2 * self.upvalue_count())
    }

    /// How many of the constants are objects: strings, children, tables and FFI values.
    #[inline]
    pub fn object_constant_count(self) -> u32 {
        self.entry.objects
    }

    /// The functions directly inside it, in file order, which is the order of the source.
    #[inline]
    pub fn children(self) -> Children<'c, 'a> {
        Children { chunk: self.chunk, next: self.entry.first_child, left: self.entry.children }
    }

    /// What each upvalue captures.
    #[inline]
    pub fn upvalues(self) -> Upvalues<'a> {
        let rest = self.chunk.window.from(self.upvalues_position());
        Upvalues::new(rest, self.upvalue_count(), self.chunk.byte_order())
    }

    /// The line of each instruction. Empty without debug data.
    #[inline]
    pub fn lines(self) -> Lines<'a> {
        Lines::new(self)
    }

    /// The local variables, in the order of their declaration. Empty without debug data.
    #[inline]
    pub fn locals(self) -> Locals<'a> {
        Locals::new(self)
    }

    /// The name of each upvalue. Empty without debug data.
    #[inline]
    pub fn upvalue_names(self) -> UpvalueNames<'a> {
        UpvalueNames::new(self)
    }

    /// The unused bytes at the end of the debug data. Compilers leave none, and LuaJIT ignores them.
    pub fn leftover(self) -> &'a [u8] {
        let Entry { debug, debug_size, .. } = *self.entry;
        if !self.entry.has_debug_data() {
            return &[];
        }
        let mut locals = self.locals();
        locals.by_ref().for_each(drop);
        let after_terminator = self.chunk.window.position(locals.rest) + 1;
        self.chunk.window.part(after_terminator, (debug + debug_size - after_terminator) as usize)
    }

    #[inline]
    fn upvalues_position(self) -> u32 {
        self.entry.code + 4 * self.entry.words
    }

    #[inline]
    fn instructions_under(self, table: &'c OpcodeTable) -> Instructions<'c> {
        Instructions::new(self.code(), table, self.chunk.byte_order(), 4)
            .with_object_constants(self.entry.objects)
    }

    /// The code as `table` reads it, with the bounds of its operands.
    #[doc(hidden)]
    #[inline]
    pub fn code_under(self, table: &'c OpcodeTable) -> Code<'c> {
        Code {
            instructions: self.instructions_under(table),
            words: self.entry.words,
            registers: self.frame_size(),
            parameters: self.parameter_count(),
            constants: self.entry.objects + self.entry.numbers,
            upvalues: self.upvalue_count(),
            children: self.entry.children,
        }
    }
}

impl fmt::Debug for Function<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Function")
            .field("id", &self.id)
            .field("offset", &self.offset())
            .field("words", &self.word_count())
            .finish_non_exhaustive()
    }
}

/// The functions directly inside another.
#[derive(Clone, Debug)]
pub struct Children<'c, 'a> {
    chunk: &'c Chunk<'a>,
    next: u32,
    left: u32,
}

counted_iterator!(Children<'c, 'a>, Function<'c, 'a>, |this| {
    let child = this.chunk.function(FunctionId::new(this.next))?;
    this.next = child.entry.next_sibling;
    Some(child)
});
