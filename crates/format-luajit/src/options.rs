//! How the caller wants a chunk read.

use format_core::internal::Settings;
use format_core::{Error, Limits, OpcodeMap};

use crate::{Chunk, Version};

/// Settings for reading chunks of private builds, or under other limits.
///
/// ```
/// use format_luajit::{Options, Version};
///
/// // An empty program, under another signature and version byte.
/// let bytes = b"\x1bXY\x81\x0a\x0b\x02\0\x01\0\0\0\x01\x4b\0\x01\0\0";
/// let chunk = Options::new().with_any_signature().with_version(Version::V2).parse(bytes)?;
/// assert_eq!(chunk.word_count(), 1);
/// # Ok::<(), format_luajit::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'o> {
    settings: Settings<'o>,
    version: Option<Version>,
}

impl<'o> Options<'o> {
    /// The settings that [`parse`](crate::parse) uses.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// Replaces the default limits.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.settings.limits = limits;
        self
    }

    /// Names opcodes by `map` instead of detecting their numbering.
    #[must_use]
    pub fn with_opcode_map(mut self, map: &'o OpcodeMap) -> Self {
        self.settings.opcode_map = Some(map);
        self
    }

    /// Reads the chunk as `version`, whatever its version byte says.
    #[must_use]
    pub fn with_version(mut self, version: Version) -> Self {
        self.version = Some(version);
        self
    }

    /// Reads the chunk whatever its signature is.
    #[must_use]
    pub fn with_any_signature(mut self) -> Self {
        self.settings.any_signature = true;
        self
    }

    /// Checks the chunk at the start of `input` in one pass.
    #[inline]
    pub fn parse<'a>(&self, input: &'a [u8]) -> Result<Chunk<'a>, Error> {
        crate::read(input, &self.settings, self.version)
    }
}
