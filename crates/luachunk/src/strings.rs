//! Every string of a chunk.

use alloc::vec::Vec;
use core::fmt;
use core::iter::FusedIterator;

use format_core::Str;

use crate::{Chunk, Constant};

/// What a string is used for. A string that is stored once and used in several ways has the first
/// of these kinds that applies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum StringKind {
    /// A constant, or a key or value in one of LuaJIT's template tables.
    Constant,
    /// The name of the source.
    Source,
    /// The name of a local, an upvalue, a function or a userdata type.
    Debug,
    /// An entry of Luau's string table that nothing refers to.
    Unused,
}

impl StringKind {
    /// The stable lower-case name: `constant`, `source`, `debug` or `unused`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Constant => "constant",
            Self::Source => "source",
            Self::Debug => "debug",
            Self::Unused => "unused",
        }
    }
}

impl fmt::Display for StringKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl<'a> Chunk<'a> {
    /// Every stored string once, in file order. It takes a pass over the chunk and allocates.
    pub fn strings(&self) -> Strings<'a> {
        #[cfg(feature = "luau")]
        #[allow(irrefutable_let_patterns)]
        if let Self::Luau(chunk) = self {
            return self.luau_strings(chunk);
        }
        let mut found = Vec::with_capacity(self.constant_count());
        self.visit_strings(|kind, text| found.extend(text.map(|text| (kind, text))));
        found.sort_by_key(|&(kind, text)| (text.offset(), kind));
        found.dedup_by_key(|(_, text)| text.offset());
        Strings(found.into_iter())
    }

    /// The table is in file order already, so each use only marks its string's offset.
    #[cfg(feature = "luau")]
    fn luau_strings(&self, chunk: &format_luau::Chunk<'a>) -> Strings<'a> {
        let place = |text: Str<'_>| text.offset() - self.offset();
        let mut kinds =
            alloc::vec![StringKind::Unused; chunk.strings().last().map_or(0, place) + 1];
        let mut mark = |kind: StringKind, text: Option<Str<'a>>| {
            if let Some(known) = text.map(|text| &mut kinds[place(text)]) {
                *known = kind.min(*known);
            }
        };
        self.visit_strings(&mut mark);
        chunk.userdata_types().for_each(|userdata| mark(StringKind::Debug, userdata.name()));
        let found: Vec<_> = chunk.strings().map(|text| (kinds[place(text)], text)).collect();
        Strings(found.into_iter())
    }

    fn visit_strings(&self, mut add: impl FnMut(StringKind, Option<Str<'a>>)) {
        for function in self.functions() {
            add(StringKind::Source, function.source());
            function.constants().for_each(|constant| match constant {
                #[cfg(feature = "luajit")]
                Constant::Table(table) => {
                    for value in table.array().chain(table.hash().flat_map(<[_; 2]>::from)) {
                        add(StringKind::Constant, Constant::from(value).as_string());
                    }
                }
                _ => add(StringKind::Constant, constant.as_string()),
            });
            add(StringKind::Debug, function.name());
            function.locals().for_each(|local| add(StringKind::Debug, local.stored_name()));
            function.upvalue_names().for_each(|name| add(StringKind::Debug, name));
        }
    }
}

/// The strings of a chunk, each with its kind. They borrow from the input.
#[derive(Clone, Debug)]
pub struct Strings<'a>(alloc::vec::IntoIter<(StringKind, Str<'a>)>);

impl<'a> Iterator for Strings<'a> {
    type Item = (StringKind, Str<'a>);

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl ExactSizeIterator for Strings<'_> {}
impl FusedIterator for Strings<'_> {}
