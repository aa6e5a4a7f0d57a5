//! A chunk of any format.

use format_core::input::{AnomalyLog, Rivals};
use format_core::opcode::OpcodeTable;
use format_core::{Anomaly, FunctionId, Variant};

use crate::{Format, Function, Version};

/// A checked chunk that borrows from its input.
///
/// The methods give what all formats share; each variant holds the format's own, fuller view.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant)] // Boxing would cost the allocation that the inline index saves.
#[repr(u8)] // With its tag in a variant's spare bits, `?` would copy the inline index twice.
pub enum Chunk<'a> {
    /// A chunk of PUC Lua.
    #[cfg(feature = "lua5x")]
    Lua(format_lua5x::Chunk<'a>),
    /// A chunk of LuaJIT.
    #[cfg(feature = "luajit")]
    LuaJit(format_luajit::Chunk<'a>),
    /// A chunk of Luau.
    #[cfg(feature = "luau")]
    Luau(format_luau::Chunk<'a>),
    #[doc(hidden)]
    #[cfg(not(any(feature = "lua5x", feature = "luajit", feature = "luau")))]
    Never(crate::dispatch::Never<&'a ()>),
}

impl<'a> Chunk<'a> {
    /// The family of bytecode.
    #[inline]
    pub fn format(&self) -> Format {
        self.version().format()
    }

    /// The format and its version.
    #[inline]
    pub fn version(&self) -> Version {
        map_format!(self, Self => Version, |chunk| chunk.version())
    }

    /// The build that wrote the chunk.
    pub fn variant(&self) -> Variant {
        each_format!(self, Self, |chunk| chunk.variant())
    }

    /// Where the chunk starts in the input.
    #[inline]
    pub fn offset(&self) -> usize {
        each_format!(self, Self, |chunk| chunk.offset())
    }

    /// The bytes of the chunk itself.
    #[inline]
    pub fn bytes(&self) -> &'a [u8] {
        each_format!(self, Self, |chunk| chunk.bytes())
    }

    /// The number of bytes in the input after the chunk.
    #[inline]
    pub fn trailing(&self) -> usize {
        each_format!(self, Self, |chunk| chunk.trailing())
    }

    /// What no compiler writes, but the machine loads all the same, by offset.
    #[inline]
    pub fn anomalies(&self) -> &[Anomaly] {
        each_format!(self, Self, |chunk| chunk.anomalies())
    }

    /// Set when the input might be the start of another, longer chunk: the whole would be at least
    /// this long. It matters only to a scanner that has parsed a part of a file, which must then read
    /// on, as it does for [`Error::needed_len`](crate::Error::needed_len).
    ///
    /// A vendor's layout is tried when the stock one fails, as that may for want of input. So a crafted
    /// chunk can start with a harmless one.
    #[inline]
    pub fn needed_len(&self) -> Option<u64> {
        self.rivals().needed_len()
    }

    /// Whether the debug data was left out.
    pub fn is_stripped(&self) -> bool {
        each_format!(self, Self, |chunk| chunk.is_stripped())
    }

    /// All functions in file order. In PUC Lua each comes before its children, and in the other
    /// formats after them.
    #[inline]
    pub fn functions(&self) -> Functions<'_, 'a> {
        Functions(map_format!(self, Self => AnyFunctions, |chunk| chunk.functions()))
    }

    /// The function with this place in [`functions`](Self::functions).
    #[inline]
    pub fn function(&self, id: FunctionId) -> Option<Function<'_, 'a>> {
        each_format!(self, Self, |chunk| chunk.function(id).map(Into::into))
    }

    /// The function that loading the chunk yields.
    #[inline]
    pub fn main(&self) -> Function<'_, 'a> {
        each_format!(self, Self, |chunk| chunk.main().into())
    }

    /// The words of code in all functions, AUX and data words included.
    pub fn word_count(&self) -> usize {
        each_format!(self, Self, |chunk| chunk.word_count())
    }

    /// The constants of all functions.
    pub fn constant_count(&self) -> usize {
        each_format!(self, Self, |chunk| chunk.constant_count())
    }

    #[doc(hidden)]
    #[inline]
    pub fn opcodes(&self) -> &OpcodeTable {
        each_format!(self, Self, |chunk| chunk.opcodes())
    }

    #[inline]
    pub(crate) fn rivals(&self) -> Rivals {
        each_format!(self, Self, |chunk| chunk.log().rivals)
    }

    pub(crate) fn log_mut(&mut self) -> &mut AnomalyLog {
        each_format!(self, Self, |chunk| chunk.log_mut())
    }
}

any_iterator! {
    /// The functions of a chunk, in file order.
    Functions, AnyFunctions, Function<'c, 'a>,
    format_lua5x::Functions<'c, 'a>, format_luajit::Functions<'c, 'a>, format_luau::Functions<'c, 'a>
}
