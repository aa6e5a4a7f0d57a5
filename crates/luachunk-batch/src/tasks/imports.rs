//! The globals and modules that each chunk uses.

use std::io;

use crate::batch::{Batch, Show, Task};
use crate::json::{Done, Emit, Hex, Json, array, object, optional, serializable};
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

impl Json for Row<'_> {
    fn emit(&self, emit: Emit<'_>) -> Done {
        emit(object! {
            "path": self.origin.path(),
            "member": optional(self.origin.member()),
            "globals_read": array![name; for &name in self.imports.globals_read()],
            "globals_written": array![name; for &name in self.imports.globals_written()],
            "modules": array![name; for &name in self.imports.modules()],
            "hash": &Hex(&self.imports.import_hash().to_bytes()),
        })
    }
}

serializable!(Row<'_>);
