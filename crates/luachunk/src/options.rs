//! The ways in.

use format_core::input::Settings;
use format_core::{Error, Limits, OpcodeMap};

use crate::{Chunk, Format, Version, detect};

/// Reads the chunk at the start of `input`, in whichever format it is.
///
/// A `#!` line may come before it and any bytes after it. It takes one pass and copies nothing. An
/// [`Error`] says whether the input is no bytecode, unsupported or damaged, and why.
#[inline]
pub fn parse(input: &[u8]) -> Result<Chunk<'_>, Error> {
    Options::new().parse(input)
}

/// How to read a chunk that [`parse`] cannot read on its own.
///
/// ```
/// use luachunk::{Format, Options};
///
/// // A LuaJIT chunk whose signature was changed to `\x1bFS`.
/// let bytes = b"\x1bFS\x02\x0a\x12\x02\0\x01\0\x01\0\x02\x27\0\0\0\x4c\0\x02\0\x07hi\0";
/// assert!(luachunk::parse(bytes).is_err());
/// assert!(Options::new().with_format(Format::LuaJit).parse(bytes).is_ok());
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'o> {
    pub(crate) settings: Settings<'o>,
    pub(crate) format: Option<Format>,
    pub(crate) version: Option<Version>,
}

impl<'o> Options<'o> {
    /// The options of [`parse`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the limits.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.settings.limits = limits;
        self
    }

    /// Names opcodes through a private build's map.
    #[must_use]
    pub fn with_opcode_map(mut self, map: &'o OpcodeMap) -> Self {
        self.settings.opcode_map = Some(map);
        self
    }

    /// Reads the input as this format, whatever its signature is.
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { format: Some(format), version: None, ..self }
    }

    /// Reads the input as this version of its format, whatever its signature and version byte are.
    #[must_use]
    pub fn with_version(self, version: Version) -> Self {
        Self { format: Some(version.format()), version: Some(version), ..self }
    }

    /// Reads the chunk at the start of `input`.
    #[inline]
    pub fn parse<'a>(&self, input: &'a [u8]) -> Result<Chunk<'a>, Error> {
        self.parse_at(input, 0)
    }

    /// Reads the chunk at `offset`. Every offset in the result still counts from `input`'s start.
    #[inline]
    pub fn parse_at<'a>(&self, input: &'a [u8], offset: usize) -> Result<Chunk<'a>, Error> {
        detect::read(input, &self.at(offset.min(input.len())))
    }

    #[inline]
    pub(crate) fn at(&self, start: usize) -> Self {
        Self { settings: Settings { start, ..self.settings }, ..*self }
    }
}
