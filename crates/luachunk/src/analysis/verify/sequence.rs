//! The checks that span a function: loops, `...`, jumps and the function's end.

use format_core::semantics::{Flow, Operation};

use super::Verifier;
use super::finding::{Fault, Rule};
use super::pairs::Owed;
use crate::{Format, Instruction, Pc};

impl Verifier<'_, '_> {
    pub(super) fn fast_call(&mut self, pc: Pc, call: i32) {
        let holds =
            matches!(self.at(call).map(Instruction::operation), Some(Operation::Call { .. }));
        self.require(holds, pc, Fault::Plain(Rule::FastCall, "does not point to a call"));
        self.jumps.push((pc, call));
    }

    /// The VMs go from the start of a loop to its other instruction without looking at it.
    pub(super) fn loop_entry(&mut self, pc: Pc, entry: Operation) {
        let other = |pc| self.at(pc).map(Instruction::operation);
        let holds = match entry {
            Operation::ForEnter { state, target } => other(target).is_none_or(
                |other| matches!(other, Operation::ForLoop { state: same, .. } if same == state),
            ),
            // Luau threads this jump on through others, and needs nothing of its target.
            Operation::ForCheck { state, target } if self.dialect.format != Format::Luau => {
                other(target - 1).is_none_or(|other| {
                    matches!(other, Operation::ForLoop { state: same, .. } if same.variable == state.variable)
                })
            }
            Operation::IterateEnter { first, target, .. } if self.dialect.format != Format::Luau => {
                other(target).is_none_or(|other| match other {
                    Operation::IterateCall(step) | Operation::Iterate { step, .. } => {
                        step.function == first
                    }
                    _ => false,
                })
            }
            _ => true,
        };
        self.require(holds, pc, Fault::Plain(Rule::Loop, "does not lead to the end of its loop"));
    }

    /// Whether the function must move its frame past the `...` with its first instruction.
    fn prepares_varargs(&self) -> bool {
        self.function.is_vararg()
            && (self.dialect.lua >= 0x54 || self.dialect.format == Format::Luau)
    }

    pub(super) fn prepare_varargs(&mut self, pc: Pc, parameters: Option<u32>) {
        let counts = parameters.is_none_or(|count| count == self.function.parameter_count());
        let text = "is not the start of a vararg function with that many parameters";
        let holds = self.prepares_varargs() && pc.get() == 0 && counts;
        self.require(holds, pc, Fault::Plain(Rule::Vararg, text));
    }

    pub(super) fn varargs(&mut self, pc: Pc, table: Option<u32>) {
        let holds = self.function.is_vararg()
            && (self.dialect.lua < 0x55 || self.hides_varargs() == table.is_none());
        self.require(
            holds,
            pc,
            Fault::Plain(Rule::Vararg, "reads a `...` that the function lacks"),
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
    pub(super) fn frame_shift(&self) -> Option<u32> {
        let shift = || if self.hides_varargs() { self.function.parameter_count() + 1 } else { 0 };
        (self.dialect.lua >= 0x54).then(shift)
    }

    #[inline(always)]
    pub(super) fn leaving(&mut self, instruction: Instruction) {
        let holds = self.frame_shift.is_none_or(|it| instruction.operand_value(2) == it.into());
        let fault = Fault::Plain(Rule::Vararg, "restores the frame of another kind of function");
        self.require(holds, instruction.pc(), fault);
    }

    pub(super) fn ending(&mut self, last: Option<Instruction>) {
        let Some(last) = last else {
            return self.report(None, Fault::Plain(Rule::FallOff, "has no code"));
        };
        let (pc, info) = (last.pc(), last.info());
        if self.owed != Owed::NOTHING {
            self.unpaid();
        }
        let lacks_aux =
            info.owns_next_word && info.reads_next_word(last.word()) && last.aux().is_none();
        self.require(!lacks_aux, pc, Fault::Plain(Rule::ExtraWord, "lacks its second word"));
        let stops = matches!(last.operation().flow(), Flow::Exit | Flow::Jump(_));
        let fault = Fault::Plain(Rule::FallOff, "lets control run past the end of the function");
        self.require(stops || lacks_aux || !info.is_known(), pc, fault);

        if self.prepares_varargs() {
            let first = self.at(0).map(Instruction::operation);
            let holds =
                matches!(first, Some(Operation::PrepareVarargs { .. } | Operation::Unknown));
            let fault = Fault::Plain(Rule::Vararg, "starts a vararg function without preparing it");
            self.require(holds, Pc::new(0), fault);
            self.is_inner[0] = true;
        }
    }

    pub(super) fn landings(&mut self) {
        let words = self.function.word_count() as usize;
        let landings = &self.is_inner[..words];
        if self.jumps.iter().all(|jump| landings.get(jump.1 as usize) == Some(&false)) {
            return;
        }
        for index in 0..self.jumps.len() {
            let (pc, target) = self.jumps[index];
            match self.is_inner[..words].get(target as usize) {
                Some(false) => {}
                Some(true) => self.report(Some(pc), Fault::Inside(target)),
                None => self.report(Some(pc), Fault::Outside(target)),
            }
        }
    }
}
