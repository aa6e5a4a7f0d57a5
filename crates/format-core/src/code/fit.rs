//! Whether a function's code, as some numbering reads it, is what a compiler could have written.

use crate::opcode::{Action, Follower, OpInfo, Ranged, Role};
use crate::semantics::{Flow, Operation};
use crate::{Instruction, Instructions};

/// A function's code, with the sizes of what its operands may name.
#[derive(Clone, Debug)]
pub struct Code<'c> {
    pub instructions: Instructions<'c>,
    pub words: u32,
    pub registers: u32,
    pub parameters: u32,
    pub constants: u32,
    pub upvalues: u32,
    pub children: u32,
}

/// For each role, the first value that is too large: among those below 256, and among the others.
type Bounds = [[u32; 2]; Role::COUNT];

impl Ranged {
    /// Unless the operand `may_mix` registers and constants, one of the two bounds will do.
    #[inline(always)]
    fn is_below(&self, bounds: &Bounds, bits: u64, may_mix: bool) -> bool {
        let value = self.raw(bits);
        value < bounds[self.role as usize][usize::from(may_mix && value > 255)]
    }
}

impl Code<'_> {
    #[inline]
    fn bounds(&self) -> Bounds {
        let mut bounds = [[u32::MAX; 2]; Role::COUNT];
        bounds[Role::Register as usize] = [self.registers; 2];
        bounds[Role::Base as usize] = [self.registers + 1; 2];
        bounds[Role::Constant as usize] = [self.constants; 2];
        bounds[Role::ConstantFrom250 as usize] = [self.registers; 2];
        bounds[Role::ConstantFrom256 as usize] =
            [self.registers, self.constants.saturating_add(256)];
        bounds[Role::ObjectConstant as usize] = [self.constants; 2];
        bounds[Role::NumberConstant as usize] = [self.constants; 2];
        bounds[Role::Upvalue as usize] = [self.upvalues; 2];
        bounds[Role::Child as usize] = [self.children; 2];
        bounds
    }

    /// How many of about the first `most` instructions no compiler would write, and how many were seen.
    #[inline(always)]
    pub fn misfits(&self, most: u32) -> (usize, usize) {
        let bounds = self.bounds();
        let (mut pc, mut misfits, mut seen) = (0, 0, 0);
        self.instructions.specialised(
            #[inline(always)]
            |code, may_mix| {
                let end = code.words_for(most);
                while pc < end
                    && let Some((info, bits, words)) = code.row_at(pc)
                {
                    let is_below = |range: &Ranged, may_mix| range.is_below(&bounds, bits, may_mix);
                    let [first, second, third] = &info.ranges;
                    let plainly_fits = info.is_regular
                        && bits as u32 & info.unused_bits == 0
                        && is_below(first, false)
                        && is_below(second, may_mix)
                        && is_below(third, may_mix)
                        && (!info.depends_on_its_place
                            || self.is_plainly_in_place(code, info, bits as u32, [pc, words]));
                    debug_assert!(!plainly_fits || self.weigh(pc, &bounds).0);
                    let (fits, next) =
                        if plainly_fits { (true, pc + words) } else { self.weigh(pc, &bounds) };
                    (pc, misfits, seen) = (next, misfits + usize::from(!fits), seen + 1);
                }
            },
        );
        (misfits, seen)
    }

    /// What the rows alone can tell of [`is_in_place`](Self::is_in_place).
    #[inline(always)]
    fn is_plainly_in_place(
        &self,
        code: &Instructions<'_>,
        info: &OpInfo,
        word: u32,
        [pc, words]: [u32; 2],
    ) -> bool {
        let effect = &info.effect;
        if info.follower != Follower::Any {
            return code.row_at(pc + words).is_some_and(|(next, ..)| next.serves == info.follower);
        }
        matches!(effect.action, Action::Jump | Action::Branch | Action::For)
            && effect.covers(word)
            && (pc + 1).wrapping_add(effect.numbers[0].value(word)) < self.words
    }

    /// Whether a compiler could have written the instruction at `pc`, and the pc after it.
    #[inline(never)]
    fn weigh(&self, pc: u32, bounds: &Bounds) -> (bool, u32) {
        let Some(instruction) = self.instructions.at(pc) else { return (false, pc + 1) };
        let (info, bits) = (instruction.info(), instruction.bits());
        let in_bounds = |operand: &Ranged| {
            operand.is_below(bounds, bits, true)
                || operand.role == Role::ConstantFrom250
                    && operand.raw(bits).wrapping_sub(250) < self.constants
        };
        let fits = info.is_known()
            && !info.runtime_only
            && instruction.word() & info.unused_bits == 0
            && info.ranges.iter().all(in_bounds)
            && (!info.depends_on_its_place || self.is_in_place(instruction));
        (fits, instruction.end())
    }

    /// Whether `instruction` jumps inside the code, and is followed by what it must be.
    #[inline(always)]
    fn is_in_place(&self, instruction: Instruction) -> bool {
        let next = || self.instructions.at(instruction.end()).map(|it| it.operation());
        match instruction.info().follower {
            Follower::Jump => matches!(next(), Some(Operation::Jump { .. })),
            Follower::Metamethod => matches!(next(), Some(Operation::Metamethod { .. })),
            Follower::Call => matches!(next(), Some(Operation::Call { .. })),
            Follower::IterateLoop => matches!(next(), Some(Operation::IterateLoop { .. })),
            Follower::ExtraArg if instruction.info().reads_next_word(instruction.word()) => {
                next() == Some(Operation::ExtraArg)
            }
            _ => match instruction.operation().flow() {
                Flow::Jump(target) | Flow::Branch(target) => (target as u32) < self.words,
                Flow::Next | Flow::Exit => true,
            },
        }
    }

    /// Compilers end every function with a return or a tail call, or in Luau a jump back.
    #[inline]
    pub(super) fn ends_properly(&self) -> bool {
        let Some(pc) = self.words.checked_sub(1) else { return false };
        let returns = self.instructions.row_at(pc).is_some_and(|(info, ..)| info.returns);
        debug_assert!(!returns || self.never_falls_through(pc));
        returns || self.never_falls_through(pc)
    }

    #[inline(never)]
    fn never_falls_through(&self, pc: u32) -> bool {
        self.instructions.at(pc).is_some_and(|last| match last.operation().flow() {
            Flow::Exit => true,
            Flow::Jump(target) => (0..self.words as i32).contains(&target),
            Flow::Next | Flow::Branch(_) => false,
        })
    }

    pub(super) fn starts_properly(&self) -> bool {
        const GLANCE: u32 = 12;
        self.misfits(GLANCE).0 == 0
    }

    /// Whether the function starts and ends as a compiler's would.
    #[inline]
    pub fn passes_a_glance(&self) -> bool {
        self.ends_properly() && self.starts_properly()
    }
}
