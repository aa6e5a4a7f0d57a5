//! What the walk must know in advance: where loops start, and which upvalues a function can assign,
//! itself or through the closures that it makes.

use alloc::vec::Vec;
use core::ops::Range;

use format_core::opcode::{Action, Effect, OpcodeTable};
use format_core::semantics::{Flow, Operation};

use super::frame::{ByteSet, SLOTS};
use super::words::{Word, WordLayout, Words};
use crate::analysis::closures::captures;
use crate::analysis::dialect::outermost_first;
use crate::analysis::flow::{Program, Prototypes};
use crate::{Capture, Chunk, Format, Function, FunctionId, Instruction, Instructions};

/// The upvalues that a function assigns itself, and those that its closures do.
type Assigned = [ByteSet; 2];

pub(super) struct Survey<'c, 'a> {
    chunk: &'c Chunk<'a>,
    found: &'c mut Found,
}

#[derive(Default)]
pub(super) struct Found {
    prototypes: Prototypes,
    /// By function. It is empty while no function assigns any.
    assigned: Vec<Assigned>,
    /// The target and the pc of each jump back, and each function's part of them if there are any.
    jumps: Vec<[u32; 2]>,
    parts: Vec<Range<u32>>,
}

impl<'c, 'a> Survey<'c, 'a> {
    /// Unless it is `exact`, it reads each function straight through. That is right for those which
    /// the quick walk gets through, and the others must be [confirmed](Self::confirms).
    #[inline(never)]
    pub(super) fn new(
        chunk: &'c Chunk<'a>,
        exact: bool,
        words: &mut Words<'c, 'a>,
        found: &'c mut Found,
    ) -> Self {
        found.assigned.clear();
        found.jumps.clear();
        found.parts.clear();
        let mut survey = Self { chunk, found };
        for function in outermost_first(chunk).rev() {
            let assigned = match exact {
                true => survey.exactly(function, &function.program()),
                false => survey.quickly(function, words),
            };
            if assigned != Assigned::default() {
                survey.found.assigned.resize(chunk.functions().len(), Assigned::default());
                survey.found.assigned[function.id().index()] = assigned;
            }
        }
        survey
    }

    pub(super) fn jumps_back(&self, function: FunctionId) -> &[[u32; 2]] {
        let part = self.found.parts.get(function.index()).unwrap_or(&(0..0));
        &self.found.jumps[part.start as usize..part.end as usize]
    }

    /// Drops the jumps back at these pcs, which rise.
    pub(super) fn drop_jumps(&mut self, function: FunctionId, pcs: &[u32]) {
        let Found { jumps, parts, .. } = &mut *self.found;
        let Some(part) = parts.get_mut(function.index()) else { return };
        let mut end = part.start;
        for index in part.clone() {
            jumps[end as usize] = jumps[index as usize];
            end += u32::from(pcs.binary_search(&jumps[end as usize][1]).is_err());
        }
        part.end = end;
    }

    pub(super) fn assigned(&self, function: FunctionId) -> ByteSet {
        self.found.assigned.get(function.index()).map_or(ByteSet::EMPTY, |it| it[0].union(it[1]))
    }

    pub(super) fn assigned_below(&self, function: FunctionId) -> ByteSet {
        self.found.assigned.get(function.index()).map_or(ByteSet::EMPTY, |it| it[1])
    }

    /// Whether the code that can run assigns just what the survey says.
    pub(super) fn confirms(&mut self, function: Function<'c, 'a>, program: &Program<'_>) -> bool {
        let surveyed = self.found.assigned.get(function.id().index()).copied().unwrap_or_default();
        self.exactly(function, program) == surveyed
    }

