//! Access by index, through a table built on request for one function.

use alloc::vec::Vec;

use format_core::{ConstantIndex, Pc};

use crate::{Constant, Function};

impl<'a> Function<'_, 'a> {
    /// Decodes the constants once, for access by index. It allocates.
    #[inline(never)]
    pub fn constant_table(self) -> ConstantTable<'a> {
        // `collect` would compile the decoders of all formats twice.
        let stored = self.constants();
        let mut constants = Vec::with_capacity(stored.len());
        for constant in stored {
            constants.push(constant);
        }
        ConstantTable(constants)
    }

    /// Decodes the lines once, for access by pc. It allocates.
    pub fn line_table(self) -> LineTable {
        // Unlike `collect`, this goes through each format's own tight loop.
        let stored = self.lines();
        let mut lines = Vec::with_capacity(stored.len());
        stored.for_each(|line| lines.push(line));
        LineTable(lines)
    }
}

/// The constants of one function, by index.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ConstantTable<'a>(Vec<Constant<'a>>);

impl<'a> ConstantTable<'a> {
    /// The constant that an operand names, unless the operand is out of range.
    #[inline]
    pub fn get(&self, index: ConstantIndex) -> Option<Constant<'a>> {
        self.0.get(index.index()).copied()
    }

    /// All of them, in file order.
    #[inline]
    pub fn as_slice(&self) -> &[Constant<'a>] {
        &self.0
    }
}

/// The source lines of one function, by pc.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LineTable(Vec<u32>);

impl LineTable {
    /// The line of the word at `pc`, unless the function is stripped or has no such word.
    #[inline]
    pub fn get(&self, pc: Pc) -> Option<u32> {
        self.0.get(pc.index()).copied()
    }
}
