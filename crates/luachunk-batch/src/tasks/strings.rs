//! Every string of each chunk.

use std::io;

use luachunk::{Str, StringKind};

use crate::batch::{Batch, Show, Task};
use crate::json::{Done, Emit, Json, object, optional, serializable};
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

impl Json for Row<'_> {
    fn emit(&self, emit: Emit<'_>) -> Done {
        emit(object! {
            "path": self.origin.path(),
            "member": optional(self.origin.member()),
            "offset": self.value.offset(),
            "kind": self.kind.name(),
            "value": self.value,
        })
    }
}

serializable!(Row<'_>);
