//! A function's constants.

use core::fmt;

use format_core::grammar::decode;
use format_core::input::Origin;
use format_core::{FunctionId, Str, counted_iterator};

use crate::read::Entry;
use crate::read::constant::{Number, Object, StringTags, number, object};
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
    pub(crate) rest: &'a [u8],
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
        if let Some(text) = StringTags::PLAIN.take_string(&mut self.rest) {
            return Some(Constant::String(self.origin.string(text)));
        }
        Some(
            match decode(
                &mut self.rest,
                #[inline(always)]
                |input| object(input, StringTags::PLAIN),
            )? {
                Object::String(text) => Constant::String(self.origin.string(text)),
                Object::Child => {
                    let child = self.claimed.checked_sub(1)?;
                    self.claimed = self.entries.get(child as usize)?.first_descendant;
                    Constant::Function(FunctionId::new(child))
                }
                Object::Table(parts) => Constant::Table(Table::new(parts, self.origin)),
                Object::Int64(bits) => Constant::Int64(bits as i64),
                Object::UInt64(bits) => Constant::UInt64(bits),
                Object::Complex(real, imaginary) => {
                    Constant::Complex(f64::from_bits(real), f64::from_bits(imaginary))
                }
            },
        )
    }

    #[inline(always)]
    fn number(&mut self) -> Option<Constant<'a>> {
        Some(
            match decode(
                &mut self.rest,
                #[inline(always)]
                |input| number(input),
            )? {
                Number::Integer(value) => Constant::Integer(value),
                Number::Float(bits) => Constant::Float(f64::from_bits(bits)),
            },
        )
    }
}

counted_iterator!(Constants<'c, 'a>, Constant<'a>, |this| {
    if this.left >= this.numbers { this.object() } else { this.number() }
});

impl fmt::Debug for Constants<'_, '_> {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
