//! What a file turned out to be.

use std::{fmt, io};

use luachunk::{Chunk, Error, Status};

use crate::exit::Exit;
use crate::input::Unread;

#[derive(Debug)]
pub(crate) enum Verdict<'v> {
    /// `trailing` also counts the bytes of the file that were never read.
    Chunk {
        chunk: &'v Chunk<'v>,
        trailing: u64,
    },
    Refused(Refusal),
}

#[derive(Debug)]
pub(crate) enum Refusal {
    Content(Error),
    Unreadable(io::Error),
}

impl<'v> Verdict<'v> {
    pub(super) fn new(parsed: Result<&'v Chunk<'v>, Error>, unread: Unread<'_>) -> Self {
        let verdict = parsed.map_err(Refusal::Content).and_then(|chunk| {
            let trailing = chunk.trailing() as u64 + unread.count().map_err(Refusal::Unreadable)?;
            Ok(Self::Chunk { chunk, trailing })
        });
        verdict.unwrap_or_else(Self::Refused)
    }

    /// The `status` of a JSON row.
    pub(crate) fn status(&self) -> &'static str {
        match self {
            Self::Chunk { .. } => "ok",
            Self::Refused(refusal) => refusal.status(),
        }
    }
}

impl Refusal {
    pub(crate) fn status(&self) -> &'static str {
        match self {
            Self::Content(error) => error.status().name(),
            Self::Unreadable(_) => "unreadable",
        }
    }

    pub(super) fn exit(&self) -> Exit {
        match self {
            Self::Content(error) if error.status() == Status::NotBytecode => Exit::Success,
            Self::Content(_) => Exit::BadChunk,
            Self::Unreadable(_) => Exit::UsageOrIo,
        }
    }

    pub(crate) fn fails_the_batch(&self) -> bool {
        self.exit() != Exit::Success
    }

    /// Where the fault is, if the file is a chunk of some kind.
    pub(crate) fn offset(&self) -> Option<usize> {
        match self {
            Self::Content(error) if self.fails_the_batch() => Some(error.offset()),
            _ => None,
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Content(error) => error.fmt(f),
            Self::Unreadable(error) => write!(f, "the file cannot be read: {error}"),
        }
    }
}
