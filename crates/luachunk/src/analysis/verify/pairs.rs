//! The checks of instructions that work only together with the next.

use format_core::opcode::Follower;
use format_core::semantics::{Count, Flow, Operation, Span};

use super::Verifier;
use super::finding::{Fault, Rule};
use crate::{Format, Instruction, Pc};

/// What the instructions so far demand of the next ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Expected {
    Nothing,
    /// Something must use the open run of values that the instruction at `by` left from `first` on.
    Use {
        by: Pc,
        first: u32,
    },
}

/// A kind of follower, and the register that it must work on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Owed(Follower, u32);

impl Owed {
    pub(super) const NOTHING: Self = Self(Follower::Any, 0);

    /// What must come after an instruction.
    #[inline(always)]
    fn after(instruction: Instruction, operation: &Operation) -> Self {
        let info = instruction.info();
        match (info.follower, *operation) {
            (Follower::Call, Operation::Method { to, .. }) => Self(Follower::Call, to),
            (follower, Operation::IterateCall(step)) => Self(follower, step.first_result),
            (Follower::ExtraArg, _) if !info.reads_next_word(instruction.word()) => Self::NOTHING,
            (Follower::ExtraArg, _) => Self(Follower::ExtraArg, 0),
            (follower, _) => Self(follower, 0),
        }
    }

    /// What an instruction can serve as.
    #[inline(always)]
    fn paid_by(operation: &Operation) -> Self {
        match *operation {
            Operation::Jump { .. } => Self(Follower::Jump, 0),
            Operation::Metamethod { .. } => Self(Follower::Metamethod, 0),
            Operation::ExtraArg => Self(Follower::ExtraArg, 0),
            Operation::Call { function, .. } => Self(Follower::Call, function),
            Operation::IterateLoop { value, .. } => Self(Follower::IterateLoop, value),
            _ => Self::NOTHING,
        }
    }
}

impl Verifier<'_, '_> {
    #[inline(always)]
    pub(super) fn pairing(&mut self, instruction: Instruction, operation: &Operation) {
        let (pc, paid) = (instruction.pc(), Owed::paid_by(operation));
        if let Expected::Use { by, first } = self.expected {
            self.while_open(by, first, pc);
        }
        let is_paid = self.owed == paid;
        if !is_paid & (self.owed.0 != Follower::Any) {
            self.unpaid();
        }
        // These two are no instructions of their own.
        if let Follower::Metamethod | Follower::ExtraArg = paid.0 {
            let rule =
                if paid.0 == Follower::ExtraArg { Rule::ExtraWord } else { Rule::Metamethod };
            self.require(is_paid, pc, Fault::Plain(rule, "follows nothing that needs it"));
            self.is_inner[pc.index()] = is_paid;
        }
        self.owed = Owed::after(instruction, operation);
        if self.owed.0 != Follower::Any {
            self.owed_to = pc;
        }
        if instruction.aux().is_some() {
            self.is_inner[pc.index() + 1] = true;
        }
    }

    #[cold]
    pub(super) fn unpaid(&mut self) {
        let (rule, text) = match self.owed.0 {
            Follower::Any => return,
            Follower::Jump => (Rule::TestJump, "is not followed by a jump"),
            Follower::Metamethod => (Rule::Metamethod, "is not followed by its MMBIN"),
            Follower::Call => (Rule::MethodCall, "is not followed by a call of the method"),
            Follower::IterateLoop => (Rule::Loop, "is not followed by the test of its result"),
            Follower::ExtraArg => (Rule::ExtraWord, "is not followed by EXTRAARG"),
        };
        self.report(Some(self.owed_to), Fault::Plain(rule, text));
    }

    /// Between the making of an open run and its use, nothing may move the top of the stack.
    #[inline(never)]
    fn while_open(&mut self, by: Pc, first: u32, pc: Pc) {
        let Some(next) = self.at(pc.get() as i32) else { return };
        let operation = &next.operation();
        let can_wait = match (self.dialect.format, *operation) {
            _ if open_start(operation).is_some() => return,
            (Format::Luau, _) => {
                is_load(operation)
                    || matches!(
                        operation,
                        Operation::Method { .. }
                            | Operation::GetPrivate { .. }
                            | Operation::FastCall { .. }
                            | Operation::Close { .. }
                    )
            }
            // A function that closes upvalues may have its return moved to its end.
            (Format::LuaJit, Operation::Jump { target, close: Some(_) }) => {
                let start = self.at(target).and_then(|user| open_start(&user.operation()));
                if start.is_some_and(|start| start <= first) {
                    if target != next.relative(0) {
                        self.expected = Expected::Nothing;
                    }
                    return;
                }
                false
            }
            _ => false,
        };
        if !can_wait {
            self.expected = Expected::Nothing;
            self.report(
                Some(by),
                Fault::Plain(Rule::OpenValues, "leaves values that nothing uses"),
            );
        }
    }

    #[inline(always)]
    pub(super) fn open_use(&mut self, pc: Pc, span: Span) {
        if span.count == Count::Open {
            self.use_open_run(pc, span.first);
        }
    }

    #[inline(never)]
    fn use_open_run(&mut self, pc: Pc, start: u32) {
        let holds = match core::mem::replace(&mut self.expected, Expected::Nothing) {
            Expected::Use { first, .. } => start <= first,
            // A moved return of LuaJIT follows another, and was checked from its `UCLO`.
            Expected::Nothing => {
                let before = self.at(pc.get() as i32 - 1).map(|before| before.operation().flow());
                self.dialect.format == Format::LuaJit && before == Some(Flow::Exit)
            }
        };
        self.require(holds, pc, Fault::Plain(Rule::OpenValues, "uses values that nothing left"));
        self.is_inner[pc.index()] |= self.dialect.format == Format::Lua;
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

/// What Luau puts between a fast call and its call.
fn is_load(operation: &Operation) -> bool {
    use Operation::{Get, Import, Move, Nothing};
    matches!(operation, Move { .. } | Import { .. } | Get { .. } | Nothing)
}
