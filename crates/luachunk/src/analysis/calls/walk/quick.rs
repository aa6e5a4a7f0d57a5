//! The walk through code as compilers write it: straight through, by each opcode's `Effect`.
//!
//! It gives up on anything that only the machine's own reading explains, and on dead code that
//! could matter.

use core::iter::from_fn;

use format_core::opcode::{Action, Follower, OpInfo};
use format_core::semantics::{Count, Flow, Operation, Source, Span};

use super::loops::Verdict;
use super::paths::Test;
use super::sites::only_sets_up;
use super::state::{At, Walk};
use super::words::{Word, word_at};
use crate::analysis::calls::facts::{Mark, NONE, Value};

impl Walk<'_, '_> {
    /// `words` has one more after the last.
    pub(super) fn walk_quickly(&mut self, words: &[Word], mark: &Mark) -> Option<()> {
        self.find_loops(words);
        let mut dropped = 0;
        loop {
            self.start_pass(self.function.frame_size());
            self.pass(words).filter(|()| !self.has_overrun)?;
            if self.lists.dead_jumps.len() != dropped {
                (core::mem::replace(&mut dropped, self.lists.dead_jumps.len()) == 0)
                    .then_some(())?;
                self.survey.drop_jumps(self.id, &self.lists.dead_jumps);
                self.find_loops(words);
                self.facts.rewind(mark);
                continue;
            }
            match self.paths.loops.settle() {
                Verdict::Holds => return Some(()),
                Verdict::TryAgain => self.facts.rewind(mark),
                Verdict::TooTangled => return None,
            }
        }
    }

