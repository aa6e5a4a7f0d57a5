//! The formats and their versions.

use core::fmt;

use format_core::Opcode;

/// A family of bytecode.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Format {
    /// PUC Lua 5.0 to 5.5.
    Lua,
    /// LuaJIT 2.0 and 2.1.
    LuaJit,
    /// Luau.
    Luau,
}

impl Format {
    /// Every format, whether its feature is on or not.
    pub const ALL: &'static [Self] = &[Self::Lua, Self::LuaJit, Self::Luau];

    /// The stable lower-case name: `lua`, `luajit` or `luau`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Lua => "lua",
            Self::LuaJit => "luajit",
            Self::Luau => "luau",
        }
    }

    /// The format with this [`name`](Self::name), in any letter case.
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|format| format.name().eq_ignore_ascii_case(name))
    }

    /// The versions of this format that can be read, oldest first.
    pub fn versions(self) -> Versions {
        Versions { format: self, numbers: 0..=u8::MAX }
    }

    fn version_numbered(self, number: u8) -> Option<Version> {
        match self {
            #[cfg(feature = "lua5x")]
            Self::Lua => format_lua5x::Version::new(number).map(Version::Lua),
            #[cfg(feature = "luajit")]
            Self::LuaJit => format_luajit::Version::new(number).map(Version::LuaJit),
            #[cfg(feature = "luau")]
            Self::Luau => format_luau::Version::new(number).map(Version::Luau),
            #[allow(unreachable_patterns)]
            _ => None,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The readable versions of a format.
#[derive(Clone, Debug)]
pub struct Versions {
    format: Format,
    numbers: core::ops::RangeInclusive<u8>,
}

impl Iterator for Versions {
    type Item = Version;

    fn next(&mut self) -> Option<Version> {
        self.numbers.find_map(|number| self.format.version_numbered(number))
    }
}

impl core::iter::FusedIterator for Versions {}

/// A version of a format. It prints with the format's name, as in `lua 5.4`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Version {
    /// A version of PUC Lua.
    #[cfg(feature = "lua5x")]
    Lua(format_lua5x::Version),
    /// A dump version of LuaJIT.
    #[cfg(feature = "luajit")]
    LuaJit(format_luajit::Version),
    /// A bytecode version of Luau.
    #[cfg(feature = "luau")]
    Luau(format_luau::Version),
    #[doc(hidden)]
    #[cfg(not(any(feature = "lua5x", feature = "luajit", feature = "luau")))]
    Never(crate::dispatch::Never<()>),
}

impl Version {
    /// The version of `format` with this [`name`](Self::name).
    pub fn from_name(format: Format, name: &str) -> Option<Self> {
        format.versions().find(|version| version.name() == name)
    }

    /// The format that it is a version of.
    pub const fn format(self) -> Format {
        match self {
            #[cfg(feature = "lua5x")]
            Self::Lua(_) => Format::Lua,
            #[cfg(feature = "luajit")]
            Self::LuaJit(_) => Format::LuaJit,
            #[cfg(feature = "luau")]
            Self::Luau(_) => Format::Luau,
            #[cfg(not(any(feature = "lua5x", feature = "luajit", feature = "luau")))]
            Self::Never(never) => match never.0 {},
        }
    }

    /// The name within its format: `5.0` to `5.5`; `1` or `2`; `1` to `14` or `100`.
    pub const fn name(self) -> &'static str {
        each_format!(self, Self, |version| version.name())
    }

    /// The stock opcode with this name, in any letter case.
    pub fn opcode(self, name: &str) -> Option<Opcode> {
        each_format!(self, Self, |version| version.opcode(name))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.format(), self.name())
    }
}
