//! Why a file gave no chunk, and what that means for the batch.

use std::{fmt, io};

use luachunk::{Error, ErrorKind, Status};
use serde::Serialize;

use crate::json::{Bytes, Text};
use crate::origin::Origin;

/// How a batch went: the worst of its files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// Nothing is wrong. Files that are not bytecode do not count.
    #[default]
    Success = 0,
    /// A chunk is damaged, unsupported or unsound.
    BadChunk = 1,
    /// Something could not be read or written, or was asked for wrongly.
    UsageOrIo = 2,
}

impl Outcome {
    /// The command's exit status.
    pub const fn code(self) -> u8 {
        self as u8
    }
}

/// Why a file gave no chunk. It prints as one sentence that is safe to show.
#[derive(Debug)]
pub struct Refusal(pub(crate) Cause);

#[derive(Debug)]
pub(crate) enum Cause {
    Content(Error),
    /// Binary data under a script's name, with its first bytes.
    Encrypted(Error, Vec<u8>),
    Unreadable(io::Error),
}

impl Refusal {
    /// `head` is the start of the file that the parser refused.
    pub(crate) fn new(error: Error, origin: &Origin, head: &[u8]) -> Self {
        const PREFIX: usize = 32;
        let is_noise = matches!(error.kind(), ErrorKind::Unrecognized | ErrorKind::Xxtea);
        Self(if is_noise && is_named_like_lua(origin) {
            Cause::Encrypted(error, head[..head.len().min(PREFIX)].to_vec())
        } else {
            Cause::Content(error)
        })
    }

    /// The `status` of its row: `not-bytecode`, `unsupported`, `damaged` or `unreadable`.
    pub fn status(&self) -> &'static str {
        self.content_status().map_or("unreadable", Status::name)
    }

    fn content_status(&self) -> Option<Status> {
        self.error().map(Error::status)
    }

    /// The parser's verdict, if it got to see the bytes.
    pub fn error(&self) -> Option<&Error> {
        match &self.0 {
            Cause::Content(error) | Cause::Encrypted(error, _) => Some(error),
            Cause::Unreadable(_) => None,
        }
    }

    /// The system's error, if the file is `unreadable`.
    pub fn io_error(&self) -> Option<&io::Error> {
        if let Cause::Unreadable(error) = &self.0 { Some(error) } else { None }
    }

    /// What it makes of a batch.
    pub fn outcome(&self) -> Outcome {
        match self.content_status() {
            Some(Status::NotBytecode) => Outcome::Success,
            Some(_) => Outcome::BadChunk,
            None => Outcome::UsageOrIo,
        }
    }

    /// Where the fault is, if the file is a chunk of some kind.
    pub fn offset(&self) -> Option<usize> {
        self.error().filter(|_| self.outcome() != Outcome::Success).map(Error::offset)
    }

    /// Whether the file is just some other file, with no sign that it hides a script.
    pub fn is_ordinary(&self) -> bool {
        use ErrorKind::{Empty, Text, Unrecognized};
        matches!(&self.0, Cause::Content(it) if matches!(it.kind(), Empty | Text | Unrecognized))
    }

    /// Whether it is binary data that is named like Lua.
    pub fn is_probably_encrypted(&self) -> bool {
        matches!(self.0, Cause::Encrypted(..))
    }

    pub(crate) fn json<'r>(&'r self, origin: &'r Origin) -> RefusalJson<'r> {
        RefusalJson {
            path: origin.json_path(),
            member: origin.json_member(),
            status: self.status(),
            message: Text(self),
            error_offset: self.offset(),
        }
    }
}

pub(crate) fn is_named_like_lua(origin: &Origin) -> bool {
    const ENDINGS: [&str; 7] = [".lua", ".luac", ".lub", ".lu", ".luau", ".ljbc", ".lua.bytes"];
    let name = if origin.names.is_empty() { origin.json_path().0 } else { &origin.names };
    ENDINGS.iter().any(|ending| {
        let start = name.len().saturating_sub(ending.len());
        name[start..].eq_ignore_ascii_case(ending.as_bytes())
    })
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        Self(Cause::Unreadable(error))
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Cause::Encrypted(error, _) if error.status() == Status::NotBytecode => f.write_str(
                "the file is named like Lua, but is binary data that starts no chunk; it is probably encrypted",
            ),
            Cause::Content(error) | Cause::Encrypted(error, _) => error.fmt(f),
            Cause::Unreadable(error) => write!(f, "the file cannot be read: {error}"),
        }
    }
}

impl std::error::Error for Refusal {}

#[derive(Serialize)]
pub(crate) struct RefusalJson<'r> {
    path: Bytes<'r>,
    #[serde(skip_serializing_if = "Option::is_none")]
    member: Option<Bytes<'r>>,
    status: &'static str,
    message: Text<'r>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error_offset: Option<usize>,
}
