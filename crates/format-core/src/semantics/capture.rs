//! The words that say what a closure captures, in Lua 5.0, 5.1 and Luau.

use super::{Operation, Prototype, Source};
use crate::{Capture, Instruction, Register, UpvalueIndex};

#[doc(hidden)]
impl Instruction {
    /// What this closure instruction captures by `word`, one of those after it. It takes one for
    /// each upvalue, and hardly looks at their opcodes. `None` is a kind that Luau does not define.
    pub fn capture(self, word: Instruction) -> Option<Capture> {
        let (register, upvalue) = (Register::new(word.b()), UpvalueIndex::new(word.b()));
        let is_luau = self.info().format.opcode_mask == u8::MAX;
        if !is_luau {
            return Some(match word.operation() {
                Operation::Move { from: Source::Upvalue(_), .. } => Capture::Upvalue(upvalue),
                _ => Capture::Register(register),
            });
        }
        let is_shared = || {
            matches!(self.operation(), Operation::Closure { prototype: Prototype::Constant(_), .. })
        };
        match word.a() {
            0 => Some(Capture::Value(register)),
            // `DUPCLOSURE` knows only two kinds.
            kind if kind == 2 || is_shared() => Some(Capture::Upvalue(upvalue)),
            1 => Some(Capture::Register(register)),
            _ => None,
        }
    }
}
