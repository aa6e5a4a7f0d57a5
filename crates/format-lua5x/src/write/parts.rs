//! What the encoder asks of a function, whether it is still in the input or has been changed.

use alloc::vec::Vec;

use format_core::view::advance;
use format_core::{ByteOrder, Field, FunctionId, Pc, Str, counted_iterator};

use super::Function;
use super::constant::Value;
use crate::read::values;
use crate::{Chunk, Layout, Upvalue, Version};

/// The byte order and width of a changed function's code.
pub(super) const EDITABLE_WORDS: (ByteOrder, u8) = (ByteOrder::Little, 4);

/// The fixed fields of a function.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Head {
    pub(super) first_line: u32,
    pub(super) last_line: u32,
    pub(super) upvalues: u32,
    pub(super) parameters: u8,
    pub(super) flags: u8,
    pub(super) frame: u8,
}

/// A function that is still in the input.
#[derive(Clone, Copy)]
pub(super) struct Stored<'a> {
    pub(super) view: crate::Function<'a, 'a>,
    pub(super) is_stripped: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Held<'m> {
    Stored(Stored<'m>),
    Changed(&'m Function<'m>),
}

impl Held<'_> {
    pub(super) fn upvalue_count(self) -> u32 {
        match self {
            Self::Stored(stored) => stored.view.upvalue_count(),
            Self::Changed(function) => function.head.upvalues,
        }
    }
}

/// The lines from Lua 5.4 on: a delta for each word, and the words whose lines are stored whole.
pub(super) type PackedLines = (Vec<u8>, Vec<(Pc, u32)>);

/// `original` is the input's layout, which the encoder may know as a constant.
pub(super) trait Parts<'m>: Copy {
    fn head(self, original: Layout) -> Head;
    fn source(self) -> Option<&'m [u8]>;
    /// The words, and their byte order and width.
    fn code(self) -> (&'m [u8], (ByteOrder, u8));
    /// Each with the tag that it was read with.
    fn constants(self, original: Layout) -> impl ExactSizeIterator<Item = (Option<u8>, Value<'m>)>;
    fn upvalues(self) -> impl ExactSizeIterator<Item = Upvalue>;
    fn child_count(self) -> usize;
    /// If not, the methods below are not to be asked.
    fn has_debug_data(self) -> bool;
    fn lines(self) -> impl ExactSizeIterator<Item = u32>;
    /// The function of the input whose packed lines are right for this one.
    fn lines_as_stored(self) -> Option<crate::Function<'m, 'm>>;
    fn locals(self) -> impl ExactSizeIterator<Item = (Option<&'m [u8]>, Pc, Pc)>;
    fn upvalue_names(self) -> impl ExactSizeIterator<Item = Option<&'m [u8]>>;
}

/// Lua 5.0 crashes in an error message without a source, so its main function keeps a stand-in.
#[inline]
pub(super) fn stripped_source(version: Version, id: FunctionId) -> Option<&'static [u8]> {
    (version == Version::Lua50 && id.get() == 0).then_some(b"=(none)")
}

#[inline(always)]
fn int(rest: &mut &[u8], layout: Layout) -> u32 {
    advance(
        rest,
        #[inline(always)]
        |input| values::int(input, &layout, Field::Functions),
    )
    .unwrap_or_default()
}

impl<'m> Parts<'m> for Stored<'m> {
    #[inline(always)]
    fn head(self, original: Layout) -> Head {
        let record = self.view.record;
        let mut rest = self.view.chunk.window.from(record.line_defined);
        Head {
            first_line: int(&mut rest, original),
            last_line: if original.version > Version::Lua50 { int(&mut rest, original) } else { 0 },
            upvalues: record.upvalue_count,
            parameters: record.parameters,
            flags: record.flags,
            frame: record.frame,
        }
    }

    #[inline(always)]
    fn source(self) -> Option<&'m [u8]> {
        match self.is_stripped {
            true => stripped_source(self.view.chunk.version(), self.view.id()),
            false => self.view.stored_source().map(Str::as_bytes),
        }
    }

    #[inline(always)]
    fn code(self) -> (&'m [u8], (ByteOrder, u8)) {
        let layout = self.view.chunk.layout;
        (self.view.code(), (layout.order, layout.instruction))
    }

    #[inline(always)]
    fn constants(self, original: Layout) -> impl ExactSizeIterator<Item = (Option<u8>, Value<'m>)> {
        let chunk = self.view.chunk;
        let mut rest = chunk.window.from(self.view.record.constants);
        let left = int(&mut rest, original);
        StoredConstants { chunk, original, rest, left }
    }

    #[inline(always)]
    fn upvalues(self) -> impl ExactSizeIterator<Item = Upvalue> {
        self.view.upvalues()
    }

    #[inline(always)]
    fn child_count(self) -> usize {
        self.view.children().len()
    }

    #[inline(always)]
    fn has_debug_data(self) -> bool {
        !self.is_stripped
    }

    fn lines(self) -> impl ExactSizeIterator<Item = u32> {
        self.view.lines()
    }

    fn lines_as_stored(self) -> Option<crate::Function<'m, 'm>> {
        Some(self.view)
    }

    fn locals(self) -> impl ExactSizeIterator<Item = (Option<&'m [u8]>, Pc, Pc)> {
        self.view.locals().map(|local| (local.name(), local.start(), local.end()))
    }

    fn upvalue_names(self) -> impl ExactSizeIterator<Item = Option<&'m [u8]>> {
        self.view.upvalue_names().map(|name| name.map(Str::as_bytes))
    }
}

