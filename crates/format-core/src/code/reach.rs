//! How far a machine would get through a function, as some numbering reads it.
//!
//! It asks only what the machine needs, which is less than compilers give: unused operand bits, dead
//! code and the size of the frame do not matter.

use alloc::vec;

use super::fit::Code;
use crate::semantics::{Count, Flow, Operation, Span};
use crate::{Instruction, Meaning};

/// What lies on the paths from a function's start.
#[derive(Clone, Copy, Default)]
pub(super) struct Reach {
    /// Instructions that make sense where they stand.
    pub sound: usize,
    /// Paths that end at one that does not: it is unknown, names something that the function lacks,
    /// or reads a register that nothing wrote. Junk behind a test that always fails is such a path.
    pub dead_ends: usize,
    /// Reads of a register that nothing wrote, which the path went on through.
    pub forgiven: usize,
    /// The different opcodes among the sound instructions.
    pub kinds: u32,
    pub closures: usize,
    /// Some path returns, or loops.
    pub finishes: bool,
    /// Some path ends just after a call, which may be one that never returns.
    pub may_exit: bool,
    /// Instructions of several kinds lead up to a call or a closure.
    pub acts: bool,
}

/// The registers that some instruction so far may have written.
struct Written([bool; 256]);

impl Written {
    fn part(&mut self, span: Span) -> Option<&mut [bool]> {
        let end = if span.count == Count::Open { 256 } else { span.end() };
        self.0.get_mut(span.first as usize..usize::try_from(end).ok()?)
    }

    fn has_all_read_by(&mut self, operation: &Operation) -> bool {
        let is_fixed = |span: &&Span| matches!(span.count, Count::Fixed(1..));
        let mut has = |span: &Span| self.part(*span).is_some_and(|part| !part.contains(&false));
        operation.reads().iter().filter(is_fixed).all(&mut has)
    }

    fn add(&mut self, span: Span) {
        self.part(span).unwrap_or_default().fill(true);
    }
}

impl Reach {
    /// If it `is_lenient`, a path goes on through a few reads of registers that nothing wrote.
    pub(super) fn of(code: &Code<'_>, is_lenient: bool) -> Self {
        const VARIETY: u32 = 4;
        let mut reach = Self::default();
        let (mut is_seen, mut pending) = (vec![false; code.words as usize], vec![0]);
        let (mut written, mut kinds) = (Written([false; 256]), 0_u128);
        written.add(Span::fixed(0, code.parameters));
        while let Some(mut pc) = pending.pop() {
            let mut follows_call = false;
            loop {
                if is_seen.get_mut(pc as usize).is_some_and(|seen| core::mem::replace(seen, true)) {
                    break;
                }
                if code.passes_over(pc) {
                    pc += 1;
                    continue;
                }
                let next = code.runnable(pc).filter(|(_, next)| {
                    // To return what nothing wrote does no harm, but only real code may vouch for it.
                    reach.acts && matches!(next, Operation::Return { .. })
                        || written.has_all_read_by(next)
                        || is_lenient && reach.forgives(next, &mut written)
                });
                let Some((instruction, operation)) = next else {
                    reach.dead_ends += 1;
                    reach.may_exit |= follows_call;
                    break;
                };
                follows_call = matches!(operation, Operation::Call { .. });
                let is_closure = matches!(operation, Operation::Closure { .. });
                reach.sound += 1;
                reach.closures += usize::from(is_closure);
                reach.acts |=
                    follows_call || is_closure || matches!(operation, Operation::TailCall { .. });
                kinds |= 1 << (instruction.opcode().number() % 128);
                written.add(operation.writes());
                match operation.flow() {
                    Flow::Next => pc = instruction.end(),
                    Flow::Exit => {
                        reach.finishes = true;
                        break;
                    }
                    Flow::Jump(target) => {
                        let is_back = (0..=pc as i32).contains(&target);
                        reach.finishes |= is_back && is_seen[target as usize];
                        pc = target as u32;
                    }
                    Flow::Branch(target) => {
                        pending.push(target as u32);
                        pc = instruction.end();
                    }
                }
            }
        }
        reach.kinds = kinds.count_ones();
        reach.acts &= reach.kinds >= VARIETY;
        reach
    }

    fn forgives(&mut self, operation: &Operation, written: &mut Written) -> bool {
        let has_earned = self.forgiven * 8 <= self.sound;
        if has_earned {
            self.forgiven += 1;
            operation.reads().into_iter().for_each(|span| written.add(span));
        }
        has_earned
    }
}

impl Code<'_> {
    /// Whether some path through the function makes sense to its end.
    pub fn can_finish(&self) -> bool {
        Reach::of(self, false).finishes
    }

    /// Whether the machine must meet an instruction that it cannot run, before it has a choice.
    #[inline(never)]
    pub fn fails_at_once(&self) -> bool {
        const FURTHEST: usize = 16;
        let mut pc = 0;
        for _ in 0..FURTHEST {
            match self.runnable(pc) {
                None => return true,
                Some((_, Operation::Call { .. })) => break,
                Some((_, operation)) if operation.flow() != Flow::Next => break,
                Some((instruction, _)) => pc = instruction.end(),
            }
        }
        false
    }

    /// Lua 5.0 to 5.3, whose opcodes have six bits, do nothing at one that they do not define.
    fn passes_over(&self, pc: u32) -> bool {
        let is_undefined = |instruction: Instruction| !instruction.info().is_known();
        self.instructions.table().opcode_mask() == 0x3F
            && self.instructions.at(pc).is_some_and(is_undefined)
    }

    /// The instruction at `pc`, unless it is unknown or names something that the function lacks.
    fn runnable(&self, pc: u32) -> Option<(Instruction, Operation)> {
        let instruction = self.instructions.at(pc).filter(|i| i.info().is_known())?;
        let exists = |meaning| match meaning {
            Meaning::Constant(index) => index.get() < self.constants,
            // From Lua 5.2 on, `load` gives main the globals even if it describes no upvalue.
            Meaning::Upvalue(index) => index.get() < self.upvalues.max(1),
            Meaning::Child(index) => index.get() < self.children,
            _ => true,
        };
        let is_runnable = instruction.operands().all(|operand| exists(operand.meaning()));
        is_runnable.then(|| (instruction, instruction.operation()))
    }
}
