//! Changing a function's code.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use format_core::semantics::{Operation, Prototype};
use format_core::write::{Assembler, Edit, Edited, Subject, WriteError};
use format_core::{FunctionId, Instruction, Pc, write_error};

use super::model::Held;
use super::{Constant, Function, Model};
use crate::{FeedbackSlot, TypedLocal};

impl<'a> Model<'a> {
    /// An empty run of code for this version.
    pub fn assembler(&self) -> Assembler {
        Assembler::new(self.stock)
    }

    /// Changes a function's code, and moves its jumps, lines, local ranges and feedback slots to
    /// match. It applies all the edits or none, in time linear in the function's size.
    ///
    /// The registers, constants, upvalues and children that new code names must exist already.
    #[inline]
    pub fn edit(&mut self, id: FunctionId, edits: &[Edit<'_>]) -> Result<(), WriteError> {
        let edited = self.with_subject(id, |subject| subject.edit(edits))?;
        let edited = edited.map_err(|error| error.in_function(id))?;
        self.function_mut(id)?.adopt(edited);
        Ok(())
    }

    /// The pcs before which [`edit`](Self::edit) can insert code. The others hold an AUX word or an
    /// instruction that must follow the one before it, such as a `CAPTURE`.
    #[inline]
    pub fn insertion_points(&mut self, id: FunctionId) -> Result<Vec<Pc>, WriteError> {
        self.with_subject(id, |subject| subject.insertion_points())
    }

    fn with_subject<T>(
        &mut self,
        id: FunctionId,
        work: impl FnOnce(&Subject<'_>) -> T,
    ) -> Result<T, WriteError> {
        self.function_mut(id)?;
        let Held::Changed(function) = self.held(id)? else {
            return Err(WriteError::no_function(id));
        };
        Ok(work(&Subject {
            code: &function.code,
            lines: &function.lines,
            table: self.table,
            registers: function.frame_size(),
            constants: function.constants.len() as u32,
            upvalues: function.upvalues.into(),
            children: function.children.len() as u32,
            object_constants: 0,
            captures: &|closure| self.captures(function, closure).unwrap_or(0),
        }))
    }

    /// Makes the function call the global `handler`, with no arguments, whenever it reaches `pc`.
    /// The handler can look at its caller with the `debug` library, or yield to pause it.
    ///
    /// This is an [`edit`](Self::edit), so later instructions move. It is refused between
    /// instructions that work only together, and in the code that a fast call skips.
    ///
    /// It does not use `BREAK`. The VM takes the instruction that a `BREAK` hides from a table that
    /// only `lua_breakpoint` fills and no chunk can store, so a stored one crashes a stock VM.
    #[inline]
    pub fn set_breakpoint(
        &mut self,
        id: FunctionId,
        pc: Pc,
        handler: &'a str,
    ) -> Result<(), WriteError> {
        let mut call = self.assembler();
        let function = self.function_mut(id)?;
        let register =
            function.register_for_breakpoint(pc).map_err(|e| e.in_function(id).at(pc))?;
        let (frame_size, constants) = (function.frame_size, function.constants.len());
        let name = function.find_or_add_string(handler);
        function.frame_size = register + 1;

        let result = (call.emit("GETGLOBAL", &[register.into(), 0, name.get().into()]))
            .and_then(|_| call.emit("CALL", &[register.into(), 1, 1]))
            .and_then(|_| self.edit(id, &[Edit::insert(pc, &call)]));
        let function = self.function_mut(id)?;
        if result.is_ok() {
            function.breakpoint_register = Some(register);
        } else {
            function.frame_size = frame_size;
            function.truncate_constants(constants);
        }
        result
    }

    /// Sets a [breakpoint](Self::set_breakpoint) in each function that has code on `line`, at the
    /// first instruction there that can take one, and gives their number. After a failure, those
    /// in earlier functions stay.
    #[inline]
    pub fn set_line_breakpoint(
        &mut self,
        line: u32,
        handler: &'a str,
    ) -> Result<usize, WriteError> {
        let mut count = 0;
        for id in self.ids() {
            let has_line = match self.held(id)? {
                Held::Stored(view) => view.lines().any(|other| other == line),
                Held::Changed(function) => function.lines.contains(&line),
            };
            if !has_line {
                continue;
            }
            let points = self.insertion_points(id)?;
            let function = self.function_mut(id)?;
            let fits = |pc: &Pc| {
                function.lines.get(pc.index()) == Some(&line) && points.binary_search(pc).is_ok()
            };
            let first = function.reached_pcs().find(fits);
            if let Some(pc) = first {
                self.set_breakpoint(id, pc, handler)?;
                count += 1;
            }
        }
        Ok(count)
    }

    /// How many `CAPTURE`s must follow `closure`.
    fn captures(&self, parent: &Function<'_>, closure: Instruction) -> Option<u32> {
        let Operation::Closure { prototype, .. } = closure.operation() else { return None };
        let id = match prototype {
            Prototype::Child(index) => *parent.children.get(index as usize)?,
            Prototype::Constant(index) => match parent.constants.get(index as usize)? {
                Constant::Function(id) => *id,
                _ => return None,
            },
        };
        Some(match self.held(id).ok()? {
            Held::Stored(view) => view.upvalue_count(),
            Held::Changed(function) => function.upvalues.into(),
        })
    }
}

impl Function<'_> {
    fn adopt(&mut self, Edited { code, lines, moves }: Edited) {
        (self.code, self.lines) = (Cow::Owned(code), lines);
        self.locals.iter_mut().for_each(|(local, _)| local.follow(&moves));
        for local in &mut self.types.locals {
            let range = moves.boundary(local.start())..moves.boundary(local.end());
            *local = TypedLocal::new(local.value_type(), local.register(), range);
        }
        for slot in &mut self.feedback {
            // The slot of a call that is gone stays, since other calls name theirs by number.
            if let FeedbackSlot::Call(pc) = slot {
                *pc = moves.instruction(*pc).unwrap_or_else(|| moves.boundary(*pc));
            }
        }
    }

    /// The instructions that run whether or not a fast call succeeds.
    fn reached_pcs(&self) -> impl Iterator<Item = Pc> {
        let mut last_skipped = -1;
        let is_reached = move |instruction: &Instruction| {
            let is_reached = i64::from(instruction.pc().get()) > last_skipped;
            if let Operation::FastCall { call, .. } = instruction.operation() {
                last_skipped = last_skipped.max(call.into());
            }
            is_reached
        };
        self.instructions().filter(is_reached).map(Instruction::pc)
    }

    /// A register above all that the function's own code uses.
    #[inline]
    fn register_for_breakpoint(&self, pc: Pc) -> Result<u8, WriteError> {
        if !self.instructions().any(|instruction| instruction.pc() == pc) {
            return Err(write_error!(InvalidReference, "no instruction starts there"));
        }
        if !self.reached_pcs().any(|reached| reached == pc) {
            return Err(write_error!(BrokenCode, "a fast call would skip the breakpoint"));
        }
        match self.breakpoint_register.unwrap_or(self.frame_size) {
            u8::MAX => Err(write_error!(DoesNotFit, "no register is left for a breakpoint")),
            register => Ok(register),
        }
    }
}
