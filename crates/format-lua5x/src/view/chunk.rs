//! The whole chunk.

use core::fmt;

use format_core::code::Numbering;
use format_core::input::{AnomalyLog, Window};
use format_core::opcode::OpcodeTable;
use format_core::{Anomaly, FunctionId, Variant, counted_iterator};

use crate::read::index::Index;
use crate::read::usual::Usual;
use crate::{Function, Layout, Version};

/// A checked chunk that borrows from its input.
#[derive(Clone)]
pub struct Chunk<'a> {
    pub(crate) window: Window<'a>,
    pub(crate) layout: Layout,
    pub(crate) usual: Usual,
    pub(crate) header_len: u32,
    pub(crate) numbering: Numbering,
    pub(crate) anomalies: AnomalyLog,
    pub(crate) index: Index,
}

impl<'a> Chunk<'a> {
    /// The version of Lua.
    #[inline]
    pub fn version(&self) -> Version {
        self.layout.version
    }

    /// The build that wrote the chunk.
    pub fn variant(&self) -> Variant {
        self.numbering.variant().unwrap_or(self.layout.build.variant)
    }

    /// The machine that the chunk was compiled for.
    #[inline]
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// Where the chunk starts in the input.
    #[inline]
    pub fn offset(&self) -> usize {
        self.window.start()
    }

    /// The bytes of the chunk itself. Those of a Xiaomi chunk are unmasked.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        self.window.bytes
    }

    /// The bytes of the header, from the signature to the last sample number or check byte.
    pub fn header(&self) -> &'a [u8] {
        self.window.part(0, self.header_len as usize)
    }

    /// The number of bytes in the input after the chunk.
    #[inline]
    pub fn trailing(&self) -> usize {
        self.window.trailing()
    }

    /// What no compiler writes, but the machine loads all the same, by offset.
    #[inline]
    pub fn anomalies(&self) -> &[Anomaly] {
        self.anomalies.as_slice()
    }

    /// Whether no function has lines, locals or upvalue names.
    #[inline]
    pub fn is_stripped(&self) -> bool {
        !self.index.has_debug_data
    }

    /// How many upvalues the loader gives the main closure. It is stored from Lua 5.3 on.
    pub fn closure_upvalue_count(&self) -> Option<u8> {
        let stored = self.window.from(self.header_len).first().copied();
        stored.filter(|_| self.version() >= Version::Lua53)
    }

    /// All functions in file order: each comes before its children.
    #[inline]
    pub fn functions(&self) -> Functions<'_, 'a> {
        Functions { chunk: self, next: 0, left: self.index.functions.len() as u32 }
    }

    /// The function with this place in [`functions`](Self::functions).
    #[inline]
    pub fn function(&self, id: FunctionId) -> Option<Function<'_, 'a>> {
        let record = self.index.functions.get(id.index())?;
        Some(Function { chunk: self, record, id })
    }

    /// The function that loading the chunk yields. It is the first.
    #[inline]
    pub fn main(&self) -> Function<'_, 'a> {
        self.view(0)
    }

    /// The words of code in all functions.
    pub fn word_count(&self) -> usize {
        self.functions().map(|function| function.word_count() as usize).sum()
    }

    /// The constants of all functions.
    pub fn constant_count(&self) -> usize {
        self.functions().map(|function| function.constants().len()).sum()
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

    #[doc(hidden)]
    #[inline]
    pub fn opcodes(&self) -> &OpcodeTable {
        self.numbering.table()
    }

    #[inline]
    pub(crate) fn view(&self, id: u32) -> Function<'_, 'a> {
        Function {
            chunk: self,
            record: &self.index.functions[id as usize],
            id: FunctionId::new(id),
        }
    }
}

impl fmt::Debug for Chunk<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Chunk")
            .field("version", &self.version())
            .field("variant", &self.variant())
            .field("functions", &self.functions().len())
            .finish_non_exhaustive()
    }
}

/// The functions of a chunk, in file order.
#[derive(Clone, Debug)]
pub struct Functions<'c, 'a> {
    chunk: &'c Chunk<'a>,
    next: u32,
    left: u32,
}

counted_iterator!(Functions<'c, 'a>, Function<'c, 'a>, |this| {
    this.next += 1;
    this.chunk.function(FunctionId::new(this.next - 1))
});
