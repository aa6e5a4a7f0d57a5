//! How chunks are read.

use luachunk::{Format, Limits, OpcodeMap, Options, Version};

/// How to read each file. It owns what [`luachunk::Options`] borrows.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    format: Option<Format>,
    version: Option<Version>,
    map: Option<OpcodeMap>,
    pub(crate) max_size: Option<usize>,
}

impl Reading {
    /// Detects everything, within the default limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads each file as this format, whatever its signature is.
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { format: Some(format), version: None, ..self }
    }

    /// Reads each file as this version of its format, whatever its version byte is.
    #[must_use]
    pub fn with_version(self, version: Version) -> Self {
        Self { format: Some(version.format()), version: Some(version), ..self }
    }

    /// Names opcodes through a private build's map.
    #[must_use]
    pub fn with_opcode_map(self, map: OpcodeMap) -> Self {
        Self { map: Some(map), ..self }
    }

    /// Refuses chunks of more bytes than this.
    #[must_use]
    pub fn with_max_size(self, bytes: usize) -> Self {
        Self { max_size: Some(bytes), ..self }
    }

    pub(crate) fn limits(&self) -> Limits {
        self.max_size.map_or(Limits::new(), |size| Limits::new().with_max_size(size))
    }

    /// The same settings, for parsing a buffer.
    pub fn options(&self) -> Options<'_> {
        let mut options = Options::new().with_limits(self.limits());
        if let Some(format) = self.format {
            options = options.with_format(format);
        }
        if let Some(version) = self.version {
            options = options.with_version(version);
        }
        self.map.as_ref().map_or(options, |map| options.with_opcode_map(map))
    }
}
