//! Why some input is not a readable chunk, and what is odd about one that is.

mod anomaly;
mod field;
mod message;

use alloc::boxed::Box;
use core::fmt;

pub use anomaly::{Anomaly, AnomalyKind};
pub use field::Field;

/// The verdict on input that did not parse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// It is not compiled Lua.
    NotBytecode,
    /// It is recognised, but cannot be read.
    Unsupported,
    /// It is a chunk, and something in it is wrong.
    Damaged,
}

impl Status {
    /// The stable lower-case name: `not-bytecode`, `unsupported` or `damaged`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::NotBytecode => "not-bytecode",
            Self::Unsupported => "unsupported",
            Self::Damaged => "damaged",
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What was found. [`ErrorKind::status`] groups the kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input has no bytes.
    Empty,
    /// The input is text, such as Lua source.
    Text,
    /// The input is binary data of some other kind.
    Unrecognized,
    /// Luau version 0: the compiler's error text, which [`Error::compiler_message`] gives.
    CompileError,

    /// A script encrypted by Cocos2d-x.
    Xxtea,
    /// Havok Script bytecode.
    Havok,
    /// The Lua of Xiaomi's firmware, which `luachunk::unmask` has not made readable.
    Xiaomi,
    /// NodeMCU's Lua 5.3.
    NodeMcu,
    /// The Lua 5.4 preview of the Playdate.
    PlaydatePreview,
    /// A private dump version of LuaJIT, over a container that is not a stock one.
    PrivateLuaJit,
    /// A version that is too old or too new.
    UnsupportedVersion,
    /// A format byte, flag or type width that no known build writes.
    UnsupportedLayout,
    /// A stock chunk under another signature. It reads once its format is named.
    ChangedSignature,
    /// A format whose Cargo feature is off.
    FormatDisabled,
    /// The opcode map does not fit the chunk's dialect.
    OpcodeMap,

    /// The input ends inside the chunk, or a count asks for more than the input holds.
    Truncated,
    /// A tag that the format does not define.
    InvalidTag,
    /// A value that the field cannot have.
    InvalidValue,
    /// An index of a string, constant or function that does not exist.
    InvalidReference,
    /// A part does not have the size that is declared for it.
    SizeMismatch,
    /// The chunk is larger than [`Limits::max_size`](crate::Limits::max_size).
    TooLarge,
    /// Functions nest deeper than [`Limits::max_depth`](crate::Limits::max_depth).
    TooDeep,
    /// There are more functions than [`Limits::max_functions`](crate::Limits::max_functions).
    TooManyFunctions,
    /// The chunk's line endings were converted, as if it were text.
    LineEndings,
    /// The chunk went through a UTF-8 decoder or encoder.
    Utf8,
    /// The chunk was saved as UTF-16 text.
    Utf16,
}

impl ErrorKind {
    /// The verdict that this kind leads to.
    pub const fn status(self) -> Status {
        use ErrorKind::*;
        match self {
            Empty | Text | Unrecognized | CompileError => Status::NotBytecode,
            Xxtea | Havok | Xiaomi | NodeMcu | PlaydatePreview | PrivateLuaJit
            | UnsupportedVersion | UnsupportedLayout | ChangedSignature | FormatDisabled
            | OpcodeMap => Status::Unsupported,
            Truncated | InvalidTag | InvalidValue | InvalidReference | SizeMismatch | TooLarge
            | TooDeep | TooManyFunctions | LineEndings | Utf8 | Utf16 => Status::Damaged,
        }
    }
}

/// Why some input is not a readable chunk. It prints as one sentence that is safe to show.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    field: Field,
    offset: usize,
    /// The offending byte, or the limit that was passed.
    pub(crate) found: u32,
    needed_len: Option<u64>,
    /// Text for the sentence: a version, an opcode's name, a compiler's message.
    pub(crate) detail: Option<Box<[u8]>>,
}

impl Error {
    /// What was found.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The verdict on the input.
    pub fn status(&self) -> Status {
        self.kind.status()
    }

    /// Where it was found, in bytes from the start of the input.
    pub fn offset(&self) -> usize {
        self.offset
    }

    /// The part of the chunk that was being read.
    pub fn field(&self) -> Field {
        self.field
    }

    /// Set when the input might be the start of a chunk: the whole would be at least this long.
    ///
    /// A scanner can parse the first block of a file and read on only while this is `Some`, or
    /// the `needed_len` of the chunk that it gets.
    pub fn needed_len(&self) -> Option<u64> {
        self.needed_len
    }

    /// The Luau compiler's own text, for [`ErrorKind::CompileError`].
    pub fn compiler_message(&self) -> Option<&[u8]> {
        self.detail.as_deref().filter(|_| self.kind == ErrorKind::CompileError)
    }
}

#[doc(hidden)]
impl Error {
    #[cold]
    pub fn new(kind: ErrorKind, field: Field, offset: usize) -> Self {
        Self { kind, field, offset, found: 0, needed_len: None, detail: None }
    }

    pub fn with_found(self, found: u32) -> Self {
        Self { found, ..self }
    }

    pub fn with_needed_len(self, needed_len: Option<u64>) -> Self {
        Self { needed_len, ..self }
    }

    pub fn with_detail(self, detail: impl AsRef<[u8]>) -> Self {
        Self { detail: Some(detail.as_ref().into()), ..self }
    }

    /// How far the reading got. A map is applied only to a chunk that was read to its end.
    pub(crate) fn progress(&self) -> usize {
        if self.kind == ErrorKind::OpcodeMap { usize::MAX } else { self.offset }
    }

    /// Of two failed readings of the same input, the one that got further.
    pub fn or_further(self, other: Self) -> Self {
        let needed_len = [self.needed_len, other.needed_len].into_iter().flatten().min();
        if other.progress() > self.progress() { other } else { self }.with_needed_len(needed_len)
    }
}

impl core::error::Error for Error {}
