//! The kinds of wrapper, and what can be wrong with one.

use std::{fmt, io};

use luachunk::Status;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Wrapper {
    Zip,
    Gzip,
    Pdz,
    Car,
    Xxtea,
    Base64,
    Hex,
    Escapes,
}

impl Wrapper {
    /// The wrapper whose signature `bytes` start with.
    pub(crate) fn signed(bytes: &[u8]) -> Option<Self> {
        match bytes {
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] | [b'P', b'K', 7, 8, ..] => {
                Some(Self::Zip)
            }
            [0x1F, 0x8B, 8, ..] => Some(Self::Gzip),
            [b'r', b'a', b'c', 1, ..] => Some(Self::Car),
            _ => bytes.starts_with(b"Playdate PDZ").then_some(Self::Pdz),
        }
    }

    /// The stable name, as in a row's `wrappers`.
    pub(crate) fn name(self) -> &'static str {
        self.words().0
    }

    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Zip => ("zip", "a ZIP archive"),
            Self::Gzip => ("gzip", "gzip data"),
            Self::Pdz => ("pdz", "a Playdate .pdz archive"),
            Self::Car => ("car", "a Solar2D .car archive"),
            Self::Xxtea => ("xxtea", "a script encrypted by Cocos2d-x with XXTEA"),
            Self::Base64 => ("base64", "a chunk written as base64"),
            Self::Hex => ("hex", "a chunk written as hex"),
            Self::Escapes => ("escapes", "a chunk written as Lua escapes"),
        }
    }
}

impl fmt::Display for Wrapper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.words().1)
    }
}

/// Why a wrapper, or one of its members, cannot be opened. It travels through readers inside an
/// `io::Error`.
#[derive(Clone, Debug)]
pub(crate) struct Fault {
    pub status: Status,
    /// In the wrapper.
    pub offset: u64,
    message: String,
}

impl Fault {
    pub(crate) fn damaged(offset: u64, message: String) -> Self {
        Self { status: Status::Damaged, offset, message }
    }

    pub(crate) fn unsupported(offset: u64, message: String) -> Self {
        Self { status: Status::Unsupported, offset, message }
    }

    /// A part of an archive that is not as its format says.
    pub(crate) fn broken(offset: u64, part: &str, how: &str) -> Self {
        let message = format!("{part} at offset {offset} {how}; the file is cut short or corrupt");
        Self::damaged(offset, message)
    }

    /// Blames a decoder's error on its data, unless the error only passed through it.
    pub(crate) fn or_cause(self, error: io::Error) -> io::Error {
        let is_fault = error.get_ref().is_some_and(|inner| inner.is::<Self>());
        if is_fault || error.raw_os_error().is_some() { error } else { self.into() }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}

impl From<Fault> for io::Error {
    fn from(fault: Fault) -> Self {
        Self::other(fault)
    }
}
