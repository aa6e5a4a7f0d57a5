//! The checks that span a function: loops, and the handling of `...`.

use format_core::opcode::Form;
use format_core::semantics::Operation;

use super::Rule;
use super::marks::INNER;
use super::verifier::Verifier;
use crate::{Format, Instruction, Pc};

impl Verifier<'_, '_> {
    /// The VMs go from the start of a loop to its other instruction without looking at it.
    pub(super) fn loop_entry(&mut self, pc: Pc, entry: &Operation) {
        let other = |pc: i32| self.at(pc as u32).map(|it| it.operation());
        let holds = match *entry {
            // Luau threads these jumps on through others, and needs nothing of their targets.
            _ if self.dialect.format == Format::Luau => true,
            Operation::ForEnter { state, target } => other(target).is_none_or(
                |other| matches!(other, Operation::ForLoop { state: same, .. } if same == state),
            ),
            Operation::ForCheck { state, target } => other(target - 1).is_none_or(|other| {
                matches!(other, Operation::ForLoop { state: same, .. } if same.variable == state.variable)
            }),
            Operation::IterateEnter { first, target, .. } => {
                other(target).is_none_or(|other| match other {
                    Operation::IterateCall(step) | Operation::Iterate { step, .. } => {
                        step.function == first
                    }
                    _ => false,
                })
            }
            _ => true,
        };
        self.require(holds, pc, Rule::Loop, "does not lead to the end of its loop");
    }

    /// Whether the function must move its frame past the `...` with its first instruction.
    fn prepares_varargs(&self) -> bool {
        (self.dialect.lua >= 0x54 || self.dialect.format == Format::Luau) && self.is_vararg
    }

    /// Says whether it needs no other check.
    pub(super) fn first_instruction(&mut self) -> bool {
        if self.prepares_varargs()
            && let Some(first) = self.at(0)
        {
            let operation = first.operation();
            let holds =
                !first.info().is_known() || matches!(operation, Operation::PrepareVarargs { .. });
            let text = "starts a vararg function without preparing it";
            self.require(holds, first.pc(), Rule::Vararg, text);
            self.marks.flag(0, INNER);
            let own = self.function.parameter_count();
            return matches!(operation, Operation::PrepareVarargs { parameters: Some(it) } if it == own);
        }
        false
    }

    pub(super) fn prepare_varargs(&mut self, pc: Pc, parameters: Option<u32>) {
        let counts = parameters.is_none_or(|count| count == self.function.parameter_count());
        let text = "is not the start of a vararg function with that many parameters";
        self.require(self.prepares_varargs() && pc.get() == 0 && counts, pc, Rule::Vararg, text);
    }

    pub(super) fn varargs(&mut self, instruction: Instruction, table: Option<u32>) {
        let holds = self.is_vararg
            && match self.dialect.format {
                // It finds them by its own count of the parameters.
                Format::LuaJit => instruction.c() == self.function.parameter_count(),
                _ => self.dialect.lua < 0x55 || self.hides_varargs() == table.is_none(),
            };
        self.require(
            holds,
            instruction.pc(),
            Rule::Vararg,
            "reads a `...` that the function lacks",
        );
    }

    /// From Lua 5.4 on, whether the `...` lie below the frame.
    fn hides_varargs(&self) -> bool {
        match self.function {
            #[cfg(feature = "lua5x")]
            crate::Function::Lua(function) if self.dialect.lua == 0x55 => function.flags() & 1 != 0,
            function => function.is_vararg(),
        }
    }

    /// From Lua 5.4 on, the C of a return or tail call says how far to move the frame back.
    pub(super) fn frame_shift(&self) -> u32 {
        let is_moved = self.dialect.lua >= 0x54 && self.hides_varargs();
        if is_moved { self.function.parameter_count() + 1 } else { 0 }
    }

    pub(super) fn leaving(&mut self, instruction: Instruction) {
        let (pc, check) = (instruction.pc(), &instruction.info().check);
        if self.dialect.lua >= 0x54 {
            let holds = instruction.operand_value(2) == self.frame_shift.into();
            self.require(holds, pc, Rule::Vararg, "restores the frame of another kind of function");
        } else if check.form == Form::Return {
            let holds = check.numbers[1].value(instruction.word()) == 0;
            self.require(holds, pc, Rule::Operand, "has a count that is not that of its opcode");
        }
    }
}
