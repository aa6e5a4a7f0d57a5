//! How each word of a function runs, from its steps.

use alloc::vec::Vec;

use format_core::listing::{Use, Word};
use format_core::semantics::{Operation, Source};

use crate::{Function, Instruction, Program};

pub(super) fn survey(function: Function<'_, '_>, program: &Program<'_>, words: &mut Vec<Word>) {
    let code = function.instructions();
    words.resize(function.word_count() as usize, Word::default());
    let mut covered = 0;
    for step in program.steps() {
        let (instruction, word) = (program.instruction(step), &mut words[step.pc as usize]);
        if step.is_own() {
            word.used = match step.is_live {
                false => Use::Dead,
                true if step.pc < covered => Use::Hidden,
                true => Use::Runs,
            };
        } else if code.at(step.pc).is_some_and(|own| own.opcode() != instruction.opcode()) {
            word.taken_for = Some(instruction.info());
            word.used = if word.used == Use::Inner { Use::Mistaken } else { word.used };
        }
        // Later steps overwrite this.
        for part in (instruction.end().max(covered)..step.end).filter_map(|pc| code.at(pc)) {
            words[part.pc().index()].used = match step.is_live {
                false => Use::Dead,
                true if belongs(part, instruction) => Use::Part,
                true => Use::Operand,
            };
        }
        covered = covered.max(step.end);
    }
}

/// Whether `part` has an opcode that a compiler would put there.
fn belongs(part: Instruction, whole: Instruction) -> bool {
    if !whole.info().captures_follow {
        return part.info().serves == whole.info().follower;
    }
    matches!(
        part.operation(),
        Operation::Capture(_)
            | Operation::Move { from: Source::Register(_) | Source::Upvalue(_), .. }
    )
}
