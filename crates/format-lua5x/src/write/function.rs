//! A function that can be changed.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use format_core::opcode::OpcodeTable;
use format_core::write::{Variable, WriteError, decode, map_constants, places, put_words, retain};
use format_core::{
    Capture, ConstantIndex, FunctionId, Instructions, Str, UpvalueIndex, write_error,
};

use super::Constant;
use super::parts::{EDITABLE_WORDS, Head, Parts, Stored};
use crate::{Upvalue, Version};

/// A function of a [`Model`](super::Model), which changes its code and adds its children.
#[derive(Clone, Debug)]
pub struct Function<'a> {
    pub(super) version: Version,
    pub(super) table: &'a OpcodeTable,
    /// What it was made from.
    pub(super) origin: Option<crate::Function<'a, 'a>>,
    pub(super) head: Head,
    pub(super) source: Option<Cow<'a, [u8]>>,
    pub(super) code: Vec<u8>,
    pub(super) constants: Vec<Constant<'a>>,
    /// What the value of each constant does not tell; see `Parts::constants`.
    pub(super) tags: Vec<Option<u8>>,
    pub(super) upvalues: Vec<Upvalue>,
    pub(super) children: Vec<FunctionId>,
    pub(super) lines: Vec<u32>,
    pub(super) locals: Vec<Variable<'a>>,
    pub(super) upvalue_names: Vec<Option<Cow<'a, [u8]>>>,
}

impl<'a> Function<'a> {
    pub(super) fn new(version: Version, table: &'a OpcodeTable) -> Self {
        Self {
            version,
            table,
            origin: None,
            // Every compiler gives a function at least two registers.
            head: Head { frame: 2, ..Head::default() },
            source: None,
            code: Vec::new(),
            constants: Vec::new(),
            tags: Vec::new(),
            upvalues: Vec::new(),
            children: Vec::new(),
            lines: Vec::new(),
            locals: Vec::new(),
            upvalue_names: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn decoded(stored: Stored<'a>) -> Self {
        let view = stored.view;
        let mut function = Self::new(view.chunk.version(), view.chunk.opcodes());
        function.origin = Some(view);
        function.head = stored.head();
        function.source = stored.source().map(Cow::Borrowed);
        let (code, format) = stored.code();
        put_words(&mut function.code, code, format, EDITABLE_WORDS);
        (function.tags, function.constants) =
            stored.constants().map(|(tag, value)| (tag, value.into_constant())).unzip();
        function.upvalues.extend(view.upvalues());
        function.children.extend(view.children().map(|child| child.id()));
        if !stored.is_stripped {
            function.lines.extend(view.lines());
            function.locals.extend(view.locals().map(Variable::from));
            let borrowed = |name: Str<'a>| Cow::Borrowed(name.as_bytes());
            function.upvalue_names.extend(view.upvalue_names().map(|name| name.map(borrowed)));
        }
        function
    }

    /// The instructions as they stand.
    pub fn instructions(&self) -> Instructions<'_> {
        decode(&self.code, self.table)
    }

    /// The source line of each word of code, or none.
    pub fn lines(&self) -> &[u32] {
        &self.lines
    }

    /// The constants.
    pub fn constants(&self) -> &[Constant<'a>] {
        &self.constants
    }

    /// The functions defined directly inside this one.
    pub fn children(&self) -> &[FunctionId] {
        &self.children
    }

    /// The number of registers.
    pub fn frame_size(&self) -> u32 {
        self.head.frame.into()
    }

    /// The local variables, in order of declaration. Edits of the code move their ranges.
    pub fn locals_mut(&mut self) -> &mut Vec<Variable<'a>> {
        &mut self.locals
    }

    /// Sets the source name, such as `@main.lua`.
    pub fn set_source(&mut self, name: impl Into<Cow<'a, [u8]>>) {
        self.source = Some(name.into());
    }

    /// Sets the lines on which the definition starts and ends. Lua 5.0 stores only the first.
    pub fn set_lines_defined(&mut self, first: u32, last: u32) {
        (self.head.first_line, self.head.last_line) = (first, last);
    }

