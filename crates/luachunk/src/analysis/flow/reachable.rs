//! Which functions can run at all.

use alloc::vec;
use alloc::vec::Vec;

use format_core::semantics::Prototype;

use super::program::Program;
use super::prototypes::Prototypes;
use crate::{Chunk, Meaning};

impl Chunk<'_> {
    /// For each function, whether it is the main one or code that can run makes a closure of it.
    #[doc(hidden)]
    pub fn reachable_functions(&self) -> Vec<bool> {
        let mut is_reachable = vec![false; self.functions().len()];
        let (mut unvisited, mut prototypes) = (vec![self.main().id()], Prototypes::default());
        while let Some(id) = unvisited.pop() {
            let Some(function) = self.function(id) else { continue };
            if core::mem::replace(&mut is_reachable[id.index()], true) {
                continue;
            }
            prototypes.clear();
            let program = Program::new(function, &mut prototypes);
            let mut reach = |prototype| unvisited.extend(prototypes.id(function, prototype));
            // Luau's loader makes the closures among the constants, so any use of one will do.
            for step in program.steps().iter().filter(|step| step.is_live) {
                for operand in program.instruction(step).operands() {
                    match operand.meaning() {
                        Meaning::Child(index) => reach(Prototype::Child(index.get())),
                        Meaning::Constant(index) => reach(Prototype::Constant(index.get())),
                        _ => {}
                    }
                }
            }
            #[cfg(feature = "luau")]
            for constant in function.constant_table().as_slice() {
                if let crate::Constant::TableShape(shape) = constant {
                    for value in shape.entries().filter_map(|entry| entry.value()) {
                        reach(Prototype::Constant(value.get()));
                    }
                }
            }
        }
        is_reachable
    }
}
