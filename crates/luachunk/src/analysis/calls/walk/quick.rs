//! The walk through code as compilers write it: straight through, by each opcode's `Effect`.
//!
//! It gives up on anything that only the machine's own reading explains, and on dead code that
//! could matter.

use format_core::opcode::{Action, Follower, OpInfo, Slot};
use format_core::semantics::{Count, Flow, Operation, Span};

use super::loops::Verdict;
use super::paths::Test;
use super::sites::only_sets_up;
use super::state::{At, Walk};
use crate::analysis::calls::facts::{Mark, NO_METHOD, NONE, Value};

const CONSTANTS: usize = Slot::CONSTANTS as usize;

impl Walk<'_, '_> {
    /// `words` has a zero after the last.
    pub(super) fn walk_quickly(&mut self, words: &[u32], mark: &Mark) -> Option<()> {
        self.paths.loops.start_function(self.survey.jumps_back(self.function.id()));
        self.guess_writes(words);
        loop {
            self.start_pass(self.function.frame_size());
            self.pass(words).filter(|()| !self.has_overrun)?;
            match self.paths.loops.settle() {
                Verdict::Holds => return Some(()),
                Verdict::TryAgain => self.facts.rewind(mark),
                Verdict::TooTangled => return None,
            }
        }
    }

    fn row(&self, word: u32) -> &'static OpInfo {
        self.chunk.opcodes().get(word as u8)
    }

    /// Knowing what each loop writes nearly always saves a second pass.
    fn guess_writes(&mut self, words: &[u32]) {
        let (opcodes, mut fuel) = (self.chunk.opcodes(), 8 * words.len());
        for body in &mut self.paths.loops.all {
            let (mut pc, last) = (body.head as usize, body.last as usize);
            let Some(left) = fuel.checked_sub(last - pc) else { continue };
            fuel = left;
            while let Some(&word) = words[..=last].get(pc) {
                let row = opcodes.get(word as u8);
                let a = row.format.a.raw(word.into());
                match row.effect.action {
                    Action::Set
                    | Action::List
                    | Action::Test
                    | Action::Branch
                    | Action::Jump
                    | Action::Return => {}
                    Action::Call { .. } => body.scratch = body.scratch.min(a),
                    Action::General | Action::Concat { .. } => {
                        let instruction = self.code.at(pc as u32);
                        match instruction.map(|it| it.operation()) {
                            // The words after it would pass for copies.
                            Some(Operation::Closure { to, prototype }) if row.captures_follow => {
                                body.written.insert(to);
                                let count = self.prototypes.captures(self.function, prototype);
                                pc += count.unwrap_or(0) as usize;
                            }
                            operation => operation.iter().for_each(|it| body.add(it)),
                        }
                    }
                    Action::ComputeAndSkip => {
                        body.written.insert(a);
                        pc += 1;
                    }
                    _ => body.written.insert(a),
                }
                pc += usize::from(row.effect.words);
            }
        }
    }

    #[inline(never)]
    fn pass(&mut self, words: &[u32]) -> Option<()> {
        let opcodes = self.chunk.opcodes();
        let a_shift = u32::from(opcodes.get(0).format.a.shift);
        let is_plain = !self.facts.is_detailed;
        let mut pc = 0;
        loop {
            if pc >= self.paths.next_stop {
                pc = self.land(pc, words)?;
                if pc == NONE {
                    return Some(());
                }
            }
            let &[word, next] = words.get(pc as usize..pc as usize + 2)? else { return None };
            let (row, a) = (opcodes.get(word as u8), word.wrapping_shr(a_shift) & 0xFF);
            let (effect, bits) = (&row.effect, u64::from(next) << 32 | u64::from(word));
            let slot = |n: usize| self.frame.slot(effect.slots[n].index(bits));
            let number = |n: usize| effect.numbers[n].value(word);
            let end = pc + u32::from(effect.words);
            pc = match if effect.covers(word) { effect.action } else { Action::General } {
                Action::Load => {
                    self.set(a, slot(0), pc);
                    end
                }
                Action::Integer => {
                    self.set(a, self.integer(number(0) as i32), pc);
                    end
                }
                Action::Get if !self.may_be_method(pc, a, words, a_shift) => {
                    let value = self.get(slot(0), slot(1), pc, NO_METHOD);
                    self.set(a, value, pc);
                    end
                }
                Action::Method if self.is_followed(row, end, words) => {
                    self.method(a, slot(0), slot(1), pc);
                    end
                }
                Action::Import
                    if self.is_own_path(effect.slots[0].index(bits) as usize - CONSTANTS, next) =>
                {
                    self.set(a, slot(0), pc);
                    end
                }
                Action::Set if is_plain && !slot(0).is_globals() => end,
                Action::Compute if is_plain => {
                    self.set(a, Value::UNKNOWN, pc);
                    end
                }
                Action::ComputeAndSkip
                    if is_plain && opcodes.get(next as u8).serves == row.follower =>
                {
                    self.set(a, Value::UNKNOWN, pc);
                    end + 1
                }
                Action::Concat { from_a } if is_plain && (number(0) as i32) < number(1) as i32 => {
                    self.frame.clobber(number(0) + if from_a { a } else { 0 });
                    self.set(a, Value::UNKNOWN, pc);
                    end
                }
                Action::List
                    if is_plain
                        && number(0) as i32 > 0
                        && row.reads_next_word(word) == (end > pc + 1) =>
                {
                    end
                }
                Action::Call { gap } if number(0) != 0 => {
                    let arguments = Span::fixed(a + u32::from(gap), number(0) - 1);
                    let results = Count::plus_one(number(1));
                    self.call(At { pc, place: pc }, a, arguments, Some(results));
                    end
                }
                Action::Test if is_plain && self.is_jump(end, next) => {
                    let distance = opcodes.get(next as u8).effect.numbers[0].value(next);
                    self.jump(end, (end + 1).wrapping_add(distance), Test::NONE);
                    end + 1
                }
                Action::Branch if is_plain => {
                    self.jump(pc, (pc + 1).wrapping_add(number(0)), Test::NONE);
                    end
                }
                Action::Jump => {
                    self.jump(pc, (pc + 1).wrapping_add(number(0)), Test::NONE);
                    self.paths.stop();
                    end
                }
                Action::Return => {
                    if !is_plain {
                        self.note_read(self.frame.get(a), pc);
                    }
                    self.paths.stop();
                    end
                }
                _ => self.generally(pc, words)?,
            };
        }
    }

    #[inline]
    fn may_be_method(&self, pc: u32, to: u32, words: &[u32], a_shift: u32) -> bool {
        self.object_distance.is_some_and(|distance| {
            let writes_object = |back: usize| {
                let word = words.get((pc as usize).wrapping_sub(back));
                word.is_some_and(|word| word.wrapping_shr(a_shift) & 0xFF == to + distance)
            };
            writes_object(1) || writes_object(2)
        })
    }

    #[inline]
    fn is_followed(&self, row: &OpInfo, end: u32, words: &[u32]) -> bool {
        row.follower == Follower::Any
            || words.get(end as usize).is_some_and(|&next| self.row(next).serves == row.follower)
    }

    /// Whether the word after a test is a plain jump, which nothing else leads to.
    #[inline]
    fn is_jump(&self, pc: u32, word: u32) -> bool {
        let effect = &self.row(word).effect;
        effect.action == Action::Jump && effect.covers(word) && self.paths.next_stop > pc
    }

    /// Goes on to where paths next meet. Gives that pc, or [`NONE`] at the end.
    fn land(&mut self, pc: u32, words: &[u32]) -> Option<u32> {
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
        self.paths.arrive(landing, &mut self.frame, &mut self.facts);
        Some(landing)
    }

    /// Compilers leave dead jumps and returns, which change nothing.
    fn pass_over(&self, mut pc: u32, end: u32, words: &[u32]) -> Option<()> {
        while pc < end {
            let word = *words.get(pc as usize)?;
            let effect = &self.row(word).effect;
            let is_harmless = match effect.action {
                Action::Return | Action::Test => true,
                Action::Jump | Action::Branch => effect.numbers[0].value(word) as i32 >= 0,
                Action::Load | Action::Integer => self.paths.loops.around(pc).is_none(),
                _ => match self.code.at(pc)?.operation() {
                    Operation::Jump { target, .. } => target > pc as i32,
                    operation => {
                        matches!(operation, Operation::Close { .. } | Operation::Return { .. })
                    }
                },
            };
            pc += is_harmless.then_some(u32::from(effect.words))?;
        }
        (pc == end).then_some(())
    }

    /// Runs an instruction by its operation, and gives the pc after it.
    #[inline(never)]
    fn generally(&mut self, pc: u32, words: &[u32]) -> Option<u32> {
        let instruction = self.code.at(pc)?;
        let (row, operation, mut end) =
            (instruction.info(), instruction.operation(), instruction.end());
        let at = At { pc, place: pc };
        if end - pc != u32::from(row.effect.words) {
            return None;
        }
        match row.follower {
            Follower::ExtraArg if !row.reads_next_word(instruction.word()) => {}
            _ if !self.is_followed(row, end, words) => return None,
            Follower::ExtraArg | Follower::Metamethod => end += 1,
            _ => {}
        }
        match operation {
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
                let setup = self.code.starting_at(end).map(|it| (it.pc().get(), it.operation()));
                let is_one_word = self.row(*words.get(call as usize)?).effect.words == 1;
                self.fast_call(&operation, pc);
                return (is_one_word && only_sets_up(call as u32, setup)).then_some(end);
            }
            Operation::Closure { to, prototype } => {
                let child = self.prototype(prototype)?;
                let count = if row.captures_follow { child.upvalue_count() } else { 0 };
                let captures = words.get(end as usize..(end + count) as usize)?;
                captures.iter().all(|&word| self.is_capture(word)).then_some(())?;
                self.closure(instruction, to, child, at);
                return Some(end + count);
            }
            _ => {}
        }
        self.apply(&operation, at);
        match (operation, operation.flow()) {
            (Operation::Branch { .. }, Flow::Branch(target)) => {
                let next = *words.get(end as usize)?;
                if row.follower == Follower::Jump && self.is_jump(end, next) {
                    let distance = self.row(next).effect.numbers[0].value(next);
                    self.test_and_jump(&operation, end, (end + 1).wrapping_add(distance));
                    return Some(end + 1);
                }
                self.branch(&operation, pc, Some(target as u32));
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

    /// Whether the survey, which does not know captures from instructions, has passed it over.
    fn is_capture(&self, word: u32) -> bool {
        let effect = &self.row(word).effect;
        effect.words == 1 && !effect.needs_survey(word)
    }
}
