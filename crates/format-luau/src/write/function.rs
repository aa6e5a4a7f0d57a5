//! A function that can be changed.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use format_core::opcode::OpcodeTable;
use format_core::semantics::Operation;
use format_core::write::{Variable, WriteError, decode};
use format_core::{
    ConstantIndex, FunctionId, Instructions, Register, Str, UpvalueIndex, write_error,
};

use super::Constant;
use super::types::Types;
use crate::read::function::INLINABLE;
use crate::{FeedbackSlot, Import};

/// A function of a [`Model`](super::Model), which changes its code and adds its children.
///
/// Encoding refuses whatever is set here that the model's version cannot store.
#[derive(Clone, Debug)]
pub struct Function<'a> {
    pub(super) table: &'a OpcodeTable,
    /// It was added to the model, and not decoded from a chunk.
    pub(super) is_new: bool,
    pub(super) frame_size: u8,
    pub(super) parameters: u8,
    pub(super) upvalues: u8,
    pub(super) vararg: u8,
    pub(super) flags: u8,
    pub(super) types: Types,
    pub(super) code: Cow<'a, [u8]>,
    pub(super) constants: Vec<Constant<'a>>,
    /// For each constant, whether it is new. What a chunk had already is not judged again.
    pub(super) new_constants: Vec<bool>,
    pub(super) children: Vec<FunctionId>,
    pub(super) line_defined: u32,
    pub(super) name: Option<Cow<'a, [u8]>>,
    pub(super) lines: Vec<u32>,
    pub(super) locals: Vec<(Variable<'a>, Register)>,
    pub(super) upvalue_names: Vec<Option<Cow<'a, [u8]>>>,
    pub(super) feedback: Vec<FeedbackSlot>,
    /// How many of the slots it was decoded with.
    pub(super) stored_slots: usize,
    pub(super) cost: Option<u64>,
    pub(super) leftover: &'a [u8],
    /// The top register, if it was added for breakpoints.
    pub(super) breakpoint_register: Option<u8>,
}

impl<'a> Function<'a> {
    pub(super) fn new(table: &'a OpcodeTable) -> Self {
        Self {
            table,
            is_new: true,
            frame_size: 2,
            parameters: 0,
            upvalues: 0,
            vararg: 0,
            flags: 0,
            types: Types::default(),
            code: Cow::Borrowed(&[]),
            constants: Vec::new(),
            new_constants: Vec::new(),
            children: Vec::new(),
            line_defined: 0,
            name: None,
            lines: Vec::new(),
            locals: Vec::new(),
            upvalue_names: Vec::new(),
            feedback: Vec::new(),
            stored_slots: 0,
            cost: None,
            leftover: &[],
            breakpoint_register: None,
        }
    }

