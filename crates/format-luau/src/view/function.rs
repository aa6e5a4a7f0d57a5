//! One function, its children and its feedback slots.

use core::fmt;

use format_core::code::Code;
use format_core::grammar::decode;
use format_core::opcode::OpcodeTable;
use format_core::{ByteOrder, ConstantIndex, FunctionId, Instructions, Pc, Str, counted_iterator};

use super::{counted, varint};
use crate::read::debug::{self, StoredLines};
use crate::read::function::{Entry, INLINABLE, feedback_and_cost, feedback_slot};
use crate::read::types;
use crate::{Chunk, Constants, Lines, Locals, TypeInfo, UpvalueNames};

/// A function of a chunk. `'c` is the chunk's lifetime, and `'a` the input's.
#[derive(Clone, Copy)]
pub struct Function<'c, 'a> {
    pub(crate) chunk: &'c Chunk<'a>,
    pub(crate) entry: &'c Entry,
    pub(super) id: FunctionId,
}

impl<'c, 'a> Function<'c, 'a> {
    /// The function's place in the file, by which closure constants and parents refer to it.
    #[inline]
    pub fn id(self) -> FunctionId {
        self.id
    }

    /// Where the function's header starts in the input.
    #[inline]
    pub fn offset(self) -> usize {
        self.chunk.offset() + self.entry.header as usize
    }

