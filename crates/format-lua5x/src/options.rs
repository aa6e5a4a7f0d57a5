//! The ways in.

use format_core::internal::Settings;
use format_core::{Error, Limits, OpcodeMap};

use crate::{Chunk, Version};

/// Reads the chunk at the start of `input`. It takes one pass and copies nothing.
#[inline]
pub fn parse(input: &[u8]) -> Result<Chunk<'_>, Error> {
    Options::new().parse(input)
}

/// How to read a chunk that [`parse`] cannot read on its own.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options<'o> {
    settings: Settings<'o>,
    version: Option<Version>,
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

    /// Reads the chunk as this version, whatever its version byte says.
    #[must_use]
    pub fn with_version(mut self, version: Version) -> Self {
        self.version = Some(version);
        self
    }

    /// Accepts any signature of up to 16 bytes, any format byte and any check bytes.
    #[must_use]
    pub fn with_any_signature(mut self) -> Self {
        self.settings.any_signature = true;
        self
    }

    /// Reads the chunk at the start of `input`.
    #[inline]
    pub fn parse<'a>(&self, input: &'a [u8]) -> Result<Chunk<'a>, Error> {
        crate::read(input, &self.settings, self.version)
    }
}
