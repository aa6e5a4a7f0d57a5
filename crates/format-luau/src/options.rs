//! The ways into the reader.

use format_core::internal::Settings;
use format_core::{Error, Limits, OpcodeMap};

use crate::{Chunk, Version};

/// Reads the chunk at the start of `input`, in one pass. Bytes may follow it.
#[inline]
pub fn parse(input: &[u8]) -> Result<Chunk<'_>, Error> {
    Options::new().parse(input)
}

/// How to read a chunk: limits, and what a private build has changed.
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

    /// Sets the bounds on what is accepted.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.settings.limits = limits;
        self
    }

    /// Names the opcodes of a build that renumbers them.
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

    /// Reads the chunk at the start of `input`.
    #[inline]
    pub fn parse<'a>(&self, input: &'a [u8]) -> Result<Chunk<'a>, Error> {
        crate::read(input, &self.settings, self.version)
    }
}
