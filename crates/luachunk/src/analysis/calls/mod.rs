//! Call sites, with what the code proves of their callees and arguments.
//!
//! `walk` gathers the `facts`, `resolve` folds what a detailed walk has found, and `text` prints.

mod call;
mod expression;
pub(super) mod facts;
mod operator;
mod resolve;
mod screen;
#[cfg(test)]
mod tests;
pub(super) mod text;
mod walk;

use core::fmt;
use core::iter::FusedIterator;

pub use call::{Arguments, Call};
pub use expression::{Constructor, Entries, Expression, ExpressionKind, Parts, Text};
pub use operator::Operator;

use crate::{Chunk, FunctionId, Pc, Variant};
use facts::Facts;

/// The error of an analysis on a chunk whose opcodes are numbered in an unknown way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnknownOpcodes;

impl fmt::Display for UnknownOpcodes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the opcodes are numbered in an unknown way; `luachunk opcodes` can work out an opcode map for them")
    }
}

impl core::error::Error for UnknownOpcodes {}

impl<'a> Chunk<'a> {
    /// Finds every call site. It takes a few passes over the code and allocates.
    ///
    /// ```
    /// # #[cfg(feature = "luajit")] {
    /// // `os.execute("reboot")`, from `luajit -b`.
    /// let bytes = b"\x1bLJ\x02\x0a\x2d\x02\0\x03\0\x03\0\x05\x36\0\0\0\x39\0\x01\0\x27\x02\x02\0\
    ///     \x42\0\x02\x01\x4b\0\x01\0\x0breboot\x0cexecute\x07os\0";
    /// let calls = luachunk::parse(bytes)?.calls()?;
    /// let call = calls.iter().find(|call| call.callee().is_path(&["os", "execute"])).unwrap();
    /// assert_eq!(call.to_string(), r#"os.execute("reboot")"#);
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn calls(&self) -> Result<CallTable<'a>, UnknownOpcodes> {
        self.call_table(false, false)
    }

    /// Finds the same sites, and also what their values are made of: parameters, operators, tables,
    /// closures and alternatives. Constants are folded, which can complete a name.
    ///
    /// ```
    /// # #[cfg(feature = "luajit")] {
    /// // `os[("etucexe"):reverse()]("ping " .. ...)`, from `luajit -b`.
    /// let bytes = b"\x1bLJ\x02\x0aL\x02\0\x04\0\x04\0\x0b\x36\0\0\0\x27\x01\x01\0\x12\x03\
    ///     \x01\0\x39\x01\x02\x01\x42\x01\x02\x02\x38\0\x01\0\x27\x02\x03\0\x47\x03\
    ///     \0\x02\x26\x02\x03\x02\x42\0\x02\x01\x4b\0\x01\0\x0aping\x20\x0crever\
    ///     se\x0cetucexe\x07os\0";
    /// let calls = luachunk::parse(bytes)?.detailed_calls()?;
    /// let call = calls.iter().find(|call| call.callee().is_path(&["os", "execute"])).unwrap();
    /// assert_eq!(call.text().to_string(), r#"os.execute("ping " .. ...)"#);
    /// # }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn detailed_calls(&self) -> Result<CallTable<'a>, UnknownOpcodes> {
        self.call_table(true, false)
    }

    fn call_table(
        &self,
        is_detailed: bool,
        is_careful: bool,
    ) -> Result<CallTable<'a>, UnknownOpcodes> {
        if self.variant() == Variant::UnknownOpcodes {
            return Err(UnknownOpcodes);
        }
        let (mut facts, trusts_g) = walk::walk(self, is_detailed, is_careful);
        if is_detailed {
            resolve::resolve(&mut facts, self, trusts_g);
        }
        Ok(CallTable(facts))
    }
}

/// The call sites of a chunk. It borrows from the input, and not from the chunk.
#[derive(Clone)]
pub struct CallTable<'a>(pub(super) Facts<'a>);

impl<'a> CallTable<'a> {
    /// The calls, by function and then pc.
    pub fn iter(&self) -> Calls<'_, 'a> {
        let facts = &self.0;
        Calls { facts, functions: facts.functions.iter(), sites: 0..0, left: facts.sites.len() }
    }

    /// The call that the instruction at `pc` makes.
    pub fn get(&self, function: FunctionId, pc: Pc) -> Option<Call<'_, 'a>> {
        let part = self.0.functions.get(function.index())?;
        let sites = &self.0.sites[part.start as usize..part.end as usize];
        let rank = sites.binary_search_by_key(&pc, |site| site.pc).ok()?;
        Some(Call::new(&self.0, part.start + rank as u32))
    }
}

impl fmt::Debug for CallTable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self).finish()
    }
}

impl<'t, 'a> IntoIterator for &'t CallTable<'a> {
    type Item = Call<'t, 'a>;
    type IntoIter = Calls<'t, 'a>;

    fn into_iter(self) -> Calls<'t, 'a> {
        self.iter()
    }
}

/// The calls of a [`CallTable`].
#[derive(Clone, Debug)]
pub struct Calls<'t, 'a> {
    facts: &'t Facts<'a>,
    functions: core::slice::Iter<'t, core::ops::Range<u32>>,
    sites: core::ops::Range<u32>,
    left: usize,
}

impl<'t, 'a> Iterator for Calls<'t, 'a> {
    type Item = Call<'t, 'a>;

    #[inline]
    fn next(&mut self) -> Option<Call<'t, 'a>> {
        while self.sites.is_empty() {
            self.sites = self.functions.next()?.clone();
        }
        self.left -= 1;
        Some(Call::new(self.facts, self.sites.next()?))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }
}

impl ExactSizeIterator for Calls<'_, '_> {}
impl FusedIterator for Calls<'_, '_> {}
