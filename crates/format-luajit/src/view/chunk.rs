//! The chunk as a whole.

use core::fmt;

use format_core::code::Numbering;
use format_core::input::{AnomalyLog, Window};
use format_core::opcode::OpcodeTable;
use format_core::{Anomaly, ByteOrder, FunctionId, Str, Variant, counted_iterator};

use crate::read::{Header, Index};
use crate::{Function, Version};

/// A checked LuaJIT chunk, which borrows its input.
#[derive(Clone)]
pub struct Chunk<'a> {
    pub(crate) window: Window<'a>,
    pub(crate) header: Header<'a>,
    pub(crate) index: Index,
    pub(crate) numbering: Numbering,
    pub(crate) anomalies: AnomalyLog,
}

impl<'a> Chunk<'a> {
    /// The dump version.
    #[inline]
    pub fn version(&self) -> Version {
        self.header.version
    }

    /// The build that wrote the chunk.
    #[inline]
    pub fn variant(&self) -> Variant {
        self.numbering.variant().unwrap_or(Variant::Stock)
    }

    /// Where the chunk starts in the input.
    #[inline]
    pub fn offset(&self) -> usize {
        self.window.start()
    }

    /// The chunk itself, without the bytes before and after it.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        self.window.bytes
    }

    /// The number of input bytes after the chunk.
    #[inline]
    pub fn trailing(&self) -> usize {
        self.window.trailing()
    }

    /// What no compiler writes, but the machine loads all the same, by offset.
    #[inline]
    pub fn anomalies(&self) -> &[Anomaly] {
        self.anomalies.as_slice()
    }

    /// The bytes before the version byte.
    #[inline]
    pub fn signature(&self) -> &'a [u8] {
        self.window.part(0, self.header.signature_len.into())
    }

    /// The header's flags as stored: 1 big-endian, 2 stripped, 4 FFI, 8 two-slot frames and
    /// 16 bit operators.
    #[inline]
    pub fn flags(&self) -> u32 {
        self.header.flags.into()
    }

    /// The byte order of instructions, upvalue descriptors and line numbers.
    #[inline]
    pub fn byte_order(&self) -> ByteOrder {
        self.header.byte_order()
    }

    /// Whether no function has debug data.
    ///
    /// A stripped chunk that was loaded and dumped again has none, though its header lacks the flag.
    #[inline]
    pub fn is_stripped(&self) -> bool {
        self.header.name.is_none() || self.index.entries.iter().all(|entry| !entry.has_debug_data())
    }

    /// Whether a call leaves a slot free between the function and its arguments, as in a 64-bit
    /// build of LuaJIT 2.1.
    #[inline]
    pub fn has_two_slot_frames(&self) -> bool {
        self.header.has_two_slot_frames()
    }

    /// Whether the header asks for the FFI, which 64-bit integer and complex constants need.
    #[inline]
    pub fn uses_ffi(&self) -> bool {
        self.header.flags & Header::FFI != 0
    }

    /// Whether the header asks for the opcodes of the bit operators.
    #[inline]
    pub fn uses_bit_operators(&self) -> bool {
        self.header.flags & Header::BIT_OPERATORS != 0
    }

    /// The source name, such as `@main.lua`, which all functions share. Stripping removes it.
    #[inline]
    pub fn source(&self) -> Option<Str<'a>> {
        self.header.name.map(|name| self.window.origin.string(name))
    }

    /// Every function in file order: each after its children, and the main function last.
    #[inline]
    pub fn functions(&self) -> Functions<'_, 'a> {
        Functions { chunk: self, left: self.index.entries.len() as u32 }
    }

    /// The function at a place in file order, in constant time.
    #[inline]
    pub fn function(&self, id: FunctionId) -> Option<Function<'_, 'a>> {
        let entry = self.index.entries.get(id.index())?;
        Some(Function { chunk: self, entry, id: id.get() })
    }

    /// The outermost function.
    #[inline]
    pub fn main(&self) -> Function<'_, 'a> {
        self.indexed(self.index.entries.len() as u32 - 1)
    }

    /// The stored instructions of all functions. It takes one step for each function.
    #[inline]
    pub fn word_count(&self) -> usize {
        self.index.entries.iter().map(|entry| entry.words as usize).sum()
    }

    /// The constants of all functions, children included. It takes one step for each function.
    #[inline]
    pub fn constant_count(&self) -> usize {
        self.index.entries.iter().map(|entry| (entry.objects + entry.numbers) as usize).sum()
    }

    #[doc(hidden)]
    #[inline]
    pub fn opcodes(&self) -> &OpcodeTable {
        self.numbering.table()
    }

    #[doc(hidden)]
    #[inline]
    pub fn log(&self) -> &AnomalyLog {
        &self.anomalies
    }

    #[doc(hidden)]
    pub fn log_mut(&mut self) -> &mut AnomalyLog {
        &mut self.anomalies
    }

    /// A function whose number comes from the index itself.
    #[inline]
    pub(crate) fn indexed(&self, id: u32) -> Function<'_, 'a> {
        Function { chunk: self, entry: &self.index.entries[id as usize], id }
    }
}

impl fmt::Debug for Chunk<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Chunk")
            .field("version", &self.version())
            .field("variant", &self.variant())
            .field("flags", &self.flags())
            .field("offset", &self.offset())
            .field("size", &self.bytes().len())
            .field("functions", &self.functions().len())
            .finish_non_exhaustive()
    }
}

/// The functions of a chunk, in file order.
#[derive(Clone, Debug)]
pub struct Functions<'c, 'a> {
    chunk: &'c Chunk<'a>,
    left: u32,
}

counted_iterator!(Functions<'c, 'a>, Function<'c, 'a>, |this| {
    let count = this.chunk.index.entries.len() as u32;
    this.chunk.function(FunctionId::new(count - 1 - this.left))
});