    /// Sets the number of named parameters.
    pub fn set_parameter_count(&mut self, count: u8) {
        self.head.parameters = count;
    }

    /// Sets the vararg byte, which [`flags`](crate::Function::flags) describes. For a plain `...`
    /// it is 2 in Lua 5.1 and otherwise 1.
    pub fn set_flags(&mut self, flags: u8) {
        self.head.flags = flags;
    }

    /// Sets the number of registers.
    pub fn set_frame_size(&mut self, registers: u8) {
        self.head.frame = registers;
    }

    /// Adds a constant after the others.
    pub fn add_constant(&mut self, constant: Constant<'a>) -> ConstantIndex {
        self.constants.push(constant);
        self.tags.push(None);
        ConstantIndex::new(self.constants.len() as u32 - 1)
    }

    /// Changes a constant, for every instruction that names it.
    #[inline]
    pub fn set_constant(
        &mut self,
        index: ConstantIndex,
        constant: Constant<'a>,
    ) -> Result<(), WriteError> {
        let old = self.constants.get_mut(index.index());
        *old.ok_or_else(|| write_error!(InvalidReference, "there is no constant {index}"))? =
            constant;
        self.tags[index.index()] = None;
        Ok(())
    }

    /// Adds an upvalue. Lua 5.0 and 5.1 do not store `capture`: there, a `MOVE` or `GETUPVAL`
    /// after the parent's `CLOSURE` says it.
    pub fn add_upvalue(&mut self, capture: Capture) -> Result<UpvalueIndex, WriteError> {
        let (in_stack, index) = match capture {
            Capture::Register(register) => (1, register.get()),
            Capture::Upvalue(upvalue) => (0, upvalue.get()),
            _ => return Err(write_error!(Unsupported, "PUC Lua cannot capture by value")),
        };
        let count = self.head.upvalues;
        let index = u8::try_from(index)
            .map_err(|_| write_error!(DoesNotFit, "a capture holds up to 255, not {index}"))?;
        if count >= 255 {
            return Err(write_error!(DoesNotFit, "a function has at most 255 upvalues"));
        }
        if self.version >= Version::Lua52 {
            self.upvalues.push(Upvalue { in_stack, index, kind: None });
        }
        self.head.upvalues += 1;
        if !self.upvalue_names.is_empty() {
            self.name_all_upvalues();
        }
        Ok(UpvalueIndex::new(count))
    }

    /// Names an upvalue. Loaders want all names or none, so those without one are called `?`.
    pub fn set_upvalue_name(
        &mut self,
        index: UpvalueIndex,
        name: impl Into<Cow<'a, [u8]>>,
    ) -> Result<(), WriteError> {
        if index.get() >= self.head.upvalues {
            return Err(write_error!(InvalidReference, "there is no upvalue {index}"));
        }
        self.name_all_upvalues();
        self.upvalue_names[index.index()] = Some(name.into());
        Ok(())
    }

    fn name_all_upvalues(&mut self) {
        self.upvalue_names.resize(self.head.upvalues as usize, Some(Cow::Borrowed(b"?")));
    }

    pub(super) fn strip(&mut self, source: Option<&'a [u8]>) {
        self.source = source.map(Cow::Borrowed);
        self.lines.clear();
        self.locals.clear();
        self.upvalue_names.clear();
    }

    /// Gives the number of strings dropped.
    #[inline]
    pub(super) fn drop_unused_strings(&mut self) -> Result<usize, WriteError> {
        let is_string = |constant: &Constant<'_>| matches!(constant, Constant::String(_));
        let mut kept: Vec<bool> = self.constants.iter().map(|k| !is_string(k)).collect();
        map_constants(&self.code, self.table, |_, index| {
            kept.get_mut(index as usize).into_iter().for_each(|kept| *kept = true);
            index
        })?;
        let places = places(&kept);
        self.code = map_constants(&self.code, self.table, |_, index| {
            places.get(index as usize).copied().unwrap_or(index)
        })?;
        retain(&mut self.tags, &kept);
        retain(&mut self.constants, &kept);
        Ok(kept.len() - self.constants.len())
    }
}
