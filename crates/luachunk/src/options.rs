//! How to read a chunk that cannot be read unaided.

use format_core::input::Settings;
use format_core::{Limits, OpcodeMap};

use crate::{Format, Version};

/// How to read a chunk that [`parse`](crate::parse) cannot read on its own.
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
    /// The options of [`parse`](crate::parse).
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
    pub fn with_format(mut self, format: Format) -> Self {
        self.settings.any_signature = true;
        Self { format: Some(format), version: None, ..self }
    }

    /// Reads the input as this version of its format, whatever its signature and version byte are.
    #[must_use]
    pub fn with_version(self, version: Version) -> Self {
        Self { version: Some(version), ..self.with_format(version.format()) }
    }

    pub(crate) fn allows_lua51(&self) -> bool {
        self.format.is_none_or(|format| format == Format::Lua)
            && self.version.is_none_or(|version| version.name() == "5.1")
    }

    #[inline]
    pub(crate) fn at(&self, start: usize) -> Self {
        Self { settings: Settings { start, ..self.settings }, ..*self }
    }
}
