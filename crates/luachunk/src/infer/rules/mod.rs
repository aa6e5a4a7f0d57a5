//! What a compiler's output always satisfies. A name that breaks one of these rules at some word
//! is contradicted there; they are all the evidence on which a line counts as sure.

mod habits;
mod partners;

use alloc::vec::Vec;

use format_core::opcode::Role;
use format_core::semantics::{Flow, Operation};

pub(super) use partners::Demands;

use super::routine::Routine;
use super::set::Op;
use super::vocabulary::Vocabulary;
use crate::{ByteOrder, Instruction, Instructions, Meaning, Operand};

/// One function, ready to have any word read as any opcode.
#[derive(Clone, Debug)]
pub(super) struct Reader<'r> {
    pub(super) vocabulary: &'r Vocabulary,
    pub(super) routine: &'r Routine,
    code: Instructions<'r>,
    /// For each word, whether it fits some opcode. The others are data or junk.
    plausible: Vec<bool>,
}

/// A word, read as an opcode that it fits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reading {
    pub(super) instruction: Instruction,
    pub(super) operation: Operation,
    pub(super) demands: Demands,
}

impl Reading {
    /// Where control may go on: the next instruction, and a jump's target.
    pub(super) fn successors(&self) -> [Option<u32>; 2] {
        let next = Some(self.instruction.end());
        match self.operation.flow() {
            Flow::Next => [next, None],
            Flow::Jump(target) => [None, Some(target as u32)],
            Flow::Branch(target) => [next, Some(target as u32)],
            Flow::Exit => [None, None],
        }
    }
}

impl<'r> Reader<'r> {
    pub(super) fn new(vocabulary: &'r Vocabulary, routine: &'r Routine) -> Self {
        let code = Instructions::new(&routine.code, &vocabulary.table, ByteOrder::Little, 4)
            .with_object_constants(routine.object_constants);
        let mut reader = Self { vocabulary, routine, code, plausible: Vec::new() };
        // What fitted a number's last word nearly always fits its next.
        let mut last_fit = [0_u8; 256];
        let plausible = (0..routine.len()).map(|pc| {
            let last = &mut last_fit[reader.number(pc)];
            let mut ops = [Op::from(*last)].into_iter().chain(vocabulary.all);
            ops.find(|&op| reader.read(pc, op).is_some()).map(|op| *last = op as u8).is_some()
        });
        reader.plausible = plausible.collect();
        reader
    }

    /// The opcode number that the word at `pc` holds.
    pub(super) fn number(&self, pc: u32) -> usize {
        usize::from(self.routine.word(pc) as u8 & self.vocabulary.word_format().opcode_mask)
    }

    /// While that is still being worked out, every word is.
    pub(super) fn is_plausible(&self, pc: u32) -> bool {
        pc < self.routine.len() && self.plausible.get(pc as usize) != Some(&false)
    }

    /// The word at `pc` as `op`, whether it fits or not.
    pub(super) fn decode(&self, pc: u32, op: Op) -> Option<Instruction> {
        self.code.at_as(pc, self.vocabulary.rows[op])
    }

    /// The word at `pc` as `op`, unless a rule says that it is not that, whatever the other words are.
    pub(super) fn read(&self, pc: u32, op: Op) -> Option<Reading> {
        let (instruction, operation) = self.alone(pc, op)?;
        let demands = self.demands(instruction, &operation)?;
        let reading = Reading { instruction, operation, demands };
        reading.successors().iter().flatten().all(|&pc| self.is_plausible(pc)).then_some(reading)
    }

    /// Applies the rules that look at no other instruction.
    fn alone(&self, pc: u32, op: Op) -> Option<(Instruction, Operation)> {
        let row = self.vocabulary.rows[op];
        if pc >= self.routine.len() || self.routine.word(pc) & row.unused_bits != 0 {
            return None;
        }
        let instruction = self.decode(pc, op)?;
        if !instruction.operands().all(|operand| self.has(operand)) {
            return None;
        }
        if row.owns_next_word && row.reads_next_word(instruction.word()) {
            let used = row.operands().iter().fold(0, |used, spec| used | spec.bits.place() >> 32);
            if u64::from(instruction.aux()?) & !used != 0 && used != 0 {
                return None;
            }
        }
        let operation = instruction.operation();
        let frame = u64::from(self.routine.frame);
        (operation.reads().iter().all(|span| span.end() <= frame)
            && operation.writes().end() <= frame
            && self.is_habitual(instruction, &operation))
        .then_some((instruction, operation))
    }

    /// Whether the function has what the operand names.
    fn has(&self, operand: Operand) -> bool {
        let (routine, spec) = (self.routine, operand.spec());
        match operand.meaning() {
            Meaning::Register(register) => {
                register.get() < routine.frame + u32::from(spec.role == Role::Base)
            }
            Meaning::Constant(index) => {
                routine.class(index.get()).is_some_and(|class| class.satisfies(spec.wants))
            }
            Meaning::Upvalue(index) => index.get() < routine.upvalues,
            Meaning::Child(index) => index.index() < routine.children.len(),
            Meaning::Target(pc) => pc.is_some_and(|pc| pc.get() < routine.len()),
            _ => true,
        }
    }
}
