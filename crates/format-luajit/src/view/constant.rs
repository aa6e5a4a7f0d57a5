//! A function's constants.

use core::fmt;

use format_core::input::Origin;
use format_core::view::advance;
use format_core::{Field, FunctionId, Str, counted_iterator, parser};

use crate::read::constant::{self as read, Number, STRING_TAG, object_tag};
use crate::read::{Entry, skim};
use crate::{Function, Table};

/// A constant of a function.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Constant<'a> {
    /// A string.
    String(Str<'a>),
    /// A child, from which `FNEW` makes a closure.
    Function(FunctionId),
    /// A template, which `TDUP` copies.
    Table(Table<'a>),
    /// An FFI literal such as `1LL`.
    Int64(i64),
    /// An FFI literal such as `1ULL`.
    UInt64(u64),
    /// An FFI literal such as `2i`: the real and the imaginary part.
    Complex(f64, f64),
    /// A number that is stored as an integer. To a program it is a number like any other.
    Integer(i32),
    /// A number that is stored as a double.
    Float(f64),
}

/// The constants of a function: its objects and then its numbers.
#[derive(Clone)]
pub struct Constants<'c, 'a> {
    rest: &'a [u8],
    origin: Origin,
    entries: &'c [Entry],
    /// The next child constant claims the function before this one.
    claimed: u32,
    numbers: u32,
    left: u32,
}

impl<'c, 'a> Constants<'c, 'a> {
    #[inline]
    pub(crate) fn new(function: Function<'c, 'a>, position: u32) -> Self {
        let Function { chunk, entry, id } = function;
        Self {
            rest: chunk.window.from(position),
            origin: chunk.window.origin,
            entries: &chunk.index.entries,
            claimed: id,
            numbers: entry.numbers,
            left: entry.objects + entry.numbers,
        }
    }

    /// Where the next constant starts in the input.
    #[inline]
    pub fn offset(&self) -> usize {
        self.origin.offset(self.rest)
    }

    #[inline(always)]
    fn object(&mut self) -> Option<Constant<'a>> {
        const FIELD: Field = Field::Constants;
        let rest = &mut self.rest;
        let halves = |input| read::halves(input, FIELD);
        let tag = advance(rest, parser::leb128(FIELD))?;
        if tag >= STRING_TAG {
            let bytes = advance(rest, |input| read::string(input, tag, FIELD))?;
            return Some(Constant::String(self.origin.string(bytes)));
        }
        Some(match tag {
            object_tag::CHILD => {
                let child = self.claimed.checked_sub(1)?;
                self.claimed = self.entries.get(child as usize)?.first_descendant;
                Constant::Function(FunctionId::new(child))
            }
            object_tag::TABLE => {
                let parts;
                (*rest, parts) = skim::table(rest).or_else(|| read::table(rest).ok())?;
                Constant::Table(Table::new(parts, self.origin))
            }
            object_tag::INT64 => Constant::Int64(advance(rest, halves)? as i64),
            object_tag::UINT64 => Constant::UInt64(advance(rest, halves)?),
            _ => {
                let (real, imaginary) = (advance(rest, halves)?, advance(rest, halves)?);
                Constant::Complex(f64::from_bits(real), f64::from_bits(imaginary))
            }
        })
    }

    #[inline(always)]
    fn number(&mut self) -> Option<Constant<'a>> {
        Some(match advance(&mut self.rest, read::number)? {
            Number::Integer(value) => Constant::Integer(value),
            Number::Float(bits) => Constant::Float(f64::from_bits(bits)),
        })
    }
}

counted_iterator!(Constants<'c, 'a>, Constant<'a>, |this| {
    if this.left >= this.numbers { this.object() } else { this.number() }
});

impl fmt::Debug for Constants<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
