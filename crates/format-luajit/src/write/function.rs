//! A function that can be changed.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use format_core::opcode::Role;
use format_core::write::{
    Subject, Variable, WriteError, decode, map_constants, places, put_words, retain,
};
use format_core::{ByteOrder, Instructions, UpvalueIndex, write_error};

use super::{Constant, values};
use crate::read::Entry;

/// A function of a [`Model`](super::Model), which changes its code.
///
/// Constants go by their operands here, so that adding one renumbers none: objects and numbers
/// each count from 0.
#[derive(Clone, Debug)]
pub struct Function<'a> {
    pub(super) origin: crate::Function<'a, 'a>,
    /// Only its fixed fields are kept up to date, and not its counts or positions.
    pub(super) head: Entry,
    /// Whether a change made it need the FFI, and the bit operators.
    pub(super) gained_ffi: bool,
    pub(super) gained_bit_operators: bool,
    pub(super) code: Vec<u8>,
    pub(super) objects: Vec<Constant<'a>>,
    pub(super) numbers: Vec<Constant<'a>>,
    pub(super) lines: Vec<u32>,
    pub(super) locals: Vec<Variable<'a>>,
    pub(super) upvalue_names: Vec<Cow<'a, [u8]>>,
}

impl<'a> Function<'a> {
    #[inline]
    pub(super) fn decoded(view: crate::Function<'a, 'a>) -> Self {
        let mut code = Vec::new();
        put_words(&mut code, view.code(), (view.chunk.byte_order(), 4), (ByteOrder::Little, 4));
        let mut objects: Vec<_> = view.constants().map(Constant::from).collect();
        let numbers = objects.split_off(view.object_constant_count() as usize);
        objects.reverse();
        Self {
            origin: view,
            head: *view.entry,
            gained_ffi: false,
            gained_bit_operators: false,
            code,
            objects,
            numbers,
            lines: view.lines().collect(),
            locals: view.locals().map(Variable::from).collect(),
            upvalue_names: view
                .upvalue_names()
                .flatten()
                .map(|name| name.as_bytes().into())
                .collect(),
        }
    }

    /// The instructions as they stand.
    pub fn instructions(&self) -> Instructions<'_> {
        let objects = self.objects.len() as u32;
        decode(&self.code, self.origin.chunk.opcodes()).with_object_constants(objects)
    }

    /// The source line of each instruction, or none.
    pub fn lines(&self) -> &[u32] {
        &self.lines
    }

    /// The strings, children, tables and FFI values, by operand: the reverse of file order.
    pub fn objects(&self) -> &[Constant<'a>] {
        &self.objects
    }

    /// The numbers, by operand.
    pub fn numbers(&self) -> &[Constant<'a>] {
        &self.numbers
    }

    /// The number of registers.
    pub fn frame_size(&self) -> u32 {
        self.head.frame_size.into()
    }

    /// The local variables, in order of declaration. Edits of the code move their ranges. A
    /// function that was read without debug data is encoded without them.
    pub fn locals_mut(&mut self) -> &mut Vec<Variable<'a>> {
        &mut self.locals
    }

    /// Sets the lines on which the definition starts and ends. Those of the code must lie between.
    pub fn set_lines_defined(&mut self, first: u32, last: u32) {
        (self.head.first_line, self.head.line_span) = (first, last.saturating_sub(first));
    }

    /// Sets the number of named parameters.
    pub fn set_parameter_count(&mut self, count: u8) {
        self.head.parameters = count;
    }

    /// Sets the flags, which [`flags`](crate::Function::flags) describes.
    pub fn set_flags(&mut self, flags: u8) {
        self.head.flags = flags;
    }

    /// Sets the number of registers.
    pub fn set_frame_size(&mut self, registers: u8) {
        self.head.frame_size = registers;
    }

    /// Adds an object or a number, and gives the operand that names it.
    pub fn add_constant(&mut self, constant: Constant<'a>) -> Result<u32, WriteError> {
        let table = self.table_for(&constant)?;
        table.push(constant);
        Ok(table.len() as u32 - 1)
    }

    /// Changes the object or the number with this operand, according to the kind of `constant`.
    #[inline]
    pub fn set_constant(&mut self, operand: u32, constant: Constant<'a>) -> Result<(), WriteError> {
        let kind = if constant.is_number() { "number" } else { "object" };
        match self.table_for(&constant)?.get_mut(operand as usize) {
            None => Err(write_error!(InvalidReference, "there is no {kind} constant {operand}")),
            Some(Constant::Function(_)) => Err(fixed_child()),
            Some(old) => {
                *old = constant;
                Ok(())
            }
        }
    }

    /// Renames an upvalue of a function that has debug data.
    pub fn set_upvalue_name(
        &mut self,
        index: UpvalueIndex,
        name: impl Into<Cow<'a, [u8]>>,
    ) -> Result<(), WriteError> {
        let old = self.upvalue_names.get_mut(index.index());
        *old.ok_or_else(|| {
            write_error!(InvalidReference, "upvalue {index} has no name to change")
        })? = name.into();
        Ok(())
    }

    fn table_for(&mut self, constant: &Constant<'a>) -> Result<&mut Vec<Constant<'a>>, WriteError> {
        match constant {
            Constant::Function(_) => return Err(fixed_child()),
            Constant::Table(table) => values::check_keys(table)?,
            _ => self.gained_ffi |= constant.needs_ffi(),
        }
        Ok(if constant.is_number() { &mut self.numbers } else { &mut self.objects })
    }

    pub(super) fn subject(&self) -> Subject<'_> {
        Subject {
            code: &self.code,
            lines: &self.lines,
            table: self.origin.chunk.opcodes(),
            registers: self.frame_size(),
            constants: (self.objects.len() + self.numbers.len()) as u32,
            upvalues: self.origin.upvalue_count(),
            children: 0,
            object_constants: self.objects.len() as u32,
            captures: &|_| 0,
        }
    }

    pub(super) fn strip(&mut self) {
        self.lines.clear();
        self.locals.clear();
        self.upvalue_names.clear();
    }

    /// Gives the number of strings dropped.
    #[inline]
    pub(super) fn drop_unused_strings(&mut self) -> Result<usize, WriteError> {
        let table = self.origin.chunk.opcodes();
        let mut kept: Vec<_> =
            self.objects.iter().map(|k| !matches!(k, Constant::String(_))).collect();
        map_constants(&self.code, table, |role, operand| {
            if let (Role::ObjectConstant, Some(kept)) = (role, kept.get_mut(operand as usize)) {
                *kept = true;
            }
            operand
        })?;
        let places = places(&kept);
        self.code = map_constants(&self.code, table, |role, operand| match role {
            Role::ObjectConstant => places.get(operand as usize).copied().unwrap_or(operand),
            _ => operand,
        })?;
        retain(&mut self.objects, &kept);
        Ok(kept.len() - self.objects.len())
    }
}

fn fixed_child() -> WriteError {
    write_error!(Unsupported, "a child can be neither added nor replaced")
}
