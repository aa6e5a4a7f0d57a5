//! Local variables and upvalue descriptors.

use core::ops::Range;

use crate::input::Origin;
use crate::{Pc, Register, Str, UpvalueIndex};

/// A local variable, from a function's debug data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Local<'a> {
    name: Option<&'a [u8]>,
    /// `None` when the name is implied by a code and is not in the input.
    origin: Option<Origin>,
    start: u32,
    end: u32,
    /// What the file's pcs count before the first stored word.
    omitted_words: u8,
    register: Option<u8>,
}

impl<'a> Local<'a> {
    #[doc(hidden)]
    #[inline]
    pub fn new(name: Option<Str<'a>>, start: u32, end: u32, register: Option<u8>) -> Self {
        let (name, origin) = (name.map(|name| name.bytes), name.map(|name| name.origin));
        Self { name, origin, start, end, omitted_words: 0, register }
    }

    #[doc(hidden)]
    #[inline]
    pub fn after_header(name: &'a [u8], origin: Option<Origin>, start: u32, end: u32) -> Self {
        Self { name: Some(name), origin, start, end, omitted_words: 1, register: None }
    }

    /// The name. Compilers give hidden loop variables names such as `(for index)`.
    #[inline]
    pub fn name(&self) -> Option<&'a [u8]> {
        self.name
    }

    /// The name where it stands in the input. LuaJIT stores only a code for a hidden variable.
    #[inline]
    pub fn stored_name(&self) -> Option<Str<'a>> {
        Some(self.origin?.string(self.name?))
    }

    /// The first pc at which the variable is live.
    #[inline]
    pub fn start(&self) -> Pc {
        Pc::new(self.start.saturating_sub(self.omitted_words.into()))
    }

    /// The first pc at which the variable is dead again.
    #[inline]
    pub fn end(&self) -> Pc {
        Pc::new(self.end.saturating_sub(self.omitted_words.into()))
    }

    /// The live range as the file gives it. LuaJIT counts a function header that it does not
    /// store, so its numbers are one above [`start`](Self::start) and [`end`](Self::end).
    #[inline]
    pub fn stored_range(&self) -> Range<u32> {
        self.start..self.end
    }

    /// The register, where the file gives one. Only Luau does.
    #[inline]
    pub fn stored_register(&self) -> Option<Register> {
        self.register.map(|register| Register::new(register.into()))
    }
}

/// What an upvalue captures from the directly enclosing function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Capture {
    /// The variable in one of its registers, shared with it.
    Register(Register),
    /// A copy of the value in one of its registers (Luau only).
    Value(Register),
    /// One of its own upvalues.
    Upvalue(UpvalueIndex),
}
