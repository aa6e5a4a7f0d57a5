//! What the walk must know in advance: where loops start, and which upvalues a function can assign,
//! itself or through the closures that it makes.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use format_core::opcode::{Action, Effect};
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
    prototypes: Prototypes<'c, 'a>,
    /// By function. It is empty while no function assigns any.
    assigned: Vec<Assigned>,
    /// The target and the pc of each jump back, and each function's part of them.
    jumps: Vec<[u32; 2]>,
    parts: Vec<Range<u32>>,
}

impl<'c, 'a> Survey<'c, 'a> {
    /// Unless it is `exact`, it reads each function straight through. That is right for those which
    /// the quick walk gets through, and the others must be [confirmed](Self::confirms).
    pub(super) fn new(chunk: &'c Chunk<'a>, exact: bool, words: &mut Words<'c, 'a>) -> Self {
        let (prototypes, parts) = (Prototypes::default(), vec![0..0; chunk.functions().len()]);
        let mut survey = Self { chunk, prototypes, assigned: Vec::new(), jumps: Vec::new(), parts };
        for function in outermost_first(chunk).rev() {
            let assigned = match exact {
                true => survey.exactly(function, &function.program()),
                false => survey.quickly(function, words),
            };
            if assigned != Assigned::default() {
                survey.assigned.resize(survey.parts.len(), Assigned::default());
                survey.assigned[function.id().index()] = assigned;
            }
        }
        survey
    }

    pub(super) fn jumps_back(&self, function: FunctionId) -> &[[u32; 2]] {
        let part = &self.parts[function.index()];
        &self.jumps[part.start as usize..part.end as usize]
    }

    /// Drops the jumps back at these pcs, which rise.
    pub(super) fn drop_jumps(&mut self, function: FunctionId, pcs: &[u32]) {
        let part = &mut self.parts[function.index()];
        let mut end = part.start;
        for index in part.clone() {
            self.jumps[end as usize] = self.jumps[index as usize];
            end += u32::from(pcs.binary_search(&self.jumps[end as usize][1]).is_err());
        }
        part.end = end;
    }

    pub(super) fn assigned(&self, function: FunctionId) -> ByteSet {
        self.assigned.get(function.index()).map_or(ByteSet::EMPTY, |it| it[0].union(it[1]))
    }

    pub(super) fn assigned_below(&self, function: FunctionId) -> ByteSet {
        self.assigned.get(function.index()).map_or(ByteSet::EMPTY, |it| it[1])
    }

    /// Whether the code that can run assigns just what the survey says.
    pub(super) fn confirms(&mut self, function: Function<'c, 'a>, program: &Program<'_>) -> bool {
        let surveyed = self.assigned.get(function.id().index()).copied().unwrap_or_default();
        self.exactly(function, program) == surveyed
    }

    fn quickly(&mut self, function: Function<'c, 'a>, words: &mut Words<'c, 'a>) -> Assigned {
        let (mut assigned, first, layout) = (Assigned::default(), self.jumps.len(), words.layout);
        self.prototypes.clear();
        let (words, mut pc) = (words.of(function), 0);
        let words = &words[..words.len() - 1];
        while let Some((effect, word)) = next_to_survey(&mut pc, words, layout) {
            let at = pc as u32;
            match effect.action {
                Action::Closure if self.assigned.is_empty() => {}
                Action::Jump | Action::Branch => {
                    let target = (at + 1).wrapping_add(effect.numbers[0].value(word));
                    self.jumps.extend((target <= at).then_some([target, at]));
                }
                _ => self.note_word(function, &layout.instructions(function), at, &mut assigned),
            }
            pc += usize::from(effect.words);
        }
        self.parts[function.id().index()] = first as u32..self.jumps.len() as u32;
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
        match instruction.operation().flow() {
            Flow::Jump(target) | Flow::Branch(target) if target as u32 <= pc => {
                self.jumps.push([target as u32, pc]);
            }
            _ => self.note(function, code, instruction, assigned),
        }
    }

    fn exactly(&mut self, function: Function<'c, 'a>, program: &Program<'_>) -> Assigned {
        let (mut assigned, code) = (Assigned::default(), function.instructions());
        self.prototypes.clear();
        for step in program.steps().iter().filter(|step| step.is_live) {
            self.note(function, &code, program.instruction(step), &mut assigned);
        }
        assigned
    }

    #[inline(never)]
    fn note(
        &mut self,
        function: Function<'c, 'a>,
        code: &Instructions<'c>,
        instruction: Instruction,
        [own, below]: &mut Assigned,
    ) {
        match instruction.operation() {
            Operation::SetUpvalue { upvalue, .. } => own.insert(upvalue),
            Operation::Closure { prototype, .. } if !self.assigned.is_empty() => {
                let Some(id) = self.prototypes.id(function, prototype) else { return };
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
        let rest = words.get(*pc..)?;
        let passed = rest.iter().map(read).position(|(it, word)| it.needs_survey(word))?;
        // Looking at every word does not wait for the length of the one before. After an odd number
        // of words that would each want an AUX word, this is one.
        let wanting = rest[..passed].iter().rev().take_while(|word| read(word).0.words == 2);
        let is_aux = layout.format == Format::Luau && wanting.count() % 2 == 1;
        *pc += passed + usize::from(is_aux);
        if !is_aux {
            return Some(read(&rest[passed]));
        }
    }
}
