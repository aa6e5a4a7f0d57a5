//! Chunks encoded again, for another machine or for stock tools.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use luachunk::write::{Conversion, WriteError};

use crate::batch::{Batch, Show, Task, chunks_only};
use crate::input::Tail;
use crate::json::{Done, Emit, Json, object, optional, serializable};
use crate::origin::Origin;
use crate::refusal::Outcome;
use crate::run::Pool;
use crate::save::Tree;
pub use crate::save::save;
use crate::text::Shown;
use crate::verdict::Found;

/// Converts each chunk into a folder that mirrors the batch, with a row for each file written.
///
/// Other files are not copied. No input is written over, and no file is left half-written.
#[derive(Clone, Debug)]
pub struct Convert {
    conversion: Conversion,
    output: PathBuf,
}

impl Convert {
    /// Writes to the folder `output`, which is created.
    pub fn new(conversion: Conversion, output: impl Into<PathBuf>) -> Self {
        Self { conversion, output: output.into() }
    }
}

impl Task for Convert {
    type Row<'r> = Row<'r>;

    fn start(self, batch: &Batch, show: Show<Self>) -> io::Result<Pool> {
        let mut batch = batch.clone();
        let tree = Tree::new(self.output, &mut batch.walk)?;
        let convert = chunks_only(move |found, out| {
            let (origin, output) = (found.origin(), &tree.place(found.origin()));
            let (outcome, message) = match encode(self.conversion, found) {
                Err(error) => (Outcome::BadChunk, error.to_string()),
                Ok(bytes) => match tree.write(output, &bytes, origin) {
                    Err(error) => (
                        Outcome::UsageOrIo,
                        format!("cannot write {}: {error}", Shown::path(output)),
                    ),
                    Ok(()) => {
                        out.count("written", 1);
                        return show(&Row { origin, output }, out);
                    }
                },
            };
            out.fail(outcome);
            out.warn(origin, message)
        });
        batch.each_verdict(Tail::Keep, convert)
    }
}

/// A file that was written.
#[derive(Clone, Copy, Debug)]
pub struct Row<'r> {
    origin: &'r Origin,
    output: &'r Path,
}

impl<'r> Row<'r> {
    /// The file that was read.
    pub fn origin(&self) -> &'r Origin {
        self.origin
    }

    /// The file that was written.
    pub fn output(&self) -> &'r Path {
        self.output
    }
}

impl Json for Row<'_> {
    fn emit(&self, emit: Emit<'_>) -> Done {
        emit(object! {
            "path": self.origin.path(),
            "member": optional(self.origin.member()),
            "output": self.output,
        })
    }
}

serializable!(Row<'_>);

/// The file with its chunk converted. Its tail must have been [kept](Tail::Keep).
pub fn encode(conversion: Conversion, found: Found<'_>) -> Result<Vec<u8>, ConvertError> {
    conversion.encode_file(found.bytes(), found.chunk()).map_err(|error| {
        let rounding_helps = conversion.with_rounding(true).encode(found.chunk()).is_ok();
        ConvertError { error, rounding_helps }
    })
}

/// Why a chunk cannot be converted.
#[derive(Clone, Debug)]
pub struct ConvertError {
    error: WriteError,
    rounding_helps: bool,
}

impl fmt::Display for ConvertError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cure = if self.rounding_helps { "; --round takes the nearest" } else { "" };
        write!(f, "{}{cure}", self.error)
    }
}

impl std::error::Error for ConvertError {}
