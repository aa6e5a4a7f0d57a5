//! Constants that may own their strings.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use format_core::FunctionId;

/// A constant of an editable function.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Constant<'a> {
    /// A string.
    String(Cow<'a, [u8]>),
    /// A child. It can be neither added nor replaced.
    Function(FunctionId),
    /// A template, which `TDUP` copies.
    Table(Table<'a>),
    /// An FFI literal such as `1LL`.
    Int64(i64),
    /// An FFI literal such as `1ULL`.
    UInt64(u64),
    /// An FFI literal such as `2i`: the real and the imaginary part.
    Complex(f64, f64),
    /// A number that is stored as an integer.
    Integer(i32),
    /// A number that is stored as a double.
    Float(f64),
}

impl<'a> Constant<'a> {
    /// A string constant that borrows `text`.
    pub fn string(text: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Self::String(Cow::Borrowed(text.as_ref()))
    }

    pub(super) fn is_number(&self) -> bool {
        matches!(self, Self::Integer(_) | Self::Float(_))
    }

    pub(super) fn needs_ffi(&self) -> bool {
        matches!(self, Self::Int64(_) | Self::UInt64(_) | Self::Complex(..))
    }
}

impl<'a> From<crate::Constant<'a>> for Constant<'a> {
    fn from(constant: crate::Constant<'a>) -> Self {
        match constant {
            crate::Constant::String(text) => Self::string(text.as_bytes()),
            crate::Constant::Function(id) => Self::Function(id),
            crate::Constant::Table(table) => Self::Table(Table {
                array: table.array().map(Into::into).collect(),
                hash: table.hash().map(|(key, value)| (key.into(), value.into())).collect(),
            }),
            crate::Constant::Int64(value) => Self::Int64(value),
            crate::Constant::UInt64(value) => Self::UInt64(value),
            crate::Constant::Complex(real, imaginary) => Self::Complex(real, imaginary),
            crate::Constant::Integer(value) => Self::Integer(value),
            crate::Constant::Float(value) => Self::Float(value),
        }
    }
}

/// A template table.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Table<'a> {
    array: Vec<TableValue<'a>>,
    hash: Vec<(TableValue<'a>, TableValue<'a>)>,
}

impl<'a> Table<'a> {
    /// The first value of `array` has the key 0. A function refuses a key that is nil or NaN.
    pub fn new(array: Vec<TableValue<'a>>, hash: Vec<(TableValue<'a>, TableValue<'a>)>) -> Self {
        Self { array, hash }
    }

    /// The values of the array part.
    pub fn array(&self) -> &[TableValue<'a>] {
        &self.array
    }

    /// The keys and values of the hash part.
    pub fn hash(&self) -> &[(TableValue<'a>, TableValue<'a>)] {
        &self.hash
    }
}

/// A key or a value of a template table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum TableValue<'a> {
    /// No value: a gap in the array, or a key whose value the program computes.
    Nil,
    /// `true` or `false`.
    Boolean(bool),
    /// A number that is stored as an integer.
    Integer(i32),
    /// A number that is stored as a double.
    Float(f64),
    /// A string.
    String(Cow<'a, [u8]>),
}

impl<'a> From<crate::TableValue<'a>> for TableValue<'a> {
    #[inline(always)]
    fn from(value: crate::TableValue<'a>) -> Self {
        match value {
            crate::TableValue::Nil => Self::Nil,
            crate::TableValue::Boolean(value) => Self::Boolean(value),
            crate::TableValue::Integer(value) => Self::Integer(value),
            crate::TableValue::Float(value) => Self::Float(value),
            crate::TableValue::String(text) => Self::String(Cow::Borrowed(text.as_bytes())),
        }
    }
}
