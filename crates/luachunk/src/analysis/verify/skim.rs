//! The tight loop. It reads the code in order, and says only that it is sound or in doubt.

use alloc::vec::Vec;

use format_core::opcode::{Check, Entry, Follower, Form, OpcodeTable};

use super::verifier::{Mark, Verifier};
use crate::ByteOrder;

impl Verifier<'_, '_> {
    /// Whether the code is certainly sound. If not, it may leave findings that mean nothing.
    pub(super) fn skim(&mut self) -> bool {
        let before = self.found.len();
        self.start_pass();
        self.load_words();
        let (count, mut pc) = (self.marks.len(), 0);
        if count == 0 || self.frame >= Mark::NO_JUMP.into() {
            return false;
        }
        while self.found.len() == before {
            let mut pass = Pass {
                table: self.code.table(),
                words: &self.words,
                marks: &mut self.marks,
                entries: &self.names.entries,
                imports: &self.names.luau,
                frame: self.frame,
                frame_shift: self.frame_shift,
            };
            (pc, self.height) = pass.run(pc, self.height);
            let Some(doubtful) = self.at(pc as u32) else {
                return pc == count && self.ends_properly() && self.jumps_land_well();
            };
            let (end, runs_on) = self.inspect(doubtful);
            (pc, self.height) = (end as usize, if runs_on { self.height } else { self.frame });
        }
        false
    }

    fn load_words(&mut self) {
        let (words, stored): (&mut Vec<_>, _) =
            (&mut self.words, self.function.code().as_chunks().0);
        words.clear();
        match self.plain_order {
            Some(ByteOrder::Big) => words.extend(stored.iter().map(|it| u32::from_be_bytes(*it))),
            Some(_) => words.extend(stored.iter().map(|it| u32::from_le_bytes(*it))),
            None => words.extend((0..).map_while(|pc| self.code.word_at(pc))),
        }
        words.extend([0; 2]);
    }

    fn ends_properly(&self) -> bool {
        let pc = self.marks.len() - 1;
        let last = self.code.table().get(self.words[pc] as u8);
        let is_own = self.marks[pc].flags & (Mark::INNER | Mark::AWAITED) != Mark::INNER;
        is_own && (last.returns || last.check.form == Form::Jump)
    }

    fn jumps_land_well(&self) -> bool {
        // Without an early exit, this is done with vectors.
        let is_bad = |mark: &Mark| (mark.height != Mark::NO_JUMP) & (mark.flags & Mark::INNER != 0);
        !self.marks.iter().fold(false, |any, mark| any | is_bad(mark))
    }
}

struct Pass<'p> {
    table: &'p OpcodeTable,
    words: &'p [u32],
    marks: &'p mut [Mark],
    entries: &'p [u32],
    imports: &'p [(u32, &'p [u8])],
    frame: u32,
    frame_shift: u32,
}

/// A check has passed.
type Passed = Option<()>;

#[inline(always)]
fn require(holds: bool) -> Passed {
    holds.then_some(())
}

