//! A function's upvalues and local variables.

use format_core::{Capture, Field, Local, Register, Str, UpvalueIndex, counted_iterator};

use crate::read::values;
use crate::{Chunk, Function};

impl<'c, 'a> Function<'c, 'a> {
    /// The upvalue descriptors. Lua 5.0 and 5.1 have none: there, pseudo-instructions after the
    /// parent's `CLOSURE` say what is captured.
    #[inline]
    pub fn upvalues(self) -> Upvalues<'a> {
        let size = self.chunk.layout.upvalue_size();
        let left = if size == 0 { 0 } else { self.record.upvalue_count };
        Upvalues { rest: self.chunk.window.from(self.record.upvalues), size, left }
    }

    /// The names of the upvalues. A stripped function has none.
    #[inline]
    pub fn upvalue_names(self) -> UpvalueNames<'c, 'a> {
        let (rest, stored) = self.chunk.table(self.record.upvalue_names);
        let left = self.record.upvalue_name_count(stored, self.chunk.version());
        UpvalueNames { chunk: self.chunk, rest, left }
    }

    /// The local variables, in order of declaration. A stripped function has none.
    #[inline]
    pub fn locals(self) -> Locals<'c, 'a> {
        let (rest, left) = self.chunk.table(self.record.locals);
        Locals { chunk: self.chunk, rest, left }
    }
}

/// An upvalue descriptor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Upvalue {
    pub(crate) in_stack: u8,
    pub(crate) index: u8,
    pub(crate) kind: Option<u8>,
}

impl Upvalue {
    /// What it captures from the enclosing function. That of a main function means nothing.
    #[inline]
    pub fn capture(self) -> Capture {
        match self.in_stack {
            0 => Capture::Upvalue(UpvalueIndex::new(self.index.into())),
            _ => Capture::Register(Register::new(self.index.into())),
        }
    }

    /// From Lua 5.4 on, the kind of variable: 0 is plain and 1 `<const>`. In Lua 5.4, 2 is
    /// `<close>`; in Lua 5.5, 2 is a named vararg parameter and 3 is `<close>`.
    #[inline]
    pub fn kind(self) -> Option<u8> {
        self.kind
    }
}

/// The upvalue descriptors of a function.
#[derive(Clone, Debug)]
pub struct Upvalues<'a> {
    rest: &'a [u8],
    size: u8,
    left: u32,
}

counted_iterator!(Upvalues<'a>, Upvalue, |this| {
    let entry;
    (entry, this.rest) = this.rest.split_at_checked(this.size.into())?;
    Some(Upvalue { in_stack: *entry.first()?, index: *entry.get(1)?, kind: entry.get(2).copied() })
});

/// The upvalue names of a function.
#[derive(Clone, Debug)]
pub struct UpvalueNames<'c, 'a> {
    chunk: &'c Chunk<'a>,
    rest: &'a [u8],
    left: u32,
}

counted_iterator!(UpvalueNames<'c, 'a>, Option<Str<'a>>, |this| {
    let chunk = this.chunk;
    chunk.take(
        &mut this.rest,
        #[inline(always)]
        move |input, layout| chunk.string(input, layout),
    )
});

/// The local variables of a function.
#[derive(Clone, Debug)]
pub struct Locals<'c, 'a> {
    chunk: &'c Chunk<'a>,
    rest: &'a [u8],
    left: u32,
}

counted_iterator!(Locals<'c, 'a>, Local<'a>, |this| {
    let chunk = this.chunk;
    chunk.take(
        &mut this.rest,
        #[inline(always)]
        move |input, layout| {
            let (input, name) = chunk.string(input, layout)?;
            let (input, start) = values::int(input, layout, Field::Locals)?;
            let (input, end) = values::int(input, layout, Field::Locals)?;
            Ok((input, Local::new(name, start, end, None)))
        },
    )
});
