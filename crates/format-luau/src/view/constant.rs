//! Constants.

use format_core::parser::skim::Skim;
use format_core::parser::{array, byte, bytes};
use format_core::view::{advance, widen};
use format_core::{Field, FunctionId, Str, counted_iterator};

use super::chunk::StringTable;
use super::varint;
use crate::read::constants::{class_shape, integer, tag};
use crate::read::skim;
use crate::{ClassShape, Import, TableShape};

/// A constant of a function.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Constant<'a> {
    /// `nil`.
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
    pub(super) private_members: bool,
}

const FIELD: Field = Field::Constants;

/// Takes a string constant off `rest`, if one is next, and gives its number. Most constants are
/// strings, and a test for them predicts better than a jump through a table.
#[inline(always)]
fn string_number(rest: &mut &[u8]) -> Option<u32> {
    // Several fields follow a function's constants, so there are always six bytes.
    let mut skim = Skim::new(rest.first_chunk::<6>()?, 0);
    let number =
        skim.byte().filter(|&tag| tag == tag::STRING).and_then(|_| skim.uneven_varint())?;
    *rest = &rest[skim.at..];
    Some(number)
}

#[cfg(feature = "write")]
impl Constants<'_, '_> {
    /// Takes the next constant only if it is a string, and gives its number.
    #[inline(always)]
    pub(crate) fn next_string_number(&mut self) -> Option<u32> {
        let left = self.left.checked_sub(1)?;
        string_number(&mut self.rest).inspect(|_| self.left = left)
    }
}

impl Constants<'_, '_> {
    /// Where the next constant starts in the input.
    #[inline]
    pub fn offset(&self) -> usize {
        self.strings.window.origin.offset(self.rest)
    }
}

counted_iterator!(Constants<'c, 'a>, Constant<'a>, |this| {
    let rest = &mut this.rest;
    if let Some(number) = string_number(rest) {
        return this.strings.get(number).map(Constant::String);
    }
    let tag = advance(rest, byte(FIELD))?;
    Some(match tag {
        tag::NIL => Constant::Nil,
        tag::BOOLEAN => Constant::Boolean(advance(rest, byte(FIELD))? != 0),
        tag::NUMBER => Constant::Float(f64::from_le_bytes(advance(rest, array(FIELD))?)),
        tag::IMPORT => {
            Constant::Import(Import::from_packed(u32::from_le_bytes(advance(rest, array(FIELD))?)))
        }
        tag::TABLE | tag::TABLE_WITH_VALUES => {
            let has_values = tag == tag::TABLE_WITH_VALUES;
            let mut skim = Skim::new(rest, 0);
            let (count, start) = (skim.varint()?, skim.at);
            skim::shape(&mut skim, count, has_values, u32::MAX)?;
            let entries = rest.get(start..skim.at)?;
            *rest = &rest[skim.at..];
            Constant::Table(TableShape { entries, count, has_values })
        }
        tag::CLOSURE => Constant::Function(FunctionId::new(varint(rest)?)),
        tag::VECTOR => Constant::Vector(Vector { bytes: advance(rest, bytes(16, FIELD))? }),
        tag::DOUBLE_VECTOR => Constant::Vector(Vector { bytes: advance(rest, bytes(32, FIELD))? }),
        tag::INTEGER => Constant::Integer(advance(rest, integer)?),
        tag::CLASS => {
            let private_members = this.private_members;
            Constant::Class(advance(rest, |input| class_shape(input, private_members, u32::MAX))?)
        }
        _ => return None,
    })
});
