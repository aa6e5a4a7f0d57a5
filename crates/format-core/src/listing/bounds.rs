//! Marking the operands that name something the function does not have.

use alloc::vec::Vec;

use super::{Listable, Paint, Text, Use, Word};
use crate::code::Code;
use crate::opcode::{Role, Wants};
use crate::{Instruction, Instructions, Meaning, Operand};

/// What the operands of one function may name.
#[derive(Debug, Default)]
pub struct Bounds {
    registers: u32,
    upvalues: u32,
    children: u32,
    constants: Vec<Wants>,
    /// It is empty if the function is known to be sound, and then nothing is marked.
    pub(super) words: Vec<Word>,
}

impl Bounds {
    /// Moves on to a function. `constants` gives the narrowest kind that each one satisfies.
    pub fn reset(&mut self, code: Code<'_>, constants: impl Iterator<Item = Wants>) {
        self.load(&code, constants);
        self.words.clear();
        self.words.resize(code.words as usize, Word::default());
        for instruction in code.instructions {
            self.words[instruction.pc().index()].used = Use::Runs;
        }
    }

    pub(super) fn load(&mut self, code: &Code<'_>, constants: impl Iterator<Item = Wants>) {
        (self.registers, self.upvalues) = (code.registers, code.upvalues);
        self.children = code.children;
        self.constants.clear();
        self.constants.extend(constants);
    }

    /// The instructions to list: in unsound code, also those that are hidden in others.
    pub fn listable<'c>(&self, code: Instructions<'c>) -> Listable<'_, 'c> {
        Listable { code, words: &self.words, pc: 0 }
    }

    /// How the word runs, unless the function is known to be sound.
    pub fn word(&self, pc: usize) -> Option<Word> {
        self.words.get(pc).copied()
    }

    /// Whether an instruction starts at `pc`.
    #[inline]
    pub fn is_start(&self, pc: usize) -> bool {
        self.words.is_empty() || self.word(pc).is_some_and(|word| word.used != Use::Inner)
    }

    /// Writes a mark such as ` <bad B: no such constant>` for each bad operand.
    pub(super) fn mark(&self, text: &mut Text, instruction: Instruction) {
        let is_last = instruction.pc().index() + 1 == self.words.len();
        if is_last && instruction.info().reads_next_word(instruction.word()) {
            return write_mark(text, "instruction", "its second word is missing");
        }
        for operand in instruction.operands() {
            if let Some(fault) = self.fault(operand) {
                write_mark(text, operand.name(), fault);
            }
        }
    }

    /// What is wrong with the operand, if anything.
    #[inline]
    pub fn fault(&self, operand: Operand) -> Option<&'static str> {
        let spec = operand.spec();
        match operand.meaning() {
            Meaning::Register(register) => {
                let bound = self.registers + u32::from(spec.role == Role::Base);
                (register.get() >= bound).then_some("outside the frame")
            }
            Meaning::Constant(index) => match (self.constants.get(index.index()), spec.wants) {
                (None, _) => Some("no such constant"),
                (_, Wants::Any) | (Some(Wants::Integer), Wants::Number) => None,
                (Some(&kind), wants) => (kind != wants).then_some("wrong type of constant"),
            },
            Meaning::Upvalue(index) => (index.get() >= self.upvalues).then_some("no such upvalue"),
            Meaning::Child(index) => (index.get() >= self.children).then_some("no such function"),
            Meaning::Target(pc) => {
                pc.is_none_or(|pc| !self.is_start(pc.index())).then_some("no instruction there")
            }
            Meaning::Literal(_) => None,
        }
    }
}

#[cold]
fn write_mark(text: &mut Text, what: &str, fault: &str) {
    text.str(" ").paint(Paint::Bad).str("<bad ").str(what).str(": ").str(fault).str(">").plain();
}
