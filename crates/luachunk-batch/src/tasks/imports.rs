//! The globals and modules that each chunk uses.

use std::io;

use luachunk::Str;
use serde::{Serialize, Serializer};

use crate::batch::{Batch, Show, Task};
use crate::json::{Array, Bytes, Hex};
use crate::origin::Origin;
use crate::refusal::Outcome;
use crate::run::Pool;

/// A row for each chunk.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Imports {}

impl Imports {
    /// The task.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Task for Imports {
    type Row<'r> = Row<'r>;

    fn start(self, batch: &Batch, show: Show<Self>) -> io::Result<Pool> {
        batch.each_chunk(move |origin, chunk, out| match &chunk.imports() {
            Ok(imports) => show(&Row { origin, imports }, out),
            Err(error) => {
                out.fail(Outcome::BadChunk);
                out.warn(origin, error)
            }
        })
    }
}

/// What one chunk uses.
#[derive(Clone, Copy, Debug)]
pub struct Row<'r> {
    origin: &'r Origin,
    imports: &'r luachunk::Imports<'r>,
}

impl<'r> Row<'r> {
    /// The file.
    pub fn origin(&self) -> &'r Origin {
        self.origin
    }

    /// Its globals and modules.
    pub fn imports(&self) -> &'r luachunk::Imports<'r> {
        self.imports
    }
}

#[derive(Serialize)]
struct Json<'r> {
    path: Bytes<'r>,
    #[serde(skip_serializing_if = "Option::is_none")]
    member: Option<Bytes<'r>>,
    globals_read: Array<'r, Bytes<'r>>,
    globals_written: Array<'r, Bytes<'r>>,
    modules: Array<'r, Bytes<'r>>,
    hash: Hex<'r>,
}

fn names<'r>(names: &'r [Str<'r>]) -> Array<'r, Bytes<'r>> {
    Array::new(names.iter().map(|name| Bytes(name)))
}

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let hash = self.imports.import_hash().to_bytes();
        let json = Json {
            path: self.origin.json_path(),
            member: self.origin.json_member(),
            globals_read: names(self.imports.globals_read()),
            globals_written: names(self.imports.globals_written()),
            modules: names(self.imports.modules()),
            hash: Hex(&hash),
        };
        json.serialize(serializer)
    }
}
