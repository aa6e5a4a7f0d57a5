//! Template tables: the constant part of a table constructor.

use core::fmt;

use format_core::grammar::decode;
use format_core::input::Origin;
use format_core::{Str, counted_iterator};

use crate::read::constant::{self as read, StringTags, TableParts, Value};

/// A template table. Tables are equal when they store the same entries in the same order.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    /// Both parts, and whatever follows them.
    bytes: &'a [u8],
    origin: Origin,
    hash_start: u32,
    array_len: u32,
    hash_len: u32,
}

/// A key or a value of a template table.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum TableValue<'a> {
    /// No value: a gap in the array, or a key whose value the program computes.
    Nil,
    /// `true` or `false`.
    Boolean(bool),
    /// A number that is stored as an integer. To a program it is a number like any other.
    Integer(i32),
    /// A number that is stored as a double.
    Float(f64),
    /// A string.
    String(Str<'a>),
}

impl<'a> Table<'a> {
    #[inline]
    pub(crate) fn new(parts: TableParts<'a>, origin: Origin) -> Self {
        let TableParts { bytes, hash_start, array_len, hash_len } = parts;
        Self { bytes, origin, hash_start, array_len, hash_len }
    }

    /// The values of the array part. The first has the key 0, and so is usually nil.
    #[inline]
    pub fn array(self) -> TableArray<'a> {
        TableArray { rest: self.bytes, origin: self.origin, left: self.array_len }
    }

    /// The keys and values of the hash part, in file order. No key is nil or NaN.
    #[inline]
    pub fn hash(self) -> TableHash<'a> {
        let rest = self.bytes.get(self.hash_start as usize..).unwrap_or_default();
        TableHash { rest, origin: self.origin, left: self.hash_len }
    }
}

impl PartialEq for Table<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.array().eq(other.array()) && self.hash().eq(other.hash())
    }
}

impl fmt::Debug for Table<'_> {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table").field("array", &self.array()).field("hash", &self.hash()).finish()
    }
}

#[inline(always)]
fn value<'a>(rest: &mut &'a [u8], origin: Origin) -> Option<TableValue<'a>> {
    if let Some(text) = StringTags::PLAIN.take_string(rest) {
        return Some(TableValue::String(origin.string(text)));
    }
    Some(
        match decode(
            rest,
            #[inline(always)]
            |input| read::value(input, StringTags::PLAIN),
        )? {
            Value::String(text) => TableValue::String(origin.string(text)),
            Value::Nil => TableValue::Nil,
            Value::Boolean(value) => TableValue::Boolean(value),
            Value::Integer(value) => TableValue::Integer(value),
            Value::Float(value) => TableValue::Float(value),
        },
    )
}

/// The array part of a template table.
#[derive(Clone)]
pub struct TableArray<'a> {
    rest: &'a [u8],
    origin: Origin,
    left: u32,
}

counted_iterator!(TableArray<'a>, TableValue<'a>, |this| value(&mut this.rest, this.origin));

/// The hash part of a template table.
#[derive(Clone)]
pub struct TableHash<'a> {
    rest: &'a [u8],
    origin: Origin,
    left: u32,
}

counted_iterator!(TableHash<'a>, (TableValue<'a>, TableValue<'a>), |this| {
    Some((value(&mut this.rest, this.origin)?, value(&mut this.rest, this.origin)?))
});

debug_as_list!(TableArray, TableHash);