/// Unlike the view's iterator, this gives tags and reads by a layout that may be a constant.
struct StoredConstants<'m> {
    chunk: &'m Chunk<'m>,
    original: Layout,
    rest: &'m [u8],
    left: u32,
}

counted_iterator!(StoredConstants<'m>, (Option<u8>, Value<'m>), |this| {
    let (chunk, original, tag) = (this.chunk, this.original, *this.rest.first()?);
    let read = values::constant(this.rest, &original, &mut &*chunk);
    let constant;
    (this.rest, constant) = read.ok()?;
    Some((Some(tag), constant.into()))
});

impl<'m> Parts<'m> for &'m Function<'m> {
    fn head(self, _: Layout) -> Head {
        self.head
    }

    fn source(self) -> Option<&'m [u8]> {
        self.source.as_deref()
    }

    fn code(self) -> (&'m [u8], (ByteOrder, u8)) {
        (&self.code, EDITABLE_WORDS)
    }

    fn constants(self, _: Layout) -> impl ExactSizeIterator<Item = (Option<u8>, Value<'m>)> {
        self.tags.iter().copied().zip(self.constants.iter().map(Value::of))
    }

    fn upvalues(self) -> impl ExactSizeIterator<Item = Upvalue> {
        self.upvalues.iter().copied()
    }

    fn child_count(self) -> usize {
        self.children.len()
    }

    fn has_debug_data(self) -> bool {
        true
    }

    fn lines(self) -> impl ExactSizeIterator<Item = u32> {
        self.lines.iter().copied()
    }

    /// Where a compiler puts absolute lines depends on its release and on code that it took back.
    fn lines_as_stored(self) -> Option<crate::Function<'m, 'm>> {
        self.origin.filter(|origin| {
            origin.line_defined() == self.head.first_line && origin.lines().eq(Parts::lines(self))
        })
    }

    fn locals(self) -> impl ExactSizeIterator<Item = (Option<&'m [u8]>, Pc, Pc)> {
        self.locals.iter().map(|local| (local.name(), local.live().start, local.live().end))
    }

    fn upvalue_names(self) -> impl ExactSizeIterator<Item = Option<&'m [u8]>> {
        self.upvalue_names.iter().map(Option::as_deref)
    }
}

/// Packs lines as `savelineinfo` in lcode.c does. `luaG_getfuncline` relies on an absolute line
/// in every 128 words.
pub(super) fn pack_lines(first_line: u32, lines: impl Iterator<Item = u32>) -> PackedLines {
    const MOST_RELATIVE: u32 = 128;
    let (mut deltas, mut absolute) = PackedLines::default();
    let (mut previous, mut relative) = (first_line, 0);
    for (line, pc) in lines.zip(0..) {
        if line.abs_diff(previous) >= 0x80 || relative >= MOST_RELATIVE {
            absolute.push((Pc::new(pc), line));
            deltas.push(0x80);
            relative = 0;
        } else {
            deltas.push(line.wrapping_sub(previous) as u8);
        }
        (previous, relative) = (line, relative + 1);
    }
    (deltas, absolute)
}
