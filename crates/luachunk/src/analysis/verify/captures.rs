//! The checks of a closure instruction and of the words that say what it captures.

use format_core::semantics::{Operation, Prototype, Source};

use super::Rule;
use super::finding::Fault;
use super::verifier::Verifier;
use crate::{Capture, Format, Instruction};

impl Verifier<'_, '_> {
    /// Gives the number of words that the machine takes for captures.
    pub(super) fn closure(&mut self, closure: Instruction, prototype: Prototype) -> u32 {
        let pc = closure.pc();
        if let Prototype::Child(child) = prototype {
            let count = self.function.children().len() as u32;
            if child >= count {
                self.report(Some(pc), Fault::Missing(Rule::Child, "child", child, count));
            }
        }
        if !closure.info().captures_follow {
            return 0;
        }
        let need = self.prototypes.captures(self.function, prototype).unwrap_or(0);
        let words = closure.end()..closure.end() + need;
        words.clone().for_each(|word| self.claim(word));
        // One finding is enough, or closures that overlap would make many for each word.
        for (have, word) in (0..).zip(words) {
            let word =
                self.at(word).and_then(|word| Some(word).zip(self.proper_capture(closure, word)));
            let Some((word, capture)) = word else {
                self.report(
                    Some(pc),
                    Fault::Count(Rule::Capture, have, "captures", need, "upvalues"),
                );
                break;
            };
            if !self.can_capture(capture) {
                let text = "captures what the function does not have";
                self.report(Some(word.pc()), Fault::Plain(Rule::Capture, text));
                break;
            }
        }
        need
    }

    /// What the machine captures by `word`, if the word says the same.
    fn proper_capture(&self, closure: Instruction, word: Instruction) -> Option<Capture> {
        let capture = closure.capture(word);
        capture.filter(|_| match word.operation() {
            Operation::Capture(said) => said == capture,
            Operation::Move { from: Source::Register(_) | Source::Upvalue(_), .. } => {
                self.dialect.format == Format::Lua
            }
            _ => false,
        })
    }

    pub(super) fn can_capture(&self, capture: Capture) -> bool {
        match capture {
            Capture::Register(register) | Capture::Value(register) => register.get() < self.frame,
            Capture::Upvalue(upvalue) => upvalue.get() < self.upvalues,
            _ => false,
        }
    }
}
