//! The check that reports: every step of the code as its machine would run it, and the dead ones.

use alloc::vec;

use format_core::semantics::Operation;

use super::Rule;
use super::finding::Fault;
use super::marks::{INNER, INNER_OF_DEAD};
use super::verifier::Verifier;
use crate::analysis::flow::Program;

impl Verifier<'_, '_> {
    #[cold]
    pub(super) fn exact(&mut self) {
        self.start_pass(true);
        let program = Program::new(self.function, &mut self.prototypes);
        // Jumps back are left out, which can only hide a finding, and keeps this to one pass.
        let mut heights = vec![self.frame; program.steps().len()];
        match heights.first_mut() {
            Some(first) => *first = self.height,
            None => self.report(None, Fault::Plain(Rule::FallOff, "has no code")),
        }
        for (index, step) in program.steps().iter().enumerate() {
            // Whatever made the machine run a word as another opcode has been reported.
            if !step.is_own() || self.has_enough() {
                continue;
            }
            let instruction = program.instruction(step);
            (self.is_live, self.height) = (step.is_live, heights[index]);
            let before = self.found.len();
            let (end, runs_on) = self.inspect(instruction);
            // What a faulty instruction was meant to set is anyone's guess.
            if self.found.len() > before {
                self.height = self.frame;
            }
            let falls_off = runs_on && end >= self.marks.words();
            let text = "lets control run past the end of the function";
            self.require(!falls_off, instruction.pc(), Rule::FallOff, text);
            let is_cut = step.end < end.min(self.marks.words());
            let text = "takes a word that runs as an instruction of its own";
            self.require(step.is_live || !is_cut, instruction.pc(), Rule::ExtraWord, text);

            // A fast call that succeeds sets the results of its call.
            let is_fast_call = matches!(instruction.operation(), Operation::FastCall { .. });
            for successor in step.next.into_iter().chain(step.target.filter(|_| !is_fast_call)) {
                let height = &mut heights[successor as usize];
                *height = if step.is_live { self.height.min(*height) } else { *height };
            }
        }
        self.landings();
    }

    fn landings(&mut self) {
        for index in 0..self.jumps.len() {
            let (pc, target, is_live) = self.jumps[index];
            let inner = if is_live { INNER } else { INNER | INNER_OF_DEAD };
            if self.marks.has(target, inner) {
                self.is_live = is_live;
                self.report(Some(pc), Fault::Inside(target as i32));
            }
        }
    }
}
