//! A function's constants.

use format_core::{Str, counted_iterator};

use crate::read::values;
use crate::{Chunk, Function, LongDouble};

/// A constant of a function.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Constant<'a> {
    /// `nil`.
    Nil,
    /// `true` or `false`.
    Boolean(bool),
    /// An integer: from Lua 5.3 on, in LNUM, and in builds whose numbers are integral.
    Integer(i64),
    /// A float. One of four bytes is widened without loss.
    Float(f64),
    /// A float too wide for an `f64`.
    LongDouble(LongDouble<'a>),
    /// A string.
    String(Str<'a>),
}

impl<'c, 'a> Function<'c, 'a> {
    /// The constants, in order.
    #[inline]
    pub fn constants(self) -> Constants<'c, 'a> {
        let (rest, left) = self.chunk.table(self.record.constants);
        Constants { chunk: self.chunk, rest, left }
    }
}

/// The constants of a function.
#[derive(Clone, Debug)]
pub struct Constants<'c, 'a> {
    chunk: &'c Chunk<'a>,
    rest: &'a [u8],
    left: u32,
}

impl Constants<'_, '_> {
    /// Where the next constant starts in the input.
    #[inline]
    pub fn offset(&self) -> usize {
        self.chunk.window.origin.offset(self.rest)
    }
}

counted_iterator!(Constants<'c, 'a>, Constant<'a>, |this| {
    let chunk = this.chunk;
    chunk.take(
        &mut this.rest,
        #[inline(always)]
        move |input, layout| values::constant(input, layout, &mut &*chunk),
    )
});