impl Pass<'_> {
    /// Runs to the end, or to an instruction that it cannot vouch for. Gives its pc and height.
    #[inline(never)]
    fn run(&mut self, mut pc: usize, mut height: u32) -> (usize, u32) {
        let a_shift = self.table.get(0).format.a.shift;
        let mut pass = Pass { marks: self.marks, words: &self.words[..], ..*self };
        let words = &pass.words[..pass.marks.len() + 2];
        while let Some(mark) = pass.marks.get(pc) {
            height = height.min(mark.height.into());
            let words = [words[pc], words[pc + 1], words[pc + 2]];
            let Some(after) = pass.step(words, a_shift, pc, height) else { break };
            (pc, height) = after;
        }
        (pc, height)
    }

    /// Gives the pc and height after the instruction. Each arm adds a constant to the pc, so that
    /// the next word's address does not wait for this one's row.
    #[inline(always)]
    fn step(&mut self, words: [u32; 3], shift: u8, pc: usize, height: u32) -> Option<(usize, u32)> {
        let [word, next, third] = words;
        let (check, frame) = (&self.table.get(word as u8).check, self.frame);
        let bits = u64::from(word) | u64::from(next) << 32;
        let a_of =
            |word: u32, check: &Check| word.wrapping_shr(shift.into()) & u32::from(check.a_mask);
        let a = || a_of(word, check);
        let written = || Some(a() + u32::from(check.width)).filter(|&end| end <= frame);
        let assigned = || written().map(|end| end.max(height));
        Some(match check.form {
            Form::General | Form::Metamethod => return None,
            Form::Load => {
                self.reads::<1>(check, bits, height)?;
                (pc + 1, assigned()?)
            }
            Form::Compute => {
                self.reads::<2>(check, bits, height)?;
                (pc + 1, assigned()?)
            }
            Form::ComputeLong => {
                self.reads::<2>(check, bits, height)?;
                self.claim(pc + 1, assigned()?)?
            }
            Form::Extended => {
                self.reads::<1>(check, bits, height)?;
                require(self.table.get(next as u8).serves == Follower::ExtraArg)?;
                self.claim(pc + 1, assigned()?)?
            }
            Form::Arithmetic => {
                let fallback = &self.table.get(next as u8).check;
                require(fallback.form == Form::Metamethod)?;
                self.reads::<2>(check, bits, height)?;
                self.reads::<3>(fallback, next.into(), height)?;
                self.claim(pc + 1, assigned()?)?
            }
            Form::Method => {
                require(!word & check.k_mask == 0)?;
                self.reads::<2>(check, bits, height)?;
                (pc + 1, assigned()?)
            }
            Form::MethodLong => {
                let is_called = self.table.get(third as u8).serves == Follower::Call;
                require(is_called && a_of(third, check) == a() && pc + 2 < self.marks.len())?;
                self.reads::<2>(check, bits, height)?;
                self.claim(pc + 1, assigned()?)?
            }
            Form::Import => {
                let constant = check.lookups[0].value(bits) - Entry::FIRST_CONSTANT;
                require(self.imports.get(constant)?.0 == next)?;
                self.reads::<1>(check, bits, height)?;
                self.claim(pc + 1, assigned()?)?
            }
            Form::Boolean => {
                self.reads::<1>(check, bits, height)?;
                match (check.numbers[0].value(word), assigned()?) {
                    (0, height) => (pc + 1, height),
                    (distance, height) => {
                        self.jump(pc, distance, height).map(|()| (pc + 1, frame))?
                    }
                }
            }
            Form::Store => {
                let [.., last] = &check.lookups;
                let value = last.value(bits) + (word & check.k_mask) as usize / 128;
                require(self.entries.get(value)? & last.test <= height)?;
                self.reads::<2>(check, bits, height)?;
                (pc + 1, height)
            }
            Form::StoreLong => {
                self.reads::<3>(check, bits, height)?;
                self.claim(pc + 1, height)?
            }
            Form::Test => {
                let jump = self.table.get(next as u8);
                require(jump.serves == Follower::Jump && a_of(next, &jump.check) <= frame)?;
                self.reads::<3>(check, bits, height)?;
                require(pc + 2 < self.marks.len())?;
                let height = assigned()?;
                self.jump(pc + 1, jump.check.numbers[0].value(next), height)?;
                self.claim(pc + 1, height)?
            }
            Form::Branch => {
                self.reads::<1>(check, bits, height)?;
                self.jump(pc, check.numbers[0].value(word), height)?;
                (pc + 1, height)
            }
            Form::BranchLong => {
                self.reads::<2>(check, bits, height)?;
                self.jump(pc, check.numbers[0].value(word), height)?;
                self.claim(pc + 1, height)?
            }
            Form::Jump => {
                require(a() <= frame)?;
                self.jump(pc, check.numbers[0].value(word), height)?;
                (pc + 1, frame)
            }
            Form::Call => {
                let arguments = check.numbers[0].value(word).checked_sub(1)?;
                let results = check.numbers[1].value(word).checked_sub(1)?;
                let end = written()? + arguments;
                let needed = if arguments == 0 { a() + 1 } else { end };
                require(needed <= height && a() + results <= frame)?;
                (pc + 1, a() + results)
            }
            Form::Return => {
                let count = check.numbers[0].value(word).checked_sub(1)?;
                require(a() + count <= if count == 0 { frame } else { height })?;
                require(check.numbers[1].value(word) == self.frame_shift)?;
                (pc + 1, frame)
            }
        })
    }

    /// Checks the first `N` operands.
    #[inline(always)]
    fn reads<const N: usize>(&self, check: &Check, bits: u64, height: u32) -> Passed {
        for lookup in &check.lookups[..N] {
            require(self.entries.get(lookup.value(bits))? & lookup.test <= height)?;
        }
        Some(())
    }

    /// Passes over a word that belongs to the one before.
    #[inline(always)]
    fn claim(&mut self, pc: usize, height: u32) -> Option<(usize, u32)> {
        self.marks.get_mut(pc)?.flags = Mark::INNER;
        Some((pc + 1, height))
    }

    #[inline(always)]
    fn jump(&mut self, pc: usize, distance: u32, height: u32) -> Passed {
        let mark = self.marks.get_mut((pc as u32 + 1).wrapping_add(distance) as usize)?;
        mark.height = mark.height.min(height as u8);
        Some(())
    }
}
