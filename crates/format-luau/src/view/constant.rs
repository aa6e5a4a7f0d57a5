//! Constants.

use format_core::grammar::{Bound, decode, uneven_varint};
use format_core::parser::array;
use format_core::view::{advance, widen};
use format_core::{Field, FunctionId, Str, counted_iterator};

use super::chunk::StringTable;
use crate::read::constants::{constant, tag};
use crate::read::scope::Scope;
use crate::version::Dialect;
use crate::{ClassShape, Import, TableShape};

/// A constant of a function.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Constant<'a> {
    /// `nil`. An undefined tag, and a string constant without a string, read as this too.
    Nil,
    /// `true` or `false`.
    Boolean(bool),
    /// A number, which is always a double.
    Float(f64),
    /// A value of the separate `integer` type.
    Integer(i64),
    /// A string, from the chunk's string table.
    String(Str<'a>),
    /// A vector.
    Vector(Vector<'a>),
    /// A global, or a field of one, that the loader looks up once.
    Import(Import),
    /// The template of a table, for `DUPTABLE`.
    Table(TableShape<'a>),
    /// A closure that `DUPCLOSURE` can share.
    Function(FunctionId),
    /// The members of a class.
    Class(ClassShape<'a>),
}

/// A vector constant. It stores four components, though most VMs use three.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Vector<'a> {
    pub(crate) bytes: &'a [u8],
}

impl Vector<'_> {
    /// Whether the components are stored as doubles rather than 32-bit floats.
    #[inline]
    pub fn is_double(self) -> bool {
        self.bytes.len() == 32
    }

    /// x, y, z and w. Widening a float loses nothing.
    pub fn components(self) -> [f64; 4] {
        let mut rest = self.bytes;
        core::array::from_fn(|_| {
            let component = if self.is_double() {
                advance(&mut rest, array(FIELD)).map(f64::from_le_bytes)
            } else {
                advance(&mut rest, array(FIELD)).map(|bits| widen(u32::from_le_bytes(bits)))
            };
            component.unwrap_or_default()
        })
    }
}

/// The constants of a function, in the order of their indices.
#[derive(Clone, Debug)]
pub struct Constants<'c, 'a> {
    pub(super) strings: StringTable<'c, 'a>,
    pub(super) rest: &'a [u8],
    pub(super) left: u32,
    pub(super) dialect: Dialect,
}

const FIELD: Field = Field::Constants;

impl<'a> Constants<'_, 'a> {
    /// Where the next constant starts in the input.
    #[inline]
    pub fn offset(&self) -> usize {
        self.strings.window.origin.offset(self.rest)
    }

    /// Takes the next constant only if it has a string's tag. Gives the string's number, or 0 for none.
    #[doc(hidden)]
    #[inline(always)]
    pub fn next_string_number(&mut self) -> Option<u32> {
        let (left, mut rest) = (self.left.checked_sub(1)?, self.rest.strip_prefix(&[tag::STRING])?);
        let number = decode(&mut rest, uneven_varint(FIELD))?;
        (self.rest, self.left) = (rest, left);
        Some(if self.strings.has(number) { number } else { 0 })
    }
}

counted_iterator!(Constants<'c, 'a>, Constant<'a>, |this| {
    // Returning here lets the caller's match on the constant be skipped too.
    if let Some((rest, number)) = Bound::after_tag(tag::STRING, this.rest)
        && let Some(text) = this.strings.get(number)
    {
        this.rest = rest;
        return Some(Constant::String(text));
    }
    let (strings, scope) = (this.strings, Scope::any(this.dialect));
    decode(
        &mut this.rest,
        #[inline(always)]
        |input| {
            constant(
                input,
                u32::MAX,
                &scope,
                #[inline(always)]
                |number| strings.get(number).map_or(Constant::Nil, Constant::String),
            )
        },
    )
});
