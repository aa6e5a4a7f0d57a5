//! A function's lines, variables and upvalue names.

use core::iter::FusedIterator;

use format_core::grammar::decode;
use format_core::input::Origin;
use format_core::view::advance;
use format_core::{ByteOrder, Field, Local, Str, counted_iterator, parser};

use crate::Function;
use crate::read::debug::variable;

/// The bytes of the function's line offsets.
#[inline]
fn lines_size(Function { entry, .. }: Function<'_, '_>) -> u32 {
    if entry.has_debug_data() { entry.words * u32::from(entry.line_width()) } else { 0 }
}

/// The source line of each instruction of a function.
#[derive(Clone)]
pub struct Lines<'a> {
    /// Offsets from the first line.
    rest: &'a [u8],
    first_line: u32,
    width: u8,
    order: ByteOrder,
}

impl<'a> Lines<'a> {
    #[inline]
    pub(crate) fn new(function: Function<'_, 'a>) -> Self {
        let Function { chunk, entry, .. } = function;
        Self {
            rest: chunk.window.part(entry.debug, lines_size(function) as usize),
            first_line: entry.first_line,
            width: entry.line_width(),
            order: chunk.byte_order(),
        }
    }

    #[inline(always)]
    fn offset(&mut self) -> Option<u32> {
        let (rest, big) = (&mut self.rest, self.order == ByteOrder::Big);
        Some(match self.width {
            1 => (*rest.split_off_first()?).into(),
            2 => {
                let bytes = *rest.split_off(..2)?.first_chunk()?;
                if big { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) }.into()
            }
            _ => {
                let bytes = *rest.split_off(..4)?.first_chunk()?;
                if big { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) }
            }
        })
    }
}

impl Iterator for Lines<'_> {
    type Item = u32;

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        Some(self.offset()?.wrapping_add(self.first_line))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = self.rest.len() >> (self.width / 2);
        (left, Some(left))
    }

    #[inline]
    fn nth(&mut self, n: usize) -> Option<u32> {
        self.rest = self.rest.get(n.saturating_mul(self.width.into())..).unwrap_or_default();
        self.next()
    }

    /// Settles the width once, so that the usual loop can be vectorised.
    #[inline]
    fn fold<T, F: FnMut(T, u32) -> T>(self, mut result: T, mut step: F) -> T {
        if self.width == 1 {
            let lines = self.rest.iter().map(|&offset| self.first_line.wrapping_add(offset.into()));
            return lines.fold(result, step);
        }
        for line in self {
            result = step(result, line);
        }
        result
    }
}

impl ExactSizeIterator for Lines<'_> {}
impl FusedIterator for Lines<'_> {}

/// The local variables of a function.
#[derive(Clone)]
pub struct Locals<'a> {
    pub(super) rest: &'a [u8],
    origin: Origin,
    start: u32,
    left: u32,
}

impl<'a> Locals<'a> {
    #[inline]
    pub(crate) fn new(Function { chunk, entry, .. }: Function<'_, 'a>) -> Self {
        let rest = chunk.window.from(entry.variables);
        Self { rest, origin: chunk.window.origin, start: 0, left: entry.locals }
    }
}

counted_iterator!(Locals<'a>, Local<'a>, |this| {
    let variable = decode(
        &mut this.rest,
        #[inline(always)]
        |input| variable(input),
    )?;
    this.start = this.start.wrapping_add(variable.distance);
    let (origin, end) =
        ((!variable.is_hidden).then_some(this.origin), this.start.wrapping_add(variable.length));
    Some(Local::after_header(variable.name, origin, this.start, end))
});

/// The names of a function's upvalues. In this format none is absent.
#[derive(Clone)]
pub struct UpvalueNames<'a> {
    rest: &'a [u8],
    origin: Origin,
    left: u32,
}

impl<'a> UpvalueNames<'a> {
    #[inline]
    pub(crate) fn new(function: Function<'_, 'a>) -> Self {
        let Function { chunk, entry, .. } = function;
        let rest = chunk.window.from(entry.debug + lines_size(function));
        let left = if entry.has_debug_data() { entry.upvalues.into() } else { 0 };
        Self { rest, origin: chunk.window.origin, left }
    }
}

counted_iterator!(UpvalueNames<'a>, Option<Str<'a>>, |this| {
    let name = advance(&mut this.rest, parser::zero_terminated(Field::UpvalueNames))?;
    Some(Some(this.origin.string(name)))
});

debug_as_list!(Lines, Locals, UpvalueNames);