    /// The name that it was declared with, from the debug data.
    #[inline]
    pub fn name(self) -> Option<Str<'a>> {
        self.chunk.string_table().get(self.line_and_name().1)
    }

    /// The line on which the definition starts. Version 1 does not store it, and gives 0.
    #[inline]
    pub fn line_defined(self) -> u32 {
        self.line_and_name().0
    }

    /// The number of registers.
    #[inline]
    pub fn frame_size(self) -> u32 {
        self.header()[0].into()
    }

    /// The number of named parameters.
    #[inline]
    pub fn parameter_count(self) -> u32 {
        self.header()[1].into()
    }

    /// The number of upvalues. The `CAPTURE` instructions of a parent say what they are.
    #[inline]
    pub fn upvalue_count(self) -> u32 {
        self.header()[2].into()
    }

    /// Whether the function takes `...`.
    #[inline]
    pub fn is_vararg(self) -> bool {
        self.header()[3] != 0
    }

    /// The `LuauProtoFlag` byte, or 0 before version 4.
    #[inline]
    pub fn flags(self) -> u8 {
        let stored = self.at(self.entry.header).get(4);
        stored.copied().filter(|_| self.chunk.version().has_types()).unwrap_or(0)
    }

    /// Whether this is the main function of a module marked `--!native`.
    #[inline]
    pub fn is_native_module(self) -> bool {
        self.flags() & 1 != 0
    }

    /// Whether the compiler judged the function not worth compiling to native code.
    #[inline]
    pub fn is_native_cold(self) -> bool {
        self.flags() & 1 << 1 != 0
    }

    /// Whether the function is marked `@native`, or is the main function of a module that has one.
    #[inline]
    pub fn is_native_function(self) -> bool {
        self.flags() & 1 << 2 != 0
    }

    /// Whether the VM may inline the function.
    #[inline]
    pub fn is_inlinable(self) -> bool {
        self.flags() & INLINABLE != 0
    }

    /// Whether this is a main function that returns the table of its `export` statements.
    #[inline]
    pub fn uses_export(self) -> bool {
        self.flags() & 1 << 4 != 0
    }

    /// The types of parameters, upvalues and locals, as far as the compiler stored them.
    #[inline]
    pub fn type_info(self) -> TypeInfo<'a> {
        self.type_block().1
    }

    /// The instruction words as they are stored: four bytes each, little-endian.
    #[inline]
    pub fn code(self) -> &'a [u8] {
        self.chunk.window.part(self.entry.code, self.entry.words as usize * 4)
    }

    /// Where the code starts in the input.
    #[inline]
    pub fn code_offset(self) -> usize {
        self.chunk.offset() + self.entry.code as usize
    }

    /// The number of instruction words, AUX words included.
    #[inline]
    pub fn word_count(self) -> u32 {
        self.entry.words
    }

    /// The instructions, each with its AUX word.
    #[inline]
    pub fn instructions(self) -> Instructions<'c> {
        Instructions::new(self.code(), self.chunk.opcodes(), ByteOrder::Little, 4)
    }

    /// The constants. Collect them to look one up by its index.
    #[inline]
    pub fn constants(self) -> Constants<'c, 'a> {
        let (rest, left) = self.constant_table();
        Constants { strings: self.chunk.string_table(), rest, left, dialect: self.chunk.dialect }
    }

    /// The functions that `NEWCLOSURE` can name. One function can have several parents.
    ///
    /// The machine cannot use an entry that names no earlier function. Such an entry is an
    /// [anomaly](Chunk::anomalies), and the first function stands in for it to keep the others in place.
    #[inline]
    pub fn children(self) -> Children<'c, 'a> {
        let (rest, left) = counted(self.at(self.entry.children));
        let parent = self.id.get();
        Children { chunk: self.chunk, parent, rest, left: if parent == 0 { 0 } else { left } }
    }

    /// The line of each word, AUX words included; empty if the function is stripped.
    #[inline]
    pub fn lines(self) -> Lines<'a> {
        Lines::new(self.stored_lines().unwrap_or_default())
    }

    /// Lines are stored as offsets from a base, which two to the power of this many words share.
    pub fn line_gap_log2(self) -> Option<u8> {
        self.stored_lines().map(|lines| lines.gap_log2)
    }

    /// The local variables, each with its register.
    #[inline]
    pub fn locals(self) -> Locals<'c, 'a> {
        let (rest, left) = self.variable_table(self.entry.variables + 1);
        Locals { strings: self.chunk.string_table(), rest, left }
    }

    /// The names of the upvalues; empty unless the chunk has full debug data.
    #[inline]
    pub fn upvalue_names(self) -> UpvalueNames<'c, 'a> {
        let (rest, left) = self.variable_table(self.entry.upvalue_names);
        UpvalueNames { strings: self.chunk.string_table(), rest, left }
    }

    /// The slots in which the VM gathers statistics, from version 11.
    #[inline]
    pub fn feedback_slots(self) -> FeedbackSlots<'a> {
        let table = if self.chunk.dialect.feedback { self.at(self.entry.feedback) } else { &[] };
        let (rest, left) = counted(table);
        FeedbackSlots { rest, left }
    }

    /// The packed cost model of an inlinable function, from version 12.
    pub fn cost(self) -> Option<u64> {
        self.cost_and_leftover().0
    }

    /// Bytes within the function's declared size that follow all known fields. Loaders skip them.
    pub fn leftover(self) -> &'a [u8] {
        self.cost_and_leftover().1
    }

    /// Another function of its chunk.
    #[doc(hidden)]
    #[inline]
    pub fn sibling(self, id: FunctionId) -> Option<Self> {
        self.chunk.function(id)
    }

    /// A string of its chunk, by its number from 1.
    #[doc(hidden)]
    #[inline]
    pub fn string(self, number: u32) -> Option<Str<'a>> {
        self.chunk.string_table().get(number)
    }

    /// The code as `table` reads it, with the bounds of its operands.
    #[doc(hidden)]
    #[inline(always)]
    pub fn code_under(self, table: &'c OpcodeTable) -> Code<'c> {
        Code {
            instructions: Instructions::new(self.code(), table, ByteOrder::Little, 4),
            words: self.word_count(),
            registers: self.frame_size(),
            parameters: self.parameter_count(),
            constants: self.constant_table().1,
            upvalues: self.upvalue_count(),
            children: self.children().left,
        }
    }
}

