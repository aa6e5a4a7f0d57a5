//! A whole chunk that can be changed.

use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;

use format_core::opcode::OpcodeTable;
use format_core::write::WriteError;
use format_core::{ChildIndex, FunctionId, write_error};

use super::Function;
use crate::version::Dialect;
use crate::{Chunk, Type, Version};

/// A chunk that can be changed and encoded.
///
/// A function is decoded only when it is changed, and even then its code and strings stay borrowed.
/// Functions keep their ids, and new ones take the next. A file must list each function before
/// those that use it, so once one is added the ids in the encoded chunk differ.
#[derive(Clone, Debug)]
pub struct Model<'a> {
    pub(super) chunk: Option<&'a Chunk<'a>>,
    /// Not that of `dialect` if the caller overrode the version.
    pub(super) version_byte: u8,
    pub(super) dialect: Dialect,
    /// The numbering of the code that is held.
    pub(super) table: &'a OpcodeTable,
    pub(super) stock: &'static OpcodeTable,
    /// Opcodes are to be encoded with their stock numbers.
    pub(super) renumbers: bool,
    /// The functions still in the chunk have lost their debug data.
    pub(super) is_stripped: bool,
    /// The chunk's strings are encoded only if something refers to them.
    pub(super) drops_strings: bool,
    pub(super) added_strings: Vec<Cow<'a, [u8]>>,
    /// The index and name of each.
    pub(super) userdata_types: Vec<(u8, Option<Cow<'a, [u8]>>)>,
    main: FunctionId,
    /// By id. It is empty until a function is changed.
    pub(super) changed: Vec<Option<Box<Function<'a>>>>,
}

/// A function of a model, in either of its states.
#[derive(Clone, Copy)]
pub(super) enum Held<'m> {
    Stored(crate::Function<'m, 'm>),
    Changed(&'m Function<'m>),
}

impl<'a> From<&'a Chunk<'a>> for Model<'a> {
    fn from(chunk: &'a Chunk<'a>) -> Self {
        let userdata_types = chunk
            .userdata_types()
            .map(|entry| (entry.index(), entry.name().map(|name| Cow::Borrowed(name.as_bytes()))));
        Self {
            chunk: Some(chunk),
            version_byte: chunk.bytes()[0],
            table: chunk.opcodes(),
            stock: &chunk.tables.stock,
            userdata_types: userdata_types.collect(),
            main: chunk.main().id(),
            ..Self::empty(chunk.dialect)
        }
    }
}

impl<'a> Model<'a> {
    /// A stock chunk, with the types version that most compilers of `version` write. Its main
    /// function takes `...` and has two registers, and no code yet.
    pub fn new(version: Version) -> Self {
        let types_version = match version.number() {
            ..4 => 0,
            4 | 5 => 1,
            _ => Dialect::NEWEST_TYPES,
        };
        let mut model = Self::empty(Dialect::usual(version, types_version));
        let main = Function { vararg: 1, ..Function::new(model.table) };
        model.changed.push(Some(Box::new(main)));
        model
    }

    fn empty(dialect: Dialect) -> Self {
        Self {
            chunk: None,
            version_byte: dialect.version.number(),
            dialect,
            table: dialect.version.opcodes(),
            stock: dialect.version.opcodes(),
            renumbers: false,
            is_stripped: false,
            drops_strings: false,
            added_strings: Vec::new(),
            userdata_types: Vec::new(),
            main: FunctionId::new(0),
            changed: Vec::new(),
        }
    }

    /// The function that loading the chunk yields.
    pub fn main(&self) -> FunctionId {
        self.main
    }

    /// The number of functions. Their ids count from 0.
    pub fn function_count(&self) -> usize {
        self.changed.len().max(self.chunk.map_or(0, |chunk| chunk.functions().len()))
    }

