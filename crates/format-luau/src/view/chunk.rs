//! The chunk and its own tables.

use core::fmt;

use format_core::code::Numbering;
use format_core::grammar::{Checked, Cursor};
use format_core::input::{AnomalyLog, Window};
use format_core::opcode::OpcodeTable;
use format_core::parser::byte;
use format_core::view::advance;
use format_core::{Anomaly, Field, FunctionId, Str, Variant, counted_iterator};

use super::varint;
use crate::opcode::Tables;
use crate::read::Index;
use crate::read::chunk::string;
use crate::read::function::Entry;
use crate::version::Dialect;
use crate::{Function, Type, Version};

/// A checked chunk: its input, and an index of where its strings and functions lie.
#[derive(Clone)]
pub struct Chunk<'a> {
    pub(crate) window: Window<'a>,
    pub(crate) dialect: Dialect,
    pub(crate) tables: &'static Tables,
    pub(crate) numbering: Numbering,
    pub(crate) anomalies: AnomalyLog,
    pub(crate) index: Index,
}

impl<'a> Chunk<'a> {
    /// The bytecode version.
    #[inline]
    pub fn version(&self) -> Version {
        self.dialect.version
    }

    /// The version of the type information, from 1 to 3. There is none before bytecode version 4.
    #[inline]
    pub fn types_version(&self) -> Option<u8> {
        self.version().has_types().then_some(self.dialect.types_version)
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

    /// The chunk itself, without what follows it.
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

    /// Whether no function has lines, locals or upvalue names.
    pub fn is_stripped(&self) -> bool {
        self.functions().all(|function| !function.has_lines() && !function.has_variables())
    }

    /// Every function in file order, in which children come before their parents.
    #[inline]
    pub fn functions(&self) -> Functions<'_, 'a> {
        let entries = &self.index.functions[..];
        Functions { chunk: self, entries, next: 0, left: entries.len() as u32 }
    }

    /// The function with this id, in constant time.
    #[inline]
    pub fn function(&self, id: FunctionId) -> Option<Function<'_, 'a>> {
        let entry = self.index.functions.get(id.index())?;
        Some(Function { chunk: self, entry, id })
    }

    /// The function that runs when the chunk is called.
    #[inline]
    pub fn main(&self) -> Function<'_, 'a> {
        self.checked_function(self.index.main)
    }

    /// The instruction words of all functions, AUX words included.
    pub fn word_count(&self) -> usize {
        self.functions().map(|function| function.word_count() as usize).sum()
    }

    /// The constants of all functions.
    pub fn constant_count(&self) -> usize {
        self.functions().map(|function| function.constants().len()).sum()
    }

    /// The string table, which all constants and names share.
    #[inline]
    pub fn strings(&self) -> Strings<'_, 'a> {
        Strings { table: self.string_table(), next: 0, left: self.index.strings.len() as u32 }
    }

    /// The names of the host's userdata types, which types version 3 stores.
    #[inline]
    pub fn userdata_types(&self) -> UserdataTypes<'_, 'a> {
        let rest = self.window.from(self.index.userdata_types);
        UserdataTypes { strings: self.string_table(), rest, left: self.index.userdata_type_count }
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

    #[inline]
    pub(crate) fn checked_function(&self, id: u32) -> Function<'_, 'a> {
        Function { chunk: self, entry: &self.index.functions[id as usize], id: FunctionId::new(id) }
    }

    #[inline]
    pub(crate) fn string_table(&self) -> StringTable<'_, 'a> {
        StringTable { window: &self.window, positions: &self.index.strings }
    }
}

impl fmt::Debug for Chunk<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Chunk")
            .field("version", &self.version().number())
            .field("variant", &self.variant())
            .field("size", &self.bytes().len())
            .field("functions", &self.functions().len())
            .finish_non_exhaustive()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct StringTable<'c, 'a> {
    pub(super) window: &'c Window<'a>,
    positions: &'c [u32],
}

impl<'a> StringTable<'_, 'a> {
    #[inline(always)]
    pub(super) fn has(self, number: u32) -> bool {
        (number as usize).wrapping_sub(1) < self.positions.len()
    }

    /// The string that the file calls `number`: they count from 1, and 0 is none.
    #[inline(always)]
    pub(crate) fn get(self, number: u32) -> Option<Str<'a>> {
        let position = *self.positions.get((number as usize).wrapping_sub(1))?;
        let (_, bytes) = string(Cursor::new(self.window.bytes, position as usize, Checked)).ok()?;
        Some(self.window.origin.string(bytes))
    }
}

impl fmt::Debug for StringTable<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StringTable").finish_non_exhaustive()
    }
}

/// The functions of a chunk, in file order.
#[derive(Clone, Debug)]
pub struct Functions<'c, 'a> {
    chunk: &'c Chunk<'a>,
    entries: &'c [Entry],
    next: u32,
    left: u32,
}

counted_iterator!(Functions<'c, 'a>, Function<'c, 'a>, |this| {
    let id = FunctionId::new(this.next);
    this.next += 1;
    Some(Function { chunk: this.chunk, entry: this.entries.get(id.index())?, id })
});

/// The strings of a chunk, in file order.
#[derive(Clone, Debug)]
pub struct Strings<'c, 'a> {
    table: StringTable<'c, 'a>,
    next: u32,
    left: u32,
}

counted_iterator!(Strings<'c, 'a>, Str<'a>, |this| {
    this.next += 1;
    this.table.get(this.next)
});

/// The name that the host gives to one of its userdata types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UserdataType<'a> {
    index: u8,
    name: Option<Str<'a>>,
}

impl<'a> UserdataType<'a> {
    /// The number that [`Type::userdata_index`] gives for this type.
    #[inline]
    pub fn index(self) -> u8 {
        self.index
    }

    /// The type as functions refer to it. They can refer only to the first 32.
    #[inline]
    pub fn to_type(self) -> Option<Type> {
        Type::tagged_userdata(self.index)
    }

    /// The name. Compilers before release 705 list unused types without one.
    #[inline]
    pub fn name(self) -> Option<Str<'a>> {
        self.name
    }
}

/// The userdata types of a chunk.
#[derive(Clone, Debug)]
pub struct UserdataTypes<'c, 'a> {
    strings: StringTable<'c, 'a>,
    rest: &'a [u8],
    left: u32,
}

counted_iterator!(UserdataTypes<'c, 'a>, UserdataType<'a>, |this| {
    let index = advance(&mut this.rest, byte(Field::UserdataTypes))?.checked_sub(1)?;
    Some(UserdataType { index, name: this.strings.get(varint(&mut this.rest)?) })
});
