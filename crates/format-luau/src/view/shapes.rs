//! The constants that are made of other constants: imports, table shapes and class shapes.

use alloc::vec::Vec;
use core::fmt;

use format_core::grammar::decode;
use format_core::{ConstantIndex, counted_iterator};

use super::varint;
use crate::read::constants::table_entry;

/// A path of one to three names from the globals, such as `math.floor`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Import(u32);

impl Import {
    /// The path of these string constants: one to three, all among a function's first 1,024.
    pub fn new(names: &[ConstantIndex]) -> Option<Self> {
        let fits = (1..=3).contains(&names.len()) && names.iter().all(|name| name.get() < 1024);
        let fields = names.iter().zip([20, 10, 0]).map(|(name, shift)| name.get() << shift);
        fits.then(|| Self((names.len() as u32) << 30 | fields.sum::<u32>()))
    }

    /// Wraps a path as a constant or the AUX word of `GETIMPORT` stores it.
    #[inline]
    pub const fn from_packed(packed: u32) -> Self {
        Self(packed)
    }

    /// The stored word: the length in the top two bits, then ten bits for each name.
    #[inline]
    pub const fn packed(self) -> u32 {
        self.0
    }

    /// The string constants that hold the names, the global's first. The loader takes a length
    /// of 0 for 1.
    #[inline]
    pub fn names(self) -> ImportNames {
        ImportNames { rest: self.0 << 2, left: (self.0 >> 30).max(1) }
    }

    /// Whether the path has names, all among the first `constants` constants.
    #[inline(always)]
    pub(crate) fn fits(self, constants: u32) -> bool {
        let (length, fits) = (self.0 >> 30, |shift: u32| self.0 >> shift & 0x3FF < constants);
        (length > 0) & fits(20) & ((length < 2) | fits(10)) & ((length < 3) | fits(0))
    }
}

impl fmt::Debug for Import {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.names()).finish()
    }
}

/// The names of an import, as indices of constants.
#[derive(Clone, Debug)]
pub struct ImportNames {
    rest: u32,
    left: u32,
}

counted_iterator! {ImportNames<>, ConstantIndex, |this| {
    let name = this.rest >> 22;
    this.rest <<= 10;
    Some(ConstantIndex::new(name))
}}

/// The keys of a table constructor, and from version 7 those values that are constant.
#[derive(Clone, Copy)]
pub struct TableShape<'a> {
    pub(crate) entries: &'a [u8],
    pub(crate) count: u32,
    pub(crate) has_values: bool,
}

impl<'a> TableShape<'a> {
    /// Whether the shape is stored with room for values.
    #[inline]
    pub fn has_values(self) -> bool {
        self.has_values
    }

    /// The keys with their values.
    #[inline]
    pub fn entries(self) -> TableEntries<'a> {
        TableEntries { rest: self.entries, left: self.count, has_values: self.has_values }
    }
}

/// One key of a table shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TableEntry {
    key: ConstantIndex,
    value: Option<ConstantIndex>,
}

impl TableEntry {
    /// An entry made of two constants of the same function.
    #[inline]
    pub const fn new(key: ConstantIndex, value: Option<ConstantIndex>) -> Self {
        Self { key, value }
    }

    /// The constant that is the key.
    #[inline]
    pub fn key(self) -> ConstantIndex {
        self.key
    }

    /// The constant that is the value. Without one the key holds 0 until the code sets it.
    #[inline]
    pub fn value(self) -> Option<ConstantIndex> {
        self.value
    }
}

/// The entries of a table shape.
#[derive(Clone, Debug)]
pub struct TableEntries<'a> {
    rest: &'a [u8],
    left: u32,
    has_values: bool,
}

counted_iterator!(TableEntries<'a>, TableEntry, |this| {
    let has_values = this.has_values;
    decode(&mut this.rest, |input| table_entry(input, has_values, u32::MAX))
});

/// The name and members of a class. Private members are counted, but have no names.
#[derive(Clone, Copy)]
pub struct ClassShape<'a> {
    /// The names of the public fields, then of the public methods.
    pub(crate) members: &'a [u8],
    pub(crate) name: u32,
    pub(crate) fields: u32,
    pub(crate) methods: u32,
    pub(crate) private: [u8; 2],
}

impl<'a> ClassShape<'a> {
    /// The string constant that names the class.
    #[inline]
    pub fn name(self) -> ConstantIndex {
        ConstantIndex::new(self.name)
    }

    /// The string constants that name the public fields.
    #[inline]
    pub fn fields(self) -> ClassMembers<'a> {
        ClassMembers { rest: self.members, left: self.fields }
    }

    /// The string constants that name the public methods.
    pub fn methods(self) -> ClassMembers<'a> {
        let mut fields = self.fields();
        fields.by_ref().for_each(drop);
        ClassMembers { rest: fields.rest, left: self.methods }
    }

    /// The number of private fields.
    #[inline]
    pub fn private_field_count(self) -> u32 {
        self.private[0].into()
    }

    /// The number of private methods.
    #[inline]
    pub fn private_method_count(self) -> u32 {
        self.private[1].into()
    }
}

/// The names of a class's fields or methods, as indices of constants.
#[derive(Clone, Debug)]
pub struct ClassMembers<'a> {
    rest: &'a [u8],
    left: u32,
}

counted_iterator!(ClassMembers<'a>, ConstantIndex, |this| {
    varint(&mut this.rest).map(ConstantIndex::new)
});

/// Shapes compare and print by what they say, however long their varints are.
macro_rules! by_content {
    ($view:ident, |$this:ident| $content:expr) => {
        impl PartialEq for $view<'_> {
            fn eq(&self, other: &Self) -> bool {
                let content = |$this: Self| $content;
                content(*self) == content(*other)
            }
        }

        impl Eq for $view<'_> {}

        impl fmt::Debug for $view<'_> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let $this = *self;
                f.debug_tuple(stringify!($view)).field(&$content).finish()
            }
        }
    };
}

by_content!(TableShape, |shape| (shape.has_values, Vec::from_iter(shape.entries())));
by_content!(ClassShape, |class| {
    (class.name(), Vec::from_iter(class.fields()), Vec::from_iter(class.methods()), class.private)
});
