//! How each word of an unsound function runs, which its place in the code does not show.

use super::{Paint, Text};
use crate::opcode::OpInfo;
use crate::{Instruction, Instructions};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Use {
    /// An AUX or data word, which has no line.
    #[default]
    Inner,
    /// It runs as an instruction.
    Runs,
    /// It does, and is also a part of an instruction before it.
    Hidden,
    /// An `EXTRAARG`, `MMBIN` or capture in its place.
    Part,
    /// It is taken for one of those, whatever it says.
    Operand,
    /// It runs only as another opcode.
    Mistaken,
    Dead,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Word {
    pub used: Use,
    /// An opcode that the machine takes it for without looking.
    pub taken_for: Option<&'static OpInfo>,
}

impl Word {
    pub(super) fn mark(self, text: &mut Text) {
        let mut mark = |parts: [&str; 2]| {
            text.str(" ").paint(Paint::Bad).str("<").str(parts[0]).str(parts[1]).str(">").plain();
        };
        match self.used {
            Use::Hidden => mark(["hidden in an instruction before", ""]),
            Use::Operand => mark(["taken as an operand", ""]),
            Use::Dead => mark(["never runs", ""]),
            Use::Inner | Use::Runs | Use::Part | Use::Mistaken => {}
        }
        if let Some(row) = self.taken_for {
            mark([if self.used == Use::Mistaken { "runs as " } else { "also runs as " }, row.name]);
        }
    }
}

/// The instructions that get a line.
#[derive(Clone, Debug)]
pub struct Listable<'b, 'c> {
    pub(super) code: Instructions<'c>,
    /// It is empty for sound code, which is read in order.
    pub(super) words: &'b [Word],
    pub(super) pc: usize,
}

impl Iterator for Listable<'_, '_> {
    type Item = Instruction;

    #[inline(always)]
    fn next(&mut self) -> Option<Instruction> {
        let is_sound = self.words.is_empty();
        if !is_sound {
            self.pc += self.words[self.pc..].iter().position(|word| word.used != Use::Inner)?;
        }
        let instruction = self.code.at(self.pc as u32)?;
        self.pc = if is_sound { instruction.end() as usize } else { self.pc + 1 };
        Some(instruction)
    }
}
