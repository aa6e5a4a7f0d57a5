//! A constant that may own its string.

use alloc::borrow::Cow;

use crate::{Constant as Read, LongDouble};

/// A constant of an editable function. Encoding fails if the target cannot hold it exactly.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Constant<'a> {
    /// `nil`.
    Nil,
    /// `true` or `false`. Lua 5.0 has no such constant.
    Boolean(bool),
    /// An integer. A build without integers stores it as a number.
    Integer(i64),
    /// A float.
    Float(f64),
    /// A float too wide for an `f64`.
    LongDouble(LongDouble<'a>),
    /// A string.
    String(Cow<'a, [u8]>),
}

impl<'a> Constant<'a> {
    /// A string constant that borrows `text`.
    pub fn string(text: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Self::String(Cow::Borrowed(text.as_ref()))
    }
}

impl<'a> From<Read<'a>> for Constant<'a> {
    fn from(constant: Read<'a>) -> Self {
        Value::from(constant).into_constant()
    }
}

/// A constant of either kind, as the encoder takes it.
#[derive(Clone, Copy)]
pub(super) enum Value<'a> {
    Nil,
    Boolean(bool),
    Integer(i64),
    Float(f64),
    LongDouble(LongDouble<'a>),
    String(&'a [u8]),
}

/// Converts between enums that have these variants and differ in their strings.
macro_rules! convert {
    ($constant:expr, $from:ident => $to:ident, |$text:pat_param| $string:expr) => {
        match $constant {
            $from::Nil => $to::Nil,
            $from::Boolean(value) => $to::Boolean(value),
            $from::Integer(value) => $to::Integer(value),
            $from::Float(value) => $to::Float(value),
            $from::LongDouble(value) => $to::LongDouble(value),
            $from::String($text) => $to::String($string),
        }
    };
}

impl<'a> Value<'a> {
    pub(super) fn of(constant: &'a Constant<'a>) -> Self {
        convert!(*constant, Constant => Self, |ref text| text)
    }

    pub(super) fn into_constant(self) -> Constant<'a> {
        convert!(self, Self => Constant, |text| Cow::Borrowed(text))
    }
}

impl<'a> From<Read<'a>> for Value<'a> {
    fn from(constant: Read<'a>) -> Self {
        convert!(constant, Read => Self, |text| text.as_bytes())
    }
}