    fn row(&self, word: u32) -> &'static OpInfo {
        self.code.table().get(word as u8)
    }

    #[inline(never)]
    fn pass(&mut self, words: &[Word]) -> Option<()> {
        let (opcodes, is_plain) = (self.code.table(), !self.facts.is_detailed);
        let mut next = 0;
        loop {
            if next as u32 >= self.paths.next_stop {
                match self.land(next as u32, words)? {
                    NONE => return Some(()),
                    landing => next = landing as usize,
                }
            }
            let Some((row, bits)) = self.run_straight(&mut next, words, opcodes) else {
                // Otherwise it has run off the end.
                (next as u32 >= self.paths.next_stop).then_some(())?;
                continue;
            };
            let pc = next as u32;
            let (effect, word, after) = (&row.effect, bits as u32, (bits >> 32) as u32);
            let (a, end) = (word.wrapping_shr(self.a_shift) & 0xFF, pc + u32::from(effect.words));
            let number = |n: usize| effect.numbers[n].value(word);
            next = end as usize;
            match effect.action_for(word) {
                Action::Call if number(0) != 0 => {
                    let arguments = Span::fixed(a + u32::from(effect.gap), number(0) - 1);
                    self.call(At { pc, place: pc }, a, arguments, Some(Count::plus_one(number(1))));
                }
                Action::Concat if is_plain && (number(0) as i32) < number(1) as i32 => {
                    self.frame.clobber(number(0) + u32::from(effect.gap) * a);
                    self.set(a, Value::UNKNOWN, pc);
                }
                Action::List
                    if is_plain
                        && number(0) as i32 > 0
                        && row.reads_next_word(word) == (end > pc + 1) => {}
                Action::Test if is_plain && self.is_jump(end, after) => {
                    let distance = self.row(after).effect.numbers[0].value(after);
                    self.jump(end, (end + 1).wrapping_add(distance), Test::NONE);
                    next += 1;
                }
                Action::Branch if is_plain => {
                    self.jump(pc, (pc + 1).wrapping_add(number(0)), Test::NONE)
                }
                Action::Jump => {
                    self.jump(pc, (pc + 1).wrapping_add(number(0)), Test::NONE);
                    self.paths.stop();
                }
                Action::Close if is_plain => {
                    self.frame.close(a);
                    if number(0) != 0 {
                        self.jump(pc, (pc + 1).wrapping_add(number(0)), Test::NONE);
                        self.paths.stop();
                    }
                }
                Action::Item => {
                    let (table, key) =
                        (Source::Register(number(0)), Source::Integer(number(1) as i32));
                    self.apply(&Operation::Get { to: a, table, key }, At { pc, place: pc });
                }
                Action::SetUpvalue if is_plain && number(0) != self.tracked_upvalue => {}
                Action::Nothing => {}
                Action::Start if pc == 0 => {}
                Action::Return => {
                    if !is_plain {
                        self.note_read(self.frame.get(a), pc);
                    }
                    self.paths.stop();
                }
                _ => next = self.generally(pc, words)? as usize,
            }
        }
    }

    #[inline]
    fn is_followed(&self, row: &OpInfo, end: u32, words: &[Word]) -> bool {
        row.follower == Follower::Any
            || word_at(words, end).is_some_and(|next| self.row(next).serves == row.follower)
    }

    /// Whether the word after a test is a plain jump, which nothing else leads to.
    #[inline]
    fn is_jump(&self, pc: u32, word: u32) -> bool {
        let effect = &self.row(word).effect;
        effect.action == Action::Jump && effect.covers(word) && self.paths.next_stop > pc
    }

    /// Goes on to where paths next meet. Gives that pc, or [`NONE`] at the end.
    fn land(&mut self, pc: u32, words: &[Word]) -> Option<u32> {
        let landing = self.paths.next_landing();
        if !self.paths.is_reached {
            let end = if landing == NONE { words.len() as u32 - 1 } else { landing };
            if pc != end {
                self.pass_over(pc, end, words)?;
            }
            if landing == NONE {
                return Some(NONE);
            }
            // The head of a `for` is reached from its end, which its start jumps to.
            let target = self.paths.next_target();
            if target != landing && self.paths.loops.next()?.last.wrapping_sub(target) > 1 {
                return None;
            }
        } else if pc != landing {
            return None;
        }
        self.paths.arrive(landing, self.frame, &mut self.facts);
        if self.tracked_upvalue != NONE {
            self.frame.show_environment();
        }
        Some(landing)
    }

    /// Compilers leave dead jumps, returns and halves of a comparison's value, which change nothing.
    fn pass_over(&mut self, mut pc: u32, end: u32, words: &[Word]) -> Option<()> {
        while pc < end {
            let effect = &self.row(word_at(words, pc)?).effect;
            if effect.action != Action::Return {
                match self.code.at(pc)?.operation() {
                    Operation::Jump { target, .. } if target as u32 <= pc => {
                        self.lists.dead_jumps.push(pc)
                    }
                    Operation::MoveAndJump { .. }
                    | Operation::Move { from: Source::Boolean(_) | Source::Nil, .. }
                    | Operation::Jump { .. }
                    | Operation::Close { .. }
                    | Operation::Return { .. } => {}
                    // In a loop, it has been taken for a write.
                    Operation::Move { .. } | Operation::LoadNil { .. }
                        if self.paths.loops.around(pc).is_none() => {}
                    _ => return None,
                }
            }
            pc += u32::from(effect.words);
        }
        (pc == end).then_some(())
    }

    /// Runs an instruction by its operation, and gives the pc after it.
    #[inline(never)]
    fn generally(&mut self, pc: u32, words: &[Word]) -> Option<u32> {
        let instruction = self.code.at(pc)?;
        let operation = &instruction.operation();
        let (row, mut end, at) = (instruction.info(), instruction.end(), At { pc, place: pc });
        let has_data = end - pc > u32::from(row.effect.words);
        if end - pc < u32::from(row.effect.words)
            || has_data && !self.is_passed_over(instruction.aux()?)
        {
            return None;
        }
        match row.follower {
            Follower::ExtraArg if !row.reads_next_word(instruction.word()) => {}
            _ if !self.is_followed(row, end, words) => return None,
            Follower::ExtraArg | Follower::Metamethod => end += 1,
            _ => {}
        }
        match *operation {
            Operation::Unknown
            | Operation::ExtraArg
            | Operation::Metamethod { .. }
            | Operation::Capture(_) => return None,
            Operation::PrepareVarargs { .. } if pc != 0 => return None,
            Operation::IterateEnter { target, .. } => {
                let there = self.code.at(target as u32)?.operation();
                matches!(there, Operation::IterateCall(_) | Operation::Iterate { .. })
                    .then_some(())?;
            }
            Operation::FastCall { call, .. } => {
                let mut next = end;
                let setup = from_fn(|| self.outline(&mut next, words));
                let is_one_word = self.row(word_at(words, call as u32)?).effect.words == 1;
                (is_one_word && only_sets_up(call as u32, setup)).then_some(())?;
                self.fast_call(operation, pc);
                return Some(end);
            }
            Operation::Closure { to, prototype } => {
                let child = self.prototype(prototype)?;
                let count = if row.captures_follow { child.upvalue_count() } else { 0 };
                let captures = words.get(end as usize..(end + count) as usize)?;
                captures
                    .iter()
                    .all(|&word| self.is_passed_over(u32::from_le_bytes(word)))
                    .then_some(())?;
                self.closure(instruction, to, child, at);
                return Some(end + count);
            }
            _ => {}
        }
        self.apply(operation, at);
        match (operation, operation.flow()) {
            (Operation::Branch { .. }, Flow::Branch(target)) => {
                let next = word_at(words, end)?;
                if row.follower == Follower::Jump && self.is_jump(end, next) {
                    let distance = self.row(next).effect.numbers[0].value(next);
                    self.test_and_jump(operation, end, (end + 1).wrapping_add(distance));
                    return Some(end + 1);
                }
                self.branch(operation, pc, Some(target as u32));
            }
            (_, Flow::Next) => {}
            (_, Flow::Jump(target)) if target as u32 == end => {}
            (_, Flow::Branch(target)) => self.jump(pc, target as u32, Test::NONE),
            (_, Flow::Jump(target)) => {
                self.jump(pc, target as u32, Test::NONE);
                self.paths.stop();
            }
            (_, Flow::Exit) => self.paths.stop(),
        }
        Some(end)
    }

    /// Moves `next` past an instruction, and gives its pc and its operation. For a load or a lookup
    /// that is only some move to its register, which takes no decoding.
    fn outline(&self, next: &mut u32, words: &[Word]) -> Option<(u32, Operation)> {
        const LOADS: u32 =
            Action::set(&[Action::Load, Action::Integer, Action::Get, Action::Import]);
        let (pc, word) = (*next, word_at(words, *next)?);
        let (effect, to) = (&self.row(word).effect, word.wrapping_shr(self.a_shift) & 0xFF);
        *next += u32::from(effect.words);
        Some(match effect.action_for(word).is_among(LOADS) {
            true => (pc, Operation::Move { to, from: Source::Forged }),
            false => (pc, self.code.at(pc)?.operation()),
        })
    }

    /// Whether the survey, which takes captures and data for instructions, has passed it over.
    fn is_passed_over(&self, word: u32) -> bool {
        let effect = &self.row(word).effect;
        effect.words == 1 && !effect.needs_survey(word)
    }
}
