//! A function's upvalues and local variables.

use format_core::{Capture, Field, Local, Register, Str, UpvalueIndex, counted_iterator};

use crate::{Chunk, Function};

impl<'c, 'a> Function<'c, 'a> {
    /// The upvalue descriptors. Lua 5.0 and 5.1 have none: there, pseudo-instructions after the
    /// parent's `CLOSURE` say what is captured.
    #[inline]
    pub fn upvalues(self) -> Upvalues<'a> {
        let size = self.chunk.layout.upvalue_size();
        let left = if size == 0 { 0 } else { self.record.upvalues.count };
        Upvalues { rest: self.chunk.window.from(self.record.upvalues.at), size, left }
    }

    /// The names of the upvalues. A stripped function has none.
    #[inline]
    pub fn upvalue_names(self) -> UpvalueNames<'c, 'a> {
        let (chunk, table) = (self.chunk, self.record.upvalue_names);
        UpvalueNames { chunk, rest: chunk.window.from(table.at), left: table.count }
    }

    /// The local variables, in order of declaration. A stripped function has none.
    #[inline]
    pub fn locals(self) -> Locals<'c, 'a> {
        let (chunk, table) = (self.chunk, self.record.locals);
        Locals { chunk, rest: chunk.window.from(table.at), left: table.count }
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
    let name;
    (this.rest, name) = this.chunk.any_string(this.rest)?;
    Some(name)
});

/// The local variables of a function.
#[derive(Clone, Debug)]
pub struct Locals<'c, 'a> {
    chunk: &'c Chunk<'a>,
    rest: &'a [u8],
    left: u32,
}

counted_iterator!(Locals<'c, 'a>, Local<'a>, |this| {
    let (chunk, input) = (this.chunk, this.rest);
    let usual = chunk.usual.form.fixed(
        #[inline(always)]
        |form| {
            let (range, name) = chunk.usual_string(form, input, 0)?;
            let (pcs, width) = form.two_ints(range.first_chunk()?)?;
            Some((range.get(width..)?, Some(name), pcs))
        },
    );
    let (rest, name, [start, end]) = match usual {
        Some(usual) => usual,
        None => any_local(chunk, input)?,
    };
    this.rest = rest;
    Some(Local::new(name, start, end, None))
});

type StoredLocal<'a> = (&'a [u8], Option<Str<'a>>, [u32; 2]);

#[cold]
#[inline(never)]
fn any_local<'a>(chunk: &Chunk<'a>, input: &'a [u8]) -> Option<StoredLocal<'a>> {
    let (input, name) = chunk.any_string(input)?;
    let (rest, range) = chunk.reader().places(input, Field::Locals).ok()?;
    Some((rest, name, range))
}
