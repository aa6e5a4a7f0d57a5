//! The whole chunk.

use core::fmt;
use core::hint::select_unpredictable;

use format_core::code::Numbering;
use format_core::input::{AnomalyLog, Window};
use format_core::opcode::OpcodeTable;
use format_core::parser::{Failure, Parsed};
use format_core::{Anomaly, Field, FunctionId, Str, Variant, counted_iterator};

use crate::layout::{Family, Flavour};
use crate::read::Index;
use crate::read::values::{self, Strings, Text};
use crate::{Function, Layout, Version};

/// A checked chunk that borrows from its input.
#[derive(Clone)]
pub struct Chunk<'a> {
    pub(crate) window: Window<'a>,
    pub(crate) layout: Layout,
    pub(crate) family: Family,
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
        self.numbering.variant().unwrap_or(match self.layout.flavour {
            Flavour::Stock => Variant::Stock,
            Flavour::Lnum | Flavour::PlainLnum => Variant::Lnum,
            Flavour::XLua => Variant::XLua,
            Flavour::ELua => Variant::ELua,
        })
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

    /// The bytes of the chunk itself.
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

    /// Reads one entry from `rest`, which moves past it. For the usual layouts, `entry` is
    /// compiled with every width as a constant, so that one predictable jump settles them all.
    #[inline(always)]
    pub(crate) fn take<T>(
        &self,
        rest: &mut &'a [u8],
        entry: impl FnOnce(&'a [u8], &Layout) -> Parsed<'a, T>,
    ) -> Option<T> {
        #[inline(never)]
        fn apart<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        let (input, common) = (*rest, Layout::common);
        let (after, value) = match self.family {
            Family::Sized64 => entry(input, &common(Version::Lua51, 8)).ok()?,
            Family::Sized32 => entry(input, &common(Version::Lua51, 4)).ok()?,
            Family::Lua53 => entry(input, &common(Version::Lua53, self.layout.size_t)).ok()?,
            Family::Lua54 => entry(input, &common(Version::Lua54, 0)).ok()?,
            Family::Lua55 => entry(input, &common(Version::Lua55, 0)).ok()?,
            Family::Unusual => apart(move || entry(input, &self.layout)).ok()?,
        };
        *rest = after;
        Some(value)
    }

    /// The integer at the start of `rest`, which moves past it.
    #[inline(always)]
    pub(crate) fn int(&self, rest: &mut &'a [u8]) -> u32 {
        let int = self.take(
            rest,
            #[inline(always)]
            |input, layout| values::int(input, layout, Field::Functions),
        );
        int.unwrap_or_default()
    }

    /// The entries of the table at `position`, and their count.
    #[inline(always)]
    pub(crate) fn table(&self, position: u32) -> (&'a [u8], u32) {
        let mut rest = self.window.from(position);
        let count = self.int(&mut rest);
        (rest, count)
    }

    #[inline(always)]
    pub(crate) fn string(&self, input: &'a [u8], layout: &Layout) -> Parsed<'a, Option<Str<'a>>> {
        values::string(input, layout, &mut &*self, Field::String)
    }

    #[inline(always)]
    fn saved_string(&self, index: u64) -> Option<&'a [u8]> {
        let stored = self.window.from(*self.index.strings.get(index as usize)?);
        match values::text(stored, &Layout::common(Version::Lua55, 0), Field::String) {
            Ok((_, Text::Here(bytes))) => Some(bytes),
            _ => None,
        }
    }
}

impl<'a> Strings<'a> for &Chunk<'a> {
    #[inline(always)]
    fn resolve(
        &mut self,
        _: &'a [u8],
        text: Text<'a>,
        _: Field,
    ) -> Result<Option<Str<'a>>, Failure> {
        let bytes = match text {
            Text::Absent => None,
            Text::Here(bytes) => Some(bytes),
            Text::Saved(index) => self.saved_string(index),
        };
        Ok(bytes.map(|bytes| self.window.origin.string(bytes)))
    }

    #[inline(always)]
    fn take_short(&mut self, stored: &'a [u8]) -> Option<(&'a [u8], Str<'a>)> {
        let known = &self.index.strings[..];
        let (length, is_reference, index) = values::string_or_reference(stored, known.len())?;
        let saved = *known.get(select_unpredictable(is_reference, index, 0))?;
        let position = select_unpredictable(is_reference, saved, self.window.position(stored));
        let [size @ 1..0x80, ref text @ ..] = *self.window.bytes.get(position as usize..)? else {
            return None;
        };
        Some((stored.get(length..)?, self.window.origin.string(text.get(..usize::from(size) - 1)?)))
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
