//! How chunks are read.

use luachunk::{Format, Limits, OpcodeMap, Options, Version};

/// How to read each file. It owns what [`luachunk::Options`] borrows.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub(crate) format: Option<Format>,
    version: Option<Version>,
    map: Option<OpcodeMap>,
    pub(crate) max_size: Option<usize>,
    pub(crate) unpack: bool,
    pub(crate) xxtea_keys: Vec<Vec<u8>>,
    pub(crate) max_expanded: Option<u64>,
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

    /// Opens wrappers, one inside another: ZIP, gzip, `.pdz`, `.car`, Cocos2d-x's XXTEA, and a
    /// chunk written as base64, hex or Lua escapes. Each member then counts as a file.
    #[must_use]
    pub fn with_unpack(self, unpack: bool) -> Self {
        Self { unpack, ..self }
    }

    /// Adds a key to try on XXTEA before the default one, and turns unpacking on.
    #[must_use]
    pub fn with_xxtea_key(mut self, key: impl Into<Vec<u8>>) -> Self {
        self.xxtea_keys.push(key.into());
        self.with_unpack(true)
    }

    /// Lets the wrappers in one file expand to this many bytes, instead of 256 MiB and 64 times
    /// the file's size.
    #[must_use]
    pub fn with_max_expanded(self, bytes: u64) -> Self {
        Self { max_expanded: Some(bytes), ..self }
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
