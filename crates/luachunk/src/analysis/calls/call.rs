//! One call site.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use super::expression::Shown;
use super::facts::{Facts, Site, Value};
use super::text::{Buffer, Name, Source};
use super::{Expression, Text};
use crate::{FunctionId, Pc};

/// One call instruction. It prints with names, such as `os.execute("reboot")`, escaped and with
/// long strings and lists cut short. [`text`](Self::text) prints all of it.
#[derive(Clone, Copy)]
pub struct Call<'t, 'a> {
    pub(super) facts: &'t Facts<'a>,
    pub(super) site: &'t Site,
}

impl<'t, 'a> Call<'t, 'a> {
    #[inline]
    pub(super) fn new(facts: &'t Facts<'a>, index: u32) -> Self {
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
        let Site { callee: value, function, is_method, .. } = *self.site;
        Expression { facts: self.facts, value, function, is_method }
    }

    /// The arguments as the source gives them, so without the object of a method call.
    #[inline]
    pub fn arguments(self) -> Arguments<'t, 'a> {
        let (known, function) = (self.facts.arguments_of(self.site).iter(), self.site.function);
        Arguments { facts: self.facts, function, known, left: self.site.count.into() }
    }

    /// What it runs in protected mode, if it is a call of `pcall` or `xpcall`: their first argument.
    pub fn protected(self) -> Option<Expression<'t, 'a>> {
        self.protected_call().map(|(callee, _)| callee)
    }

    /// The same, with the arguments that it is given.
    pub fn protected_call(self) -> Option<(Expression<'t, 'a>, Arguments<'t, 'a>)> {
        let (mut callee, mut arguments, mut is_protected) =
            (self.callee(), self.arguments(), false);
        while !self.is_method() {
            let name = self.facts.global(callee.value).unwrap_or_default();
            let (has_handler, is_protecting) =
                (name == b"xpcall", matches!(name, b"pcall" | b"xpcall"));
            let Some(first) = is_protecting.then(|| arguments.next()).flatten() else { break };
            (callee, is_protected) = (first, true);
            if has_handler {
                arguments.next();
            }
        }
        is_protected.then_some((callee, arguments))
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

    /// Whether a path leads to it, in a function that such a path makes a closure of. Compilers
    /// keep some dead code.
    pub fn is_reachable(self) -> bool {
        !self.site.is_dead
    }

    /// All of it, to print like source: `os.execute("ping " .. host)`.
    pub fn text(self) -> Text<'t, 'a> {
        Text(Shown::Call(self))
    }

    /// Replaces `text` with its own, and `arguments` with where the texts of the first few stand in
    /// that. It saves spelling them twice.
    #[doc(hidden)]
    pub fn spell(self, text: &mut String, arguments: &mut Vec<Range<usize>>) -> fmt::Result {
        let Self { facts, site } = self;
        text.clear();
        arguments.clear();
        Buffer::fill(text, |out| {
            Source { facts, function: site.function, out }
                .call(site, 0, &mut |it| arguments.push(it));
        })
    }
}

impl fmt::Display for Call<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Buffer::fill(f, |out| {
            Name::new(self.facts, self.site.callee, self.site.is_method).write(out);
            Name::write_arguments(self.facts, self.site, out);
        })
    }
}

impl fmt::Debug for Call<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}:{}] {}", self.function(), self.pc(), self.text())
    }
}

/// The arguments of a call, or the operands of a concatenation.
#[derive(Clone, Debug)]
pub struct Arguments<'t, 'a> {
    pub(super) facts: &'t Facts<'a>,
    pub(super) function: FunctionId,
    pub(super) known: core::slice::Iter<'t, Value>,
    pub(super) left: u32,
}

format_core::counted_iterator!(Arguments<'t, 'a>, Expression<'t, 'a>, |this| {
    let value = this.known.next().copied().unwrap_or(Value::UNKNOWN);
    Some(Expression::new(this.facts, value, this.function))
});
