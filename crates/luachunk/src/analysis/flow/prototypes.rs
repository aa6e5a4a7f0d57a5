//! The functions that one function's closure instructions name.

use alloc::vec::Vec;

use format_core::semantics::Prototype;

use crate::{Constant, Function, FunctionId};

/// Its tables are filled on first use, and serve one function after another.
#[derive(Clone, Debug, Default)]
pub(in crate::analysis) struct Prototypes {
    /// Each with its number of upvalues.
    children: Vec<(FunctionId, u32)>,
    /// The constants that are functions, by rising index.
    constants: Vec<(u32, FunctionId)>,
    has_constants: bool,
}

impl Prototypes {
    pub(in crate::analysis) fn clear(&mut self) {
        self.children.clear();
        self.constants.clear();
        self.has_constants = false;
    }

    fn children(&mut self, parent: Function<'_, '_>) -> &[(FunctionId, u32)] {
        if self.children.is_empty() {
            self.children.extend(parent.children().map(|it| (it.id(), it.upvalue_count())));
        }
        &self.children
    }

    pub(in crate::analysis) fn id(
        &mut self,
        parent: Function<'_, '_>,
        prototype: Prototype,
    ) -> Option<FunctionId> {
        let index = match prototype {
            Prototype::Child(index) => {
                return self.children(parent).get(index as usize).map(|child| child.0);
            }
            Prototype::Constant(index) => index,
        };
        if !core::mem::replace(&mut self.has_constants, true) {
            for (index, constant) in (0..).zip(parent.constants()) {
                if let Constant::Function(id) = constant {
                    self.constants.push((index, id));
                }
            }
        }
        let place = self.constants.binary_search_by_key(&index, |entry| entry.0).ok()?;
        Some(self.constants[place].1)
    }

    /// The number of upvalues, in a dialect whose captures follow the closure instruction.
    pub(in crate::analysis) fn captures(
        &mut self,
        parent: Function<'_, '_>,
        prototype: Prototype,
    ) -> Option<u32> {
        match (prototype, parent) {
            (Prototype::Child(index), _) => {
                self.children(parent).get(index as usize).map(|child| child.1)
            }
            #[cfg(feature = "luau")]
            (_, Function::Luau(own)) => {
                Some(own.sibling(self.id(parent, prototype)?)?.upvalue_count())
            }
            _ => None,
        }
    }
}
