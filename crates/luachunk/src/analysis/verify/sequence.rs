//! The checks of how instructions stand to each other: pairs, loops, jumps and the function's end.

use format_core::internal::{Count, Flow, Follower, Operation, Span};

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

impl Verifier<'_, '_> {
    #[inline(always)]
    pub(super) fn pairing(&mut self, instruction: Instruction, operation: &Operation) {
        let (pc, info) = (instruction.pc(), instruction.info());
        if let Expected::Use { by, first } = self.expected {
            self.while_open(by, first, instruction, operation);
        }
        self.is_inner[pc.index() + 1] = instruction.aux().is_some();
        if info.follower != Follower::Any {
            self.follower(instruction, operation);
        }
    }

    #[inline(never)]
    fn follower(&mut self, instruction: Instruction, operation: &Operation) {
        let (pc, info) = (instruction.pc(), instruction.info());
        let next_pc = pc.index() + 1 + usize::from(instruction.aux().is_some());
        let next = self.at(next_pc as i32).map(Instruction::operation);
        let (holds, rule, text) = match (info.follower, *operation) {
            (Follower::Jump, _) => {
                let holds = matches!(next, Some(Operation::Jump { .. }));
                (holds, Rule::TestJump, "is not followed by a jump")
            }
            (Follower::Metamethod, _) => {
                self.is_inner[next_pc] = matches!(next, Some(Operation::Metamethod { .. }));
                (self.is_inner[next_pc], Rule::Metamethod, "is not followed by its MMBIN")
            }
            (Follower::Call, Operation::Method { to, .. }) => {
                let holds =
                    matches!(next, Some(Operation::Call { function, .. }) if function == to);
                (holds, Rule::MethodCall, "is not followed by a call of the method")
            }
            (Follower::IterateLoop, Operation::IterateCall(step)) => {
                let holds = matches!(next, Some(Operation::IterateLoop { value, .. }) if value == step.first_result);
                (holds, Rule::Loop, "is not followed by the instruction that tests its result")
            }
            _ if info.reads_next_word(instruction.word()) => {
                self.is_inner[next_pc] = next == Some(Operation::ExtraArg);
                (self.is_inner[next_pc], Rule::ExtraWord, "is not followed by EXTRAARG")
            }
            _ => return,
        };
        self.require(holds, pc, Fault::Plain(rule, text));
    }

    /// An `EXTRAARG` or `MMBIN` must have been claimed by the instruction before it.
    pub(super) fn companion(&mut self, pc: Pc, rule: Rule, text: &'static str) {
        self.require(self.is_inner[pc.index()], pc, Fault::Plain(rule, text));
    }

    /// Between the making of an open run and its use, nothing may move the top of the stack.
    #[inline(never)]
    fn while_open(&mut self, by: Pc, first: u32, next: Instruction, operation: &Operation) {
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

    pub(super) fn fast_call(&mut self, pc: Pc, call: i32) {
        let holds =
            matches!(self.at(call).map(Instruction::operation), Some(Operation::Call { .. }));
        self.require(holds, pc, Fault::Plain(Rule::FastCall, "does not point to a call"));
        self.jumps.push((pc, call));
    }

    /// The VMs go from the start of a loop to its other instruction without looking at it.
    pub(super) fn loop_entry(&mut self, pc: Pc, entry: &Operation) {
        let other = |pc| self.at(pc).map(Instruction::operation);
        let holds = match *entry {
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
    #[inline(always)]
    pub(super) fn leaving(&mut self, instruction: Instruction) {
        if self.dialect.lua >= 0x54 {
            let need = if self.hides_varargs() { self.function.parameter_count() + 1 } else { 0 };
            let fault =
                Fault::Plain(Rule::Vararg, "restores the frame of another kind of function");
            self.require(instruction.operand_value(2) == need.into(), instruction.pc(), fault);
        }
    }

    pub(super) fn ending(&mut self, last: Option<Instruction>) {
        let Some(last) = last else {
            return self.report(None, Fault::Plain(Rule::FallOff, "has no code"));
        };
        let (pc, info) = (last.pc(), last.info());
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
