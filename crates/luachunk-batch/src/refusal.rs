//! Why a file gave no chunk, and what that means for the batch.

use std::{fmt, io};

use luachunk::{Error, ErrorKind, Status};

use crate::json::{Done, Emit, Value, object, optional};
use crate::origin::Origin;
use crate::wrapper::{Fault, Wrapper};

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
    Content(Error, Hint),
    Wrapper(Fault),
    Unreadable(io::Error),
    /// A wrapper did not give the one chunk that was asked for.
    NoChoice(Outcome, String),
}

/// What is known of a file beyond the parser's error.
#[derive(Debug)]
pub(crate) enum Hint {
    None,
    /// Binary data under a script's name, with its first bytes.
    Encrypted {
        prefix: Vec<u8>,
        keys_were_tried: bool,
    },
    /// Text that was decrypted.
    Source,
    Shut(Wrapper),
    Empty(Wrapper),
}

impl Refusal {
    /// The `status` of its row: `not-bytecode`, `unsupported`, `damaged` or `unreadable`.
    pub fn status(&self) -> &'static str {
        self.content_status().map_or("unreadable", Status::name)
    }

    fn content_status(&self) -> Option<Status> {
        match &self.0 {
            Cause::Content(error, _) => Some(error.status()),
            Cause::Wrapper(fault) => Some(fault.status),
            Cause::Unreadable(_) | Cause::NoChoice(..) => None,
        }
    }

    /// The parser's verdict, if it got to see the bytes.
    pub fn error(&self) -> Option<&Error> {
        if let Cause::Content(error, _) = &self.0 { Some(error) } else { None }
    }

    /// The system's error, if that is why the file is `unreadable`.
    pub fn io_error(&self) -> Option<&io::Error> {
        if let Cause::Unreadable(error) = &self.0 { Some(error) } else { None }
    }

    /// What it makes of a batch.
    pub fn outcome(&self) -> Outcome {
        match (&self.0, self.content_status()) {
            (Cause::NoChoice(outcome, _), _) => *outcome,
            (_, Some(Status::NotBytecode)) => Outcome::Success,
            (_, Some(_)) => Outcome::BadChunk,
            (_, None) => Outcome::UsageOrIo,
        }
    }

    /// Where the fault is, in a chunk of some kind or in the wrapper that is at fault.
    pub fn offset(&self) -> Option<u64> {
        match &self.0 {
            Cause::Content(error, _) if error.status() != Status::NotBytecode => {
                Some(error.offset() as u64)
            }
            Cause::Wrapper(fault) => Some(fault.offset),
            _ => None,
        }
    }

    /// Whether the file is just some other file, with no sign that it hides a script.
    pub fn is_ordinary(&self) -> bool {
        use ErrorKind::{Empty, Text, Unrecognized};
        let Cause::Content(error, Hint::None | Hint::Empty(_)) = &self.0 else { return false };
        matches!(error.kind(), Empty | Text | Unrecognized)
    }

    /// Whether it is binary data that is named like Lua, or signed as XXTEA and fitted by no key.
    pub fn is_probably_encrypted(&self) -> bool {
        matches!(self.0, Cause::Content(_, Hint::Encrypted { .. }))
    }

    /// Its row. That of `verify` also has `findings`.
    pub(crate) fn emit(&self, origin: &Origin, findings: Value<'_>, emit: Emit<'_>) -> Done {
        emit(object! {
            "path": origin.path(),
            "member": optional(origin.member()),
            "status": self.status(),
            "message": Value::Shown(self),
            "error_offset": optional(self.offset()),
            "findings": findings,
        })
    }
}

pub(crate) fn is_named_like_lua(origin: &Origin) -> bool {
    const ENDINGS: [&str; 7] = [".lua", ".luac", ".lub", ".lu", ".luau", ".ljbc", ".lua.bytes"];
    let path = origin.path.as_os_str().as_encoded_bytes();
    let name = if origin.names.is_empty() { path } else { &origin.names };
    let is_inflated = origin.wrappers.contains(&Wrapper::Gzip.name());
    let name = name.strip_suffix(b".gz").filter(|_| is_inflated).unwrap_or(name);
    ENDINGS.iter().any(|ending| {
        let start = name.len().saturating_sub(ending.len());
        name[start..].eq_ignore_ascii_case(ending.as_bytes())
    })
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Self {
        Self(error.downcast().map_or_else(Cause::Unreadable, Cause::Wrapper))
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Cause::Content(error, hint) => explain(error, hint, f),
            Cause::Wrapper(fault) => fault.fmt(f),
            Cause::Unreadable(error) => write!(f, "the file cannot be read: {error}"),
            Cause::NoChoice(_, message) => f.write_str(message),
        }
    }
}

fn explain(error: &Error, hint: &Hint, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    const NOISE: &str =
        "named like Lua but is binary data that starts no chunk, so it is probably encrypted";
    const NO_KEY: &str = "no key fits; give the game's with --xxtea-key";
    match hint {
        Hint::None => write!(f, "{error}"),
        Hint::Encrypted { .. } if error.kind() == ErrorKind::Xxtea => {
            write!(f, "the file is {}, and {NO_KEY}", Wrapper::Xxtea)
        }
        Hint::Encrypted { keys_were_tried: true, .. } => {
            write!(f, "the file is {NOISE}, and as XXTEA {NO_KEY}")
        }
        Hint::Encrypted { .. } => write!(f, "the file is {NOISE}"),
        Hint::Source => f.write_str(
            "the file is decrypted, and is plain text, such as Lua source, and not compiled",
        ),
        Hint::Shut(wrapper) => write!(f, "the file is {wrapper}, which --unpack opens"),
        Hint::Empty(wrapper) => write!(f, "the file is {wrapper} that holds no files"),
    }
}

impl std::error::Error for Refusal {}
