//! A function's constants.

use format_core::{Str, counted_iterator};

use crate::read::values::Stored;
use crate::{Chunk, Function, LongDouble};

/// A constant of a function.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Constant<'a> {
    /// `nil`, or an undefined tag or missing string, which are [anomalies](Chunk::anomalies).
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
        let table = self.record.constants;
        Constants {
            chunk: self.chunk,
            rest: self.chunk.window.from(table.at),
            left: table.count as usize,
        }
    }
}

/// The constants of a function.
#[derive(Clone, Debug)]
pub struct Constants<'c, 'a> {
    chunk: &'c Chunk<'a>,
    pub(crate) rest: &'a [u8],
    left: usize,
}

impl Constants<'_, '_> {
    /// Where the next constant starts in the input.
    #[inline]
    pub fn offset(&self) -> usize {
        self.chunk.window.origin.offset(self.rest)
    }
}

counted_iterator!(Constants<'c, 'a>, Constant<'a>, |this| {
    let (chunk, input) = (this.chunk, this.rest);
    let usual = match input.first_chunk::<9>() {
        Some(&[tag, ..]) if chunk.usual.is_string(tag) => {
            let usual = chunk.usual.form.fixed(
                #[inline(always)]
                |form| chunk.usual_string(form, input, 1),
            );
            usual.map(|(rest, text)| (rest, Constant::String(text)))
        }
        Some(&[tag, value @ ..]) => (chunk.usual.scalar(tag, value))
            .and_then(|(scalar, width)| Some((input.get(1 + width..)?, scalar))),
        None => None,
    };
    let constant;
    (this.rest, constant) = match usual {
        Some(usual) => usual,
        None => any_constant(chunk, input)?,
    };
    Some(constant)
});

#[cold]
#[inline(never)]
fn any_constant<'a>(chunk: &Chunk<'a>, input: &'a [u8]) -> Option<(&'a [u8], Constant<'a>)> {
    Some(match chunk.reader().constant(input).ok()? {
        (rest, Stored::String(text)) => (rest, Constant::String(chunk.resolve(text)?)),
        (rest, Stored::Other(constant)) => (rest, constant),
    })
}
