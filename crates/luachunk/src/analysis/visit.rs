//! Runs an analysis over a function's code.

use crate::{Chunk, Instruction, Instructions};

pub(super) trait Visitor {
    /// Called before each instruction.
    fn arrive(&mut self, _pc: u32) {}

    /// Gives the pc to go on at.
    fn visit(&mut self, instruction: Instruction) -> u32;
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Route {
    General,
}

impl Route {
    pub(super) fn of(_: &Chunk<'_>) -> Self {
        Self::General
    }

    /// Visits all of `code`, and gives the pc of the last visit.
    pub(super) fn run(self, code: &Instructions<'_>, visitor: &mut impl Visitor) -> u32 {
        let (mut pc, mut last) = (0, 0);
        while let Some(instruction) = code.at(pc) {
            visitor.arrive(pc);
            (last, pc) = (pc, visitor.visit(instruction));
        }
        last
    }
}