impl<'a> Function<'_, 'a> {
    #[inline(always)]
    fn at(self, position: u32) -> &'a [u8] {
        self.chunk.window.from(position)
    }

    #[inline(always)]
    fn constant_table(self) -> (&'a [u8], u32) {
        counted(self.at(self.entry.code + self.entry.words * 4))
    }

    /// Frame size, parameters, upvalues and the vararg byte.
    #[inline]
    pub(crate) fn header(self) -> [u8; 4] {
        self.at(self.entry.header).first_chunk().copied().unwrap_or_default()
    }

    /// The type information as stored, and as read.
    pub(crate) fn type_block(self) -> (&'a [u8], TypeInfo<'a>) {
        let mut rest =
            if self.chunk.version().has_types() { self.at(self.entry.header + 5) } else { &[] };
        let version = self.chunk.dialect.types_version;
        decode(&mut rest, |input| types::block(input, version)).unwrap_or_default()
    }

    /// The line defined and the number of the name.
    #[inline]
    pub(crate) fn line_and_name(self) -> (u32, u32) {
        let mut rest = self.at(self.entry.line_defined);
        let line = if self.chunk.version().has_line_defined() { varint(&mut rest) } else { None };
        (line.unwrap_or(0), varint(&mut rest).unwrap_or(0))
    }

    #[inline]
    pub(crate) fn stored_lines(self) -> Option<StoredLines<'a>> {
        decode(
            &mut self.at(self.entry.lines),
            #[inline(always)]
            |input| debug::lines(input, self.entry.words),
        )?
    }

    #[inline]
    pub(crate) fn has_lines(self) -> bool {
        self.entry.variables > self.entry.lines + 1
    }

    #[inline]
    pub(crate) fn has_variables(self) -> bool {
        self.entry.feedback > self.entry.variables + 1
    }

    #[inline]
    fn variable_table(self, position: u32) -> (&'a [u8], u32) {
        if self.has_variables() { counted(self.at(position)) } else { (&[], 0) }
    }

    #[inline]
    pub(crate) fn cost_and_leftover(self) -> (Option<u64>, &'a [u8]) {
        let length = self.entry.end - self.entry.feedback;
        // Most have neither, and end with the count of their feedback slots if they have one.
        if length <= self.chunk.dialect.feedback.into() {
            return (None, &[]);
        }
        let mut tail = self.chunk.window.part(self.entry.feedback, length as usize);
        let (dialect, flags) = (self.chunk.dialect, self.flags());
        let cost = decode(&mut tail, |input| feedback_and_cost(input, dialect, flags, u32::MAX));
        cost.map_or((None, &[]), |cost| (cost, tail))
    }
}

impl fmt::Debug for Function<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Function")
            .field("id", &self.id.get())
            .field("name", &self.name())
            .field("words", &self.word_count())
            .finish_non_exhaustive()
    }
}

/// The children of a function.
#[derive(Clone, Debug)]
pub struct Children<'c, 'a> {
    chunk: &'c Chunk<'a>,
    parent: u32,
    rest: &'a [u8],
    left: u32,
}

counted_iterator!(Children<'c, 'a>, Function<'c, 'a>, |this| {
    let id = varint(&mut this.rest)?;
    this.chunk.function(FunctionId::new(if id < this.parent { id } else { 0 }))
});

/// What the VM gathers statistics on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FeedbackSlot {
    /// The callee of the `CALLFB` at this pc. A slot of an undefined kind reads as one at the
    /// highest pc, where no call can be.
    Call(Pc),
    /// The class given to a `CONSTRUCT`, whose fields have the shape of this table constant.
    Construct(ConstantIndex),
}

/// The feedback slots of a function.
#[derive(Clone, Debug)]
pub struct FeedbackSlots<'a> {
    rest: &'a [u8],
    left: u32,
}

counted_iterator!(FeedbackSlots<'a>, FeedbackSlot, |this| {
    decode(&mut this.rest, |input| feedback_slot(input, u32::MAX))
});