    fn quickly(&mut self, function: Function<'c, 'a>, words: &mut Words<'c, 'a>) -> Assigned {
        let (mut assigned, first, layout) =
            (Assigned::default(), self.found.jumps.len(), words.layout);
        self.found.prototypes.clear();
        let (words, mut pc) = (words.of(function), 0);
        let words = &words[..words.len() - 1];
        while let Some((effect, word)) = next_to_survey(&mut pc, words, layout) {
            let at = pc as u32;
            match effect.action {
                Action::Closure if self.found.assigned.is_empty() => {}
                Action::SetUpvalue => assigned[0].insert(effect.numbers[0].value(word)),
                Action::Jump | Action::Branch | Action::For | Action::Close => {
                    let target = (at + 1).wrapping_add(effect.numbers[0].value(word));
                    self.found.jumps.extend((target <= at).then_some([target, at]));
                }
                _ => self.note_word(function, &layout.instructions(function), at, &mut assigned),
            }
            pc += usize::from(effect.words);
        }
        if self.found.jumps.len() > first {
            self.found.parts.resize(self.chunk.functions().len(), 0..0);
            self.found.parts[function.id().index()] = first as u32..self.found.jumps.len() as u32;
        }
        assigned
    }

    #[inline(never)]
    fn note_word(
        &mut self,
        function: Function<'c, 'a>,
        code: &Instructions<'c>,
        pc: u32,
        assigned: &mut Assigned,
    ) {
        let Some(instruction) = code.at(pc) else { return };
        let operation = &instruction.operation();
        match operation.flow() {
            Flow::Jump(target) | Flow::Branch(target) if target as u32 <= pc => {
                self.found.jumps.push([target as u32, pc]);
            }
            _ => self.note(function, code, instruction, operation, assigned),
        }
    }

    fn exactly(&mut self, function: Function<'c, 'a>, program: &Program<'_>) -> Assigned {
        let (mut assigned, code) = (Assigned::default(), function.instructions());
        self.found.prototypes.clear();
        for step in program.steps().iter().filter(|step| step.is_live) {
            let instruction = program.instruction(step);
            self.note(function, &code, instruction, &instruction.operation(), &mut assigned);
        }
        assigned
    }

    #[inline(never)]
    fn note(
        &mut self,
        function: Function<'c, 'a>,
        code: &Instructions<'c>,
        instruction: Instruction,
        operation: &Operation,
        [own, below]: &mut Assigned,
    ) {
        match *operation {
            Operation::SetUpvalue { upvalue, .. } => own.insert(upvalue),
            Operation::Closure { prototype, .. } if !self.found.assigned.is_empty() => {
                let Some(id) = self.found.prototypes.id(function, prototype) else { return };
                let assigned = self.assigned(id);
                let child = self.chunk.function(id).filter(|_| assigned != ByteSet::EMPTY);
                let captured = child.into_iter().flat_map(|it| captures(code, instruction, it));
                for (index, capture) in (0..SLOTS as u32).zip(captured) {
                    if let (Capture::Upvalue(upvalue), true) = (capture, assigned.contains(index)) {
                        below.insert(upvalue.get());
                    }
                }
            }
            _ => {}
        }
    }
}

/// Moves `pc` on to a word that may matter to the survey.
#[inline]
fn next_to_survey(
    pc: &mut usize,
    words: &[Word],
    layout: WordLayout<'_>,
) -> Option<(&'static Effect, u32)> {
    let read = |word: &Word| (&layout.opcodes.get(word[0]).effect, u32::from_le_bytes(*word));
    loop {
        let start = *pc;
        while let (effect, word) = read(words.get(*pc)?)
            && !effect.needs_survey(word)
        {
            *pc += 1;
        }
        if layout.format != Format::Luau || !is_aux(&words[start..*pc], layout.opcodes) {
            return Some(read(&words[*pc]));
        }
        *pc += 1;
    }
}

/// Whether the word after `code` is an AUX word. So it is after an odd number of words that would
/// each want one. Asking afterwards spares each word the wait for the length of the one before.
#[inline(never)]
fn is_aux(code: &[Word], opcodes: &OpcodeTable) -> bool {
    code.iter().rev().take_while(|word| opcodes.get(word[0]).effect.words == 2).count() % 2 == 1
}
