//! Every string of each chunk.

use std::io;

use luachunk::{Str, StringKind};
use serde::{Serialize, Serializer};

use crate::batch::{Batch, Show, Task};
use crate::json::Bytes;
use crate::origin::Origin;
pub use crate::pattern::{Pattern, PatternError};
use crate::run::Pool;

/// A row for each stored string, in file order.
#[derive(Clone, Debug, Default)]
pub struct Strings {
    pattern: Option<Pattern>,
}

impl Strings {
    /// All strings.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only the strings in which `pattern` finds a match.
    #[must_use]
    pub fn with_pattern(self, pattern: Pattern) -> Self {
        Self { pattern: Some(pattern) }
    }
}

impl Task for Strings {
    type Row<'r> = Row<'r>;

    fn start(self, batch: &Batch, show: Show<Self>) -> io::Result<Pool> {
        batch.each_chunk(move |origin, chunk, out| {
            let mut searcher = self.pattern.as_ref().map(Pattern::searcher);
            for (kind, value) in chunk.strings() {
                if searcher.as_mut().is_none_or(|searcher| searcher.finds(&value)) {
                    show(&Row { origin, kind, value }, out)?;
                }
            }
            Ok(())
        })
    }
}

/// One string.
#[derive(Clone, Copy, Debug)]
pub struct Row<'r> {
    origin: &'r Origin,
    kind: StringKind,
    value: Str<'r>,
}

impl<'r> Row<'r> {
    /// The file.
    pub fn origin(&self) -> &'r Origin {
        self.origin
    }

    /// What the string is used for.
    pub fn kind(&self) -> StringKind {
        self.kind
    }

    /// The string, which knows its offset.
    pub fn value(&self) -> Str<'r> {
        self.value
    }
}

#[derive(Serialize)]
struct Json<'r> {
    path: Bytes<'r>,
    #[serde(skip_serializing_if = "Option::is_none")]
    member: Option<Bytes<'r>>,
    offset: usize,
    kind: &'static str,
    value: Bytes<'r>,
}

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let json = Json {
            path: self.origin.json_path(),
            member: self.origin.json_member(),
            offset: self.value.offset(),
            kind: self.kind.name(),
            value: Bytes(&self.value),
        };
        json.serialize(serializer)
    }
}