    /// A function, to read or change. The first call for each decodes it.
    #[inline]
    pub fn function_mut(&mut self, id: FunctionId) -> Result<&mut Function<'a>, WriteError> {
        let stored = self.chunk.and_then(|chunk| chunk.function(id));
        self.changed.resize_with(self.function_count(), || None);
        match (self.changed.get_mut(id.index()), stored) {
            (Some(Some(function)), _) => Ok(function),
            (Some(slot), Some(stored)) => {
                let function = slot.insert(Box::new(Function::decoded(stored, self.table)));
                if self.is_stripped {
                    function.strip();
                }
                Ok(function)
            }
            _ => Err(WriteError::no_function(id)),
        }
    }

    /// Adds an empty function with two registers as the last child of `parent`.
    pub fn add_function(&mut self, parent: FunctionId) -> Result<FunctionId, WriteError> {
        let id = FunctionId::new(self.function_count() as u32);
        self.function_mut(parent)?.children.push(id);
        self.changed.push(Some(Box::new(Function::new(self.table))));
        Ok(id)
    }

    /// Makes an existing function the last child of `parent` too. Encoding refuses a cycle.
    pub fn add_child(
        &mut self,
        parent: FunctionId,
        child: FunctionId,
    ) -> Result<ChildIndex, WriteError> {
        self.held(child)?;
        let children = &mut self.function_mut(parent)?.children;
        children.push(child);
        Ok(ChildIndex::new(children.len() as u32 - 1))
    }

    /// Adds a string to the string table although nothing refers to it, unless it is there already.
    /// The strings of constants and names need no such call.
    pub fn add_string(&mut self, text: impl Into<Cow<'a, [u8]>>) {
        self.added_strings.push(text.into());
    }

    /// Names one more of the host's userdata types. It needs types version 3.
    pub fn add_userdata_type(
        &mut self,
        name: impl Into<Cow<'a, [u8]>>,
    ) -> Result<Type, WriteError> {
        if !self.dialect.has_userdata_types() {
            return Err(write_error!(Unsupported, "userdata types need types version 3"));
        }
        let is_free = |index: &u8| self.userdata_types.iter().all(|entry| entry.0 != *index);
        let index = (0..u8::MAX).find(is_free).unwrap_or(u8::MAX);
        let kind = Type::tagged_userdata(index)
            .ok_or_else(|| write_error!(DoesNotFit, "a chunk has at most 32 userdata types"))?;
        self.userdata_types.push((index, Some(name.into())));
        Ok(kind)
    }

    /// Sets the types version, from 1 to 3. Encoding refuses type information that it cannot hold.
    pub fn set_types_version(&mut self, types_version: u8) -> Result<(), WriteError> {
        let version = self.dialect.version;
        if !version.has_types() || !(1..=Dialect::NEWEST_TYPES).contains(&types_version) {
            return Err(write_error!(
                Unsupported,
                "version {version} has no types version {types_version}"
            ));
        }
        self.ids().try_for_each(|id| self.function_mut(id).map(drop))?;
        self.dialect.types_version = types_version;
        Ok(())
    }

    /// Removes function names, lines, locals, upvalue names, type information, userdata names and
    /// every string that is then unused. The line on which a function is defined stays, as it does
    /// at the compiler's debug level 0.
    pub fn strip(&mut self) {
        self.is_stripped = true;
        self.userdata_types.clear();
        self.changed.iter_mut().flatten().for_each(|function| function.strip());
        self.keep_only_used_strings();
    }

    /// Undoes Roblox's numbering or an opcode map, and a changed version byte. Encoding then fails
    /// at an opcode without a name.
    pub fn make_stock(&mut self) {
        self.version_byte = self.dialect.version.number();
        self.renumbers = !core::ptr::eq(self.table, self.stock);
    }

    pub(super) fn keep_only_used_strings(&mut self) {
        self.drops_strings = true;
        self.added_strings.clear();
    }

    pub(super) fn ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.function_count() as u32).map(FunctionId::new)
    }

    #[inline]
    pub(super) fn held(&self, id: FunctionId) -> Result<Held<'_>, WriteError> {
        match self.changed.get(id.index()) {
            Some(Some(function)) => Ok(Held::Changed(function)),
            _ => (self.chunk.and_then(|chunk| chunk.function(id)))
                .map(Held::Stored)
                .ok_or_else(|| WriteError::no_function(id)),
        }
    }
}
