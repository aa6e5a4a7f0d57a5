//! Which upvalues each function can assign, itself or through the closures that it makes.

use alloc::vec;
use alloc::vec::Vec;

use format_core::internal::{Operation, Role};

use super::frame::{ByteSet, SLOTS};
use crate::analysis::closures::{Resolver, descriptors};
use crate::analysis::dialect::{Dialect, outermost_first};
use crate::{Capture, Captures, Chunk, Function};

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
        let (captures_follow, main) = (Dialect::of(chunk).captures_follow(), chunk.main().id());
        let mut resolver = Resolver::new(chunk);
        // The stock numbers of the opcodes that have turned out not to matter.
        let mut is_idle = [false; 256];

        for function in outermost_first(chunk).rev().filter(|it| it.upvalue_count() > 0) {
            let (mut own, mut below) = (ByteSet::EMPTY, ByteSet::EMPTY);
            resolver.enter(function);
            for instruction in function.instructions() {
                let info = instruction.info();
                if is_idle[usize::from(info.number)] {
                    continue;
                }
                match instruction.operation() {
                    Operation::SetUpvalue { upvalue, .. } => own.insert(upvalue),
                    Operation::Closure { to, prototype } if captures_follow => {
                        let pc = instruction.pc();
                        let mut rest = function.instructions().starting_at(pc.get() + 1);
                        if let Some(closure) = resolver.closure(pc, to, prototype, &mut rest) {
                            all.pass_on(closure.function(), closure.captures(), &mut below);
                        }
                    }
                    // A bad operand hides what the opcode does otherwise.
                    Operation::Unknown if info.slots[0].role == Role::Upvalue => {}
                    _ => is_idle[usize::from(info.number)] = true,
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