    #[inline]
    pub(super) fn decoded(view: crate::Function<'a, 'a>, table: &'a OpcodeTable) -> Self {
        let borrowed = |name: Str<'a>| Cow::Borrowed(name.as_bytes());
        let [frame_size, parameters, upvalues, vararg] = view.header();
        let (cost, leftover) = view.cost_and_leftover();
        let locals =
            view.locals().map(|local| (local.into(), local.stored_register().unwrap_or_default()));
        Self {
            table,
            is_new: false,
            frame_size,
            parameters,
            upvalues,
            vararg,
            flags: view.flags(),
            types: view.type_info().into(),
            code: Cow::Borrowed(view.code()),
            constants: view.constants().map(Constant::from).collect(),
            new_constants: alloc::vec![false; view.constants().len()],
            children: view.children().map(|child| child.id()).collect(),
            line_defined: view.line_defined(),
            name: view.name().map(borrowed),
            lines: view.lines().collect(),
            locals: locals.collect(),
            upvalue_names: view.upvalue_names().map(|name| name.map(borrowed)).collect(),
            feedback: view.feedback_slots().collect(),
            stored_slots: view.feedback_slots().len(),
            cost,
            leftover,
            breakpoint_register: None,
        }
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

    /// The functions that `NEWCLOSURE` can name.
    pub fn children(&self) -> &[FunctionId] {
        &self.children
    }

    /// The number of registers.
    pub fn frame_size(&self) -> u32 {
        self.frame_size.into()
    }

    /// The local variables with their registers. Edits of the code move their ranges.
    pub fn locals_mut(&mut self) -> &mut Vec<(Variable<'a>, Register)> {
        &mut self.locals
    }

    /// Sets the name that tracebacks show.
    pub fn set_name(&mut self, name: impl Into<Cow<'a, [u8]>>) {
        self.name = Some(name.into());
    }

    /// Sets the line on which the definition starts, from version 2.
    pub fn set_line_defined(&mut self, line: u32) {
        self.line_defined = line;
    }

    /// Sets the number of named parameters. If they have types, new ones are `any`.
    pub fn set_parameter_count(&mut self, count: u8) {
        self.parameters = count;
        self.types.fit_parameters(count);
    }

    /// Sets whether the function takes `...`. Its code must then start with `PREPVARARGS`.
    pub fn set_vararg(&mut self, is_vararg: bool) {
        self.vararg = is_vararg.into();
    }

    /// Sets the [`flags`](crate::Function::flags) byte, from version 4.
    pub fn set_flags(&mut self, flags: u8) {
        self.flags = flags;
    }

    /// Sets the number of registers.
    pub fn set_frame_size(&mut self, registers: u8) {
        self.frame_size = registers;
        self.breakpoint_register = None;
    }

    /// Marks the function as inlinable and sets its packed cost model, from version 12.
    pub fn set_cost(&mut self, cost: u64) {
        self.flags |= INLINABLE;
        self.cost = Some(cost);
    }

    /// Adds a constant after the others.
    pub fn add_constant(&mut self, constant: Constant<'a>) -> ConstantIndex {
        self.constants.push(constant);
        self.new_constants.push(true);
        ConstantIndex::new(self.constants.len() as u32 - 1)
    }

    /// Adds the import of a path of one to three names, such as `["math", "floor"]`, and the string
    /// constants that it lacks. `GETIMPORT` takes the index as D and the packed path as AUX.
    ///
    /// An import can name only the first 1,024 constants.
    pub fn add_import(&mut self, names: &[&'a str]) -> Result<(ConstantIndex, Import), WriteError> {
        let before = self.constants.len();
        let indices: Vec<_> = names.iter().map(|name| self.find_or_add_string(name)).collect();
        let Some(path) = Import::new(&indices) else {
            self.truncate_constants(before);
            return Err(write_error!(
                DoesNotFit,
                "an import holds one to three names, all among the first 1024 constants"
            ));
        };
        Ok((self.add_constant(Constant::Import(path)), path))
    }

    /// Changes a constant, for every instruction that names it.
    #[inline]
    pub fn set_constant(
        &mut self,
        index: ConstantIndex,
        constant: Constant<'a>,
    ) -> Result<(), WriteError> {
        if index.index() >= self.constants.len() {
            return Err(write_error!(InvalidReference, "there is no constant {index}"));
        }
        if let Constant::Import(new) = constant {
            self.map_import_paths(|named, old| if named == index { new } else { old });
        }
        self.constants[index.index()] = constant;
        self.new_constants[index.index()] = true;
        Ok(())
    }

    /// Adds an upvalue. Each instruction that makes a closure of the function then needs one more
    /// `CAPTURE`, which says what the upvalue is.
    pub fn add_upvalue(&mut self) -> Result<UpvalueIndex, WriteError> {
        let index = self.upvalues;
        self.upvalues = (index.checked_add(1))
            .ok_or_else(|| write_error!(DoesNotFit, "a function has at most 255 upvalues"))?;
        self.types.fit_upvalues(self.upvalues);
        Ok(UpvalueIndex::new(index.into()))
    }

    /// Names an upvalue. Loaders want all names or none, so those without one are called `?`.
    pub fn set_upvalue_name(
        &mut self,
        index: UpvalueIndex,
        name: impl Into<Cow<'a, [u8]>>,
    ) -> Result<(), WriteError> {
        self.require_upvalue(index)?;
        self.upvalue_names.resize(self.upvalues.into(), Some(Cow::Borrowed(NO_NAME)));
        self.upvalue_names[index.index()] = Some(name.into());
        Ok(())
    }

    /// Adds a feedback slot, from version 11, and gives the AUX word that names it. Edits of the
    /// code move the pc of a call's slot, so add that once the `CALLFB` is in place.
    pub fn add_feedback_slot(&mut self, slot: FeedbackSlot) -> u32 {
        self.feedback.push(slot);
        self.feedback.len() as u32 - 1
    }
}

pub(super) const NO_NAME: &[u8] = b"?";

impl<'a> Function<'a> {
    pub(super) fn require_upvalue(&self, index: UpvalueIndex) -> Result<(), WriteError> {
        if index.get() >= self.upvalues.into() {
            return Err(write_error!(InvalidReference, "there is no upvalue {index}"));
        }
        Ok(())
    }

    pub(super) fn find_or_add_string(&mut self, text: &'a str) -> ConstantIndex {
        let wanted = Constant::string(text);
        match self.constants.iter().position(|constant| *constant == wanted) {
            Some(index) => ConstantIndex::new(index as u32),
            None => self.add_constant(wanted),
        }
    }

    pub(super) fn truncate_constants(&mut self, count: usize) {
        self.constants.truncate(count);
        self.new_constants.truncate(count);
    }

    /// Changes the copy of its constant's path that each `GETIMPORT` holds in its AUX word.
    pub(super) fn map_import_paths(
        &mut self,
        mut map: impl FnMut(ConstantIndex, Import) -> Import,
    ) {
        let mut changes = Vec::new();
        for instruction in self.instructions().filter(|instruction| instruction.aux().is_some()) {
            if let Operation::Import { constant, path, .. } = instruction.operation() {
                let new = map(ConstantIndex::new(constant), Import::from_packed(path)).packed();
                changes.extend((new != path).then_some((instruction.pc().index() + 1, new)));
            }
        }
        for (pc, path) in changes {
            self.code.to_mut()[4 * pc..][..4].copy_from_slice(&path.to_le_bytes());
        }
    }

    pub(super) fn strip(&mut self) {
        self.name = None;
        self.types = Types::default();
        self.lines.clear();
        self.locals.clear();
        self.upvalue_names.clear();
    }
}
