//! What the walk must know in advance: where loops start, and which upvalues a function can assign,
//! itself or through the closures that it makes.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use format_core::semantics::{Flow, Operation};

use super::frame::{ByteSet, SLOTS};
use crate::analysis::closures::captures;
use crate::analysis::dialect::outermost_first;
use crate::analysis::flow::{Program, Prototypes};
use crate::{ByteOrder, Capture, Chunk, Function, FunctionId, Instruction};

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
    pub(super) fn new(chunk: &'c Chunk<'a>, exact: bool, words: &mut Words) -> Self {
        let (prototypes, parts) = (Prototypes::default(), vec![0..0; chunk.functions().len()]);
        let mut survey = Self { chunk, prototypes, assigned: Vec::new(), jumps: Vec::new(), parts };
        for function in outermost_first(chunk).rev() {
            let assigned = match exact {
                true => survey.exactly(function, &function.program()),
                false => survey.quickly(function, words.load(function)),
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

    fn quickly(&mut self, function: Function<'c, 'a>, words: &[u32]) -> Assigned {
        let (opcodes, code) = (self.chunk.opcodes(), function.instructions());
        let (mut assigned, first, mut pc) = (Assigned::default(), self.jumps.len(), 0);
        self.prototypes.clear();
        let words = &words[..words.len() - 1];
        while let Some(&word) = words.get(pc) {
            let effect = &opcodes.get(word as u8).effect;
            if effect.needs_survey(word)
                && let Some(instruction) = code.at(pc as u32)
            {
                self.note(function, instruction, &mut assigned, true);
            }
            pc += usize::from(effect.words);
        }
        self.parts[function.id().index()] = first as u32..self.jumps.len() as u32;
        assigned
    }

    fn exactly(&mut self, function: Function<'c, 'a>, program: &Program<'_>) -> Assigned {
        let mut assigned = Assigned::default();
        self.prototypes.clear();
        for step in program.steps().iter().filter(|step| step.is_live) {
            self.note(function, program.instruction(step), &mut assigned, false);
        }
        assigned
    }

    #[inline(never)]
    fn note(
        &mut self,
        function: Function<'c, 'a>,
        instruction: Instruction,
        [own, below]: &mut Assigned,
        notes_jumps: bool,
    ) {
        let (operation, pc) = (instruction.operation(), instruction.pc().get());
        match (operation, operation.flow()) {
            (Operation::SetUpvalue { upvalue, .. }, _) => own.insert(upvalue),
            (Operation::Closure { prototype, .. }, _) if !self.assigned.is_empty() => {
                let Some(id) = self.prototypes.id(function, prototype) else { return };
                let assigned = self.assigned(id);
                let child = self.chunk.function(id).filter(|_| assigned != ByteSet::EMPTY);
                let captured = child.into_iter().flat_map(|it| captures(function, instruction, it));
                for (index, capture) in (0..SLOTS as u32).zip(captured) {
                    if let (Capture::Upvalue(upvalue), true) = (capture, assigned.contains(index)) {
                        below.insert(upvalue.get());
                    }
                }
            }
            (_, Flow::Jump(target) | Flow::Branch(target))
                if notes_jumps && target as u32 <= pc =>
            {
                self.jumps.push([target as u32, pc]);
            }
            _ => {}
        }
    }
}

/// One function's words at a time, as numbers.
#[derive(Debug)]
pub(super) struct Words {
    words: Vec<u32>,
    is_plain: bool,
}

impl Words {
    pub(super) fn new(chunk: &Chunk<'_>) -> Self {
        let layout = chunk.layout();
        let is_plain = layout.byte_order() == ByteOrder::Little && layout.instruction_size() == 4;
        Self { words: Vec::with_capacity(chunk.word_count().min(2048) + 1), is_plain }
    }

    /// A zero follows them, so that each can be read with the next.
    pub(super) fn load(&mut self, function: Function<'_, '_>) -> &[u32] {
        let (stored, count) = (function.code().as_chunks().0, function.word_count());
        self.words.clear();
        if self.is_plain {
            self.words.extend(stored.iter().map(|&word| u32::from_le_bytes(word)));
        } else if stored.len() == count as usize {
            self.words.extend(stored.iter().map(|&word| u32::from_be_bytes(word)));
        } else {
            let code = function.instructions();
            self.words.extend((0..count).map(|pc| code.word_at(pc).unwrap_or(0)));
        }
        self.words.push(0);
        &self.words
    }
}
