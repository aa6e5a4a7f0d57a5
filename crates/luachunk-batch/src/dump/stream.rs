//! Parts of the document that are worked out only as they are written.

use std::cell::RefCell;
use std::collections::HashSet;

use luachunk::Str;
use serde::{Serialize, Serializer};

use crate::json::Bytes;

/// The offsets of the long strings that have been written.
///
/// A chunk can refer to one string any number of times. Writing a long one only once keeps the
/// document linear in the size of the chunk.
#[derive(Default)]
pub(super) struct LongStrings(RefCell<HashSet<usize>>);

impl LongStrings {
    const SHORT: usize = 256;

    pub(super) fn text<'x>(&'x self, string: Str<'x>) -> Text<'x> {
        Text::Stored(string, self)
    }

    pub(super) fn name<'x>(&'x self, name: Option<Str<'x>>) -> Name<'x> {
        Name { name: name.map(|name| self.text(name)), name_offset: name.map(Str::offset) }
    }

    pub(super) fn source<'x>(&'x self, source: Option<Str<'x>>) -> Source<'x> {
        let Name { name, name_offset } = self.name(source);
        Source { source: name, source_offset: name_offset }
    }
}

pub(super) enum Text<'x> {
    /// It becomes `{"same_as": OFFSET}` if it is long and has been written before.
    Stored(Str<'x>, &'x LongStrings),
    /// A name that the chunk gives only by a code.
    Implied(&'x [u8]),
}

impl Serialize for Text<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Self::Stored(string, written)
                if string.len() > LongStrings::SHORT
                    && !written.0.borrow_mut().insert(string.offset()) =>
            {
                serializer.collect_map([("same_as", string.offset())])
            }
            Self::Stored(string, _) => Bytes(&string).serialize(serializer),
            Self::Implied(name) => Bytes(name).serialize(serializer),
        }
    }
}

#[derive(Serialize)]
pub(super) struct Name<'x> {
    pub name: Option<Text<'x>>,
    pub name_offset: Option<usize>,
}

#[derive(Serialize)]
pub(super) struct Source<'x> {
    source: Option<Text<'x>>,
    source_offset: Option<usize>,
}
