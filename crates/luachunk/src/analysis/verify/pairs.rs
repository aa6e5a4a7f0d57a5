//! The checks of instructions that work only together with the next.

use format_core::opcode::Follower;
use format_core::semantics::{Count, Operation};

use super::Rule;
use super::marks::{AWAITED, INNER};
use super::verifier::Verifier;
use crate::{Format, Instruction, Pc};

/// Compilers put at most a fast call's few loads between an open run and its use.
const LONGEST_WAIT: usize = 16;

impl Verifier<'_, '_> {
    /// Gives the pc after the instruction, and after its follower if that is a part of it.
    pub(super) fn follower(&mut self, instruction: Instruction, operation: &Operation) -> u32 {
        let (info, end) = (instruction.info(), instruction.end());
        let (rule, text) = match info.follower {
            Follower::Any => return end,
            Follower::ExtraArg if !info.reads_next_word(instruction.word()) => return end,
            Follower::ExtraArg => (Rule::ExtraWord, "is not followed by EXTRAARG"),
            Follower::Jump => (Rule::TestJump, "is not followed by a jump"),
            Follower::Metamethod => (Rule::Metamethod, "is not followed by its MMBIN"),
            Follower::Call => (Rule::MethodCall, "is not followed by a call of the method"),
            Follower::IterateLoop => (Rule::Loop, "is not followed by the test of its result"),
        };
        let next = self.at(end).filter(|next| next.info().serves == info.follower);
        let holds = next.is_some_and(|next| match (*operation, next.operation()) {
            (Operation::Method { to, .. }, Operation::Call { function, .. }) => to == function,
            (Operation::IterateCall(step), Operation::IterateLoop { value, .. }) => {
                step.first_result == value
            }
            _ => true,
        });
        self.require(holds, instruction.pc(), rule, text);
        match (info.follower, next) {
            (Follower::Metamethod, Some(next)) => self.operands(next, &next.operation()),
            (Follower::ExtraArg, _) => {}
            _ => return end,
        }
        self.claim(end);
        end + 1
    }

    /// Reports a word that is no instruction of its own, unless the jump into it will be.
    pub(super) fn alone(&mut self, pc: Pc, rule: Rule, text: &'static str) {
        self.require(self.marks.has(pc.get(), INNER), pc, rule, text);
    }

    pub(super) fn open_values(&mut self, instruction: Instruction, operation: &Operation) {
        let pc = instruction.pc();
        if open_start(operation).is_some() {
            let holds = self.marks.has(pc.get(), AWAITED);
            self.require(holds, pc, Rule::OpenValues, "uses values that nothing left");
            if self.dialect.format == Format::Lua && holds {
                self.claim(pc.get());
            }
        }
        let (first, is_needed) = match *operation {
            Operation::Call { function: first, results: Count::Open, .. }
            | Operation::Varargs { first, count: Count::Open, .. } => (first, true),
            // From Lua 5.4 on, the return after it never runs.
            Operation::TailCall { function, continues, .. }
                if self.dialect.format == Format::Lua =>
            {
                (function, continues)
            }
            _ => return,
        };
        match self.user(instruction.end()) {
            Some((user, start)) => {
                self.marks.flag(user, AWAITED);
                let text = "uses values that nothing left";
                self.require(start <= first || !is_needed, Pc::new(user), Rule::OpenValues, text);
            }
            None => {
                self.require(!is_needed, pc, Rule::OpenValues, "leaves values that nothing uses")
            }
        }
    }

    /// The pc and first register of what uses an open run that is left for `pc`. Until then, nothing
    /// may move the top of the stack.
    fn user(&self, mut pc: u32) -> Option<(u32, u32)> {
        use Operation::*;
        for _ in 0..LONGEST_WAIT {
            let next = self.at(pc)?;
            let operation = next.operation();
            if let Some(start) = open_start(&operation) {
                return Some((pc, start));
            }
            pc = match (self.dialect.format, operation) {
                (Format::Luau, Move { .. } | Import { .. } | Get { .. } | Nothing)
                | (
                    Format::Luau,
                    Method { .. } | GetPrivate { .. } | FastCall { .. } | Close { .. },
                ) => next.end(),
                // A function that closes upvalues may have its return moved to its end.
                (Format::LuaJit, Jump { target, close: Some(_) }) if target > pc as i32 => {
                    target as u32
                }
                _ => return None,
            };
        }
        None
    }
}

/// The first register of the open run that an operation uses, fixed values included.
fn open_start(operation: &Operation) -> Option<u32> {
    match *operation {
        Operation::Call { first_argument: first, arguments: Count::Open, .. }
        | Operation::TailCall { first_argument: first, arguments: Count::Open, .. }
        | Operation::SetList { first, count: Count::Open, .. }
        | Operation::Return { first, count: Count::Open } => Some(first),
        _ => None,
    }
}
