//! What the encoder asks of a function, whether it is still in the input or has been changed.

use alloc::vec::Vec;

use format_core::{ByteOrder, FunctionId, Pc, Str};

use super::Function;
use super::constant::Value;
use crate::{Constant, Upvalue, Version};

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

pub(super) trait Parts<'m>: Copy {
    fn head(self) -> Head;
    fn source(self) -> Option<&'m [u8]>;
    /// The words, and their byte order and width.
    fn code(self) -> (&'m [u8], (ByteOrder, u8));
    /// Each with the tag that it was read with, or a boolean with its stored value.
    fn constants(self) -> impl ExactSizeIterator<Item = (Option<u8>, Value<'m>)>;
    /// The function of the input, if this is one.
    fn unchanged(self) -> Option<crate::Function<'m, 'm>>;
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

impl<'m> Parts<'m> for Stored<'m> {
    fn head(self) -> Head {
        let record = self.view.record;
        Head {
            first_line: record.first_line,
            last_line: record.last_line,
            upvalues: record.upvalues.count,
            parameters: record.parameters,
            flags: record.flags,
            frame: record.frame,
        }
    }

    fn source(self) -> Option<&'m [u8]> {
        match self.is_stripped {
            true => stripped_source(self.view.chunk.version(), self.view.id()),
            false => self.view.stored_source().map(Str::as_bytes),
        }
    }

    fn code(self) -> (&'m [u8], (ByteOrder, u8)) {
        let layout = self.view.chunk.layout;
        (self.view.code(), (layout.order, layout.instruction))
    }

    fn constants(self) -> impl ExactSizeIterator<Item = (Option<u8>, Value<'m>)> {
        let (chunk, mut constants) = (self.view.chunk, self.view.constants());
        (0..constants.len()).map(move |_| {
            let stored = &chunk.bytes()[constants.offset() - chunk.offset()..];
            let constant = constants.next().unwrap_or(Constant::Nil);
            let has_value =
                matches!(constant, Constant::Boolean(_)) && chunk.version() < Version::Lua54;
            (stored.get(usize::from(has_value)).copied(), constant.into())
        })
    }

    fn unchanged(self) -> Option<crate::Function<'m, 'm>> {
        Some(self.view)
    }

    fn upvalues(self) -> impl ExactSizeIterator<Item = Upvalue> {
        self.view.upvalues()
    }

    fn child_count(self) -> usize {
        self.view.children().len()
    }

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

impl<'m> Parts<'m> for &'m Function<'m> {
    fn head(self) -> Head {
        self.head
    }

    fn source(self) -> Option<&'m [u8]> {
        self.source.as_deref()
    }

    fn code(self) -> (&'m [u8], (ByteOrder, u8)) {
        (&self.code, EDITABLE_WORDS)
    }

    fn constants(self) -> impl ExactSizeIterator<Item = (Option<u8>, Value<'m>)> {
        self.tags.iter().copied().zip(self.constants.iter().map(Value::of))
    }

    fn unchanged(self) -> Option<crate::Function<'m, 'm>> {
        None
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
