//! Which upvalues each function can assign, itself or through the closures that it makes.

use alloc::vec;
use alloc::vec::Vec;

use format_core::semantics::Operation;

use super::frame::{ByteSet, SLOTS};
use crate::analysis::closures::{Resolver, descriptors};
use crate::analysis::dialect::{Dialect, outermost_first};
use crate::analysis::visit::Route;
use crate::{Capture, Captures, Chunk, Format, Function, Instruction};

#[derive(Debug)]
pub(super) struct Assigned {
    functions: Vec<ByteSet>,
    /// The upvalues of the main function that its closures can assign.
    pub(super) below_main: ByteSet,
}

impl Assigned {
    pub(super) fn of(&self, function: Function<'_, '_>) -> ByteSet {
        self.functions[function.id().index()]
    }

    pub(super) fn find(chunk: &Chunk<'_>) -> Self {
        let functions = vec![ByteSet::EMPTY; chunk.functions().len()];
        let mut all = Self { functions, below_main: ByteSet::EMPTY };
        let (dialect, main) = (Dialect::of(chunk), chunk.main().id());
        let (captures_follow, mut resolver) = (dialect.captures_follow(), Resolver::new(chunk));
        // Nearly all words are passed over by their low byte, once that has turned out not to matter.
        let mut is_idle = [false; 256];
        // A data word that is taken for an instruction can only add to the sets, and is very rare.
        let is_flat = dialect.format != Format::Luau && !matches!(dialect.route, Route::General);

        for function in outermost_first(chunk).rev().filter(|it| it.upvalue_count() > 0) {
            let (mut own, mut below) = (ByteSet::EMPTY, ByteSet::EMPTY);
            resolver.enter(function);
            // Says whether the opcode is idle.
            let mut note = |instruction: Instruction| {
                match instruction.operation() {
                    Operation::SetUpvalue { upvalue, .. } => own.insert(upvalue),
                    Operation::Closure { to, prototype } if captures_follow => {
                        if let Some(closure) = resolver.closure(instruction.pc(), to, prototype) {
                            all.pass_on(closure.function(), closure.captures(), &mut below);
                        }
                    }
                    // A bad operand hides what the opcode does otherwise.
                    Operation::Unknown => {}
                    _ => return true,
                }
                false
            };
            let code = function.instructions();
            if is_flat {
                for (pc, &[low_byte, ..]) in function.code().as_chunks::<4>().0.iter().enumerate() {
                    let is_idle = &mut is_idle[usize::from(low_byte)];
                    if !*is_idle {
                        *is_idle = code.at(pc as u32).is_some_and(&mut note);
                    }
                }
            } else {
                for instruction in code {
                    let is_idle = &mut is_idle[usize::from(instruction.word() as u8)];
                    if !*is_idle {
                        *is_idle = note(instruction);
                    }
                }
            }
            if !captures_follow {
                function.children().for_each(|it| all.pass_on(it, descriptors(it), &mut below));
            }
            if function.id() == main {
                all.below_main = below;
            }
            all.functions[function.id().index()] = own.union(below);
        }
        all
    }

    fn pass_on(&self, child: Function<'_, '_>, captures: Captures<'_, '_>, parent: &mut ByteSet) {
        let assigned = self.of(child);
        if assigned != ByteSet::EMPTY {
            for (index, capture) in (0..SLOTS as u32).zip(captures) {
                if let (Capture::Upvalue(upvalue), true) = (capture, assigned.contains(index)) {
                    parent.insert(upvalue.get());
                }
            }
        }
    }
}
