//! How a run ends.

use std::fmt::Display;
use std::io;
use std::path::Path;

pub(crate) use luachunk_batch::Outcome as Exit;
use luachunk_batch::Shown;

pub(crate) type Outcome = Result<Exit, Failure>;

/// What ends a run early.
#[derive(Debug)]
pub(crate) struct Failure {
    pub exit: Exit,
    pub message: Option<String>,
}

impl Failure {
    pub(crate) fn usage(message: impl Display) -> Self {
        Self { exit: Exit::UsageOrIo, message: Some(message.to_string()) }
    }

    /// A failure that concerns one file.
    pub(crate) fn at(path: &Path, exit: Exit, message: impl Display) -> Self {
        Self { exit, message: Some(format!("{}: {message}", Shown::path(path))) }
    }
}

/// An error in writing to standard output. A reader that has seen enough is no error.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self { exit: Exit::Success, message: None },
            _ => Self::usage(format_args!("cannot write the output: {error}")),
        }
    }
}
