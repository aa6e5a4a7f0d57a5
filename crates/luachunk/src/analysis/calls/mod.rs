//! Call sites, with what the code proves of their callees and arguments.
//!
//! One walk through each function, outermost first, tracks the expression that each register
//! holds. `walk` has the effect of each instruction, and `paths` what happens where paths meet.

mod assigned;
mod expression;
mod frame;
mod paths;
mod step;
mod text;
mod values;
mod walk;

use core::fmt;
use core::iter::FusedIterator;

pub use expression::{Expression, ExpressionKind};
pub(super) use values::Facts;

use crate::{Chunk, FunctionId, Pc, Variant};
use values::{Site, Value};

/// The error of an analysis on a chunk whose opcodes are numbered in an unknown way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnknownOpcodes;

impl fmt::Display for UnknownOpcodes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the opcodes are numbered in an unknown way, so the code needs an opcode map")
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
        if self.variant() == Variant::UnknownOpcodes {
            return Err(UnknownOpcodes);
        }
        Ok(CallTable(walk::analyse(self)))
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

/// One call instruction. It prints like source, such as `os.execute("reboot")`, escaped and with
/// long strings and lists cut short.
#[derive(Clone, Copy)]
pub struct Call<'t, 'a> {
    facts: &'t Facts<'a>,
    site: &'t Site,
}

impl<'t, 'a> Call<'t, 'a> {
    #[inline]
    fn new(facts: &'t Facts<'a>, index: u32) -> Self {
        Self { facts, site: &facts.sites[index as usize] }
    }

    /// The function that makes the call.
    pub fn function(self) -> FunctionId {
        self.site.function
    }

    /// Where the call instruction stands.
    pub fn pc(self) -> Pc {
        self.site.pc
    }

    /// Its source line, unless the function is stripped.
    pub fn line(self) -> Option<u32> {
        self.site.line
    }

    /// What is called. It prints as the call's name, such as `os.execute` or `?:read`.
    #[inline]
    pub fn callee(self) -> Expression<'t, 'a> {
        Expression { facts: self.facts, value: self.site.callee, is_method: self.site.is_method }
    }

    /// The arguments as the source gives them, so without the object of a method call.
    #[inline]
    pub fn arguments(self) -> Arguments<'t, 'a> {
        let known = self.facts.arguments_of(self.site).iter();
        Arguments { facts: self.facts, known, left: self.site.count.into() }
    }

    /// Whether it has the form `object:method()`.
    pub fn is_method(self) -> bool {
        self.site.is_method
    }

    /// Whether it is a tail call. Luau has none.
    pub fn is_tail(self) -> bool {
        self.site.is_tail
    }

    /// Whether the last argument is a call or `...`, and so stands for any number of values.
    pub fn is_open(self) -> bool {
        self.site.is_open
    }
}

impl fmt::Debug for Call<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}:{}] {self}", self.function(), self.pc())
    }
}

/// The arguments of a call.
#[derive(Clone, Debug)]
pub struct Arguments<'t, 'a> {
    facts: &'t Facts<'a>,
    known: core::slice::Iter<'t, Value>,
    left: u32,
}

format_core::counted_iterator!(Arguments<'t, 'a>, Expression<'t, 'a>, |this| {
    Some(Expression::new(this.facts, this.known.next().copied().unwrap_or(Value::UNKNOWN)))
});
