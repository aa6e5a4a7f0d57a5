//! A constant that may own its parts.

use alloc::borrow::Cow;
use alloc::vec::Vec;

use format_core::{ConstantIndex, FunctionId};

use crate::{Constant as Read, Import, TableEntry};

/// A constant of an editable function.
///
/// Encoding refuses a new constant of a kind that the version lacks, or one that is made of
/// constants that do not come before it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Constant<'a> {
    /// `nil`.
    Nil,
    /// `true` or `false`.
    Boolean(bool),
    /// A number.
    Float(f64),
    /// A value of the `integer` type, from version 8.
    Integer(i64),
    /// A string. The encoder puts it in the chunk's string table.
    String(Cow<'a, [u8]>),
    /// A vector, from version 5.
    Vector([f32; 4]),
    /// A vector of doubles, from version 13.
    DoubleVector([f64; 4]),
    /// A path from the globals. [`Function::add_import`](super::Function::add_import) makes one.
    Import(Import),
    /// The keys of a table template.
    Table(Vec<ConstantIndex>),
    /// A table template with constant values, from version 7.
    TableWithValues(Vec<TableEntry>),
    /// A closure of a function of the same model.
    Function(FunctionId),
    /// A class shape, from version 10.
    Class(Class),
}

/// The name and members of a class, each name a string constant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Class {
    pub(super) name: ConstantIndex,
    pub(super) fields: Vec<ConstantIndex>,
    pub(super) methods: Vec<ConstantIndex>,
    pub(super) private: [u8; 2],
}

impl Class {
    /// A class with public members.
    pub fn new(name: ConstantIndex, fields: &[ConstantIndex], methods: &[ConstantIndex]) -> Self {
        Self { name, fields: fields.into(), methods: methods.into(), private: [0, 0] }
    }

    /// Sets the numbers of private fields and methods, which came with release 745.
    #[must_use]
    pub fn with_private_members(self, fields: u8, methods: u8) -> Self {
        Self { private: [fields, methods], ..self }
    }

    /// The class's name.
    pub fn name(&self) -> ConstantIndex {
        self.name
    }

    /// The names of the public fields.
    pub fn fields(&self) -> &[ConstantIndex] {
        &self.fields
    }

    /// The names of the public methods.
    pub fn methods(&self) -> &[ConstantIndex] {
        &self.methods
    }

    /// The number of private fields.
    pub fn private_field_count(&self) -> u32 {
        self.private[0].into()
    }

    /// The number of private methods.
    pub fn private_method_count(&self) -> u32 {
        self.private[1].into()
    }
}

impl<'a> Constant<'a> {
    /// A string constant that borrows `text`.
    pub fn string(text: &'a (impl AsRef<[u8]> + ?Sized)) -> Self {
        Self::String(Cow::Borrowed(text.as_ref()))
    }

    /// The first version that has this kind of constant.
    pub(super) fn first_version(&self) -> u8 {
        match self {
            Self::Vector(_) => 5,
            Self::TableWithValues(_) => 7,
            Self::Integer(_) => 8,
            Self::Class(_) => 10,
            Self::DoubleVector(_) => 13,
            _ => 1,
        }
    }

    /// The constants that this one is made of.
    pub(super) fn parts(&self) -> Vec<ConstantIndex> {
        match self {
            Self::Import(path) => path.names().collect(),
            Self::Table(keys) => keys.clone(),
            Self::TableWithValues(entries) => entries
                .iter()
                .flat_map(|entry| entry.value().into_iter().chain([entry.key()]))
                .collect(),
            Self::Class(class) => [&[class.name][..], &class.fields, &class.methods].concat(),
            _ => Vec::new(),
        }
    }

    /// Renumbers the constants that this one is made of. `map` raises no index.
    pub(super) fn map_parts(&mut self, map: impl Fn(ConstantIndex) -> ConstantIndex) {
        let change = |index: &mut ConstantIndex| *index = map(*index);
        match self {
            Self::Import(path) => *path = path.map(&map),
            Self::Table(keys) => keys.iter_mut().for_each(change),
            Self::TableWithValues(entries) => {
                for entry in entries {
                    *entry = TableEntry::new(map(entry.key()), entry.value().map(&map));
                }
            }
            Self::Class(Class { name, fields, methods, .. }) => {
                [name].into_iter().chain(fields).chain(methods).for_each(change);
            }
            _ => {}
        }
    }
}

impl Import {
    /// The same path after its names are renumbered. `map` raises no index.
    pub(super) fn map(self, map: impl Fn(ConstantIndex) -> ConstantIndex) -> Self {
        Self::new(&self.names().map(map).collect::<Vec<_>>()).unwrap_or(self)
    }
}

impl<'a> From<Read<'a>> for Constant<'a> {
    #[inline(always)]
    fn from(constant: Read<'a>) -> Self {
        match constant {
            Read::Nil => Self::Nil,
            Read::Boolean(value) => Self::Boolean(value),
            Read::Float(value) => Self::Float(value),
            Read::Integer(value) => Self::Integer(value),
            Read::String(text) => Self::String(Cow::Borrowed(text.as_bytes())),
            Read::Vector(vector) if vector.is_double() => Self::DoubleVector(vector.components()),
            Read::Vector(vector) => {
                let floats = vector.bytes.as_chunks().0;
                Self::Vector(core::array::from_fn(|n| f32::from_le_bytes(floats[n])))
            }
            Read::Import(path) => Self::Import(path),
            Read::Table(shape) if shape.has_values() => {
                Self::TableWithValues(shape.entries().collect())
            }
            Read::Table(shape) => Self::Table(shape.entries().map(TableEntry::key).collect()),
            Read::Function(function) => Self::Function(function),
            Read::Class(class) => Self::Class(Class {
                name: class.name(),
                fields: class.fields().collect(),
                methods: class.methods().collect(),
                private: class.private,
            }),
        }
    }
}
