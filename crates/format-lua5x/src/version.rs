//! The versions of PUC Lua.

use core::fmt;

use format_core::Opcode;
use format_core::opcode::OpcodeTable;

/// A version of PUC Lua. Bug-fix releases share their version's format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Version {
    /// Lua 5.0.
    Lua50 = 0x50,
    /// Lua 5.1.
    Lua51,
    /// Lua 5.2.
    Lua52,
    /// Lua 5.3.
    Lua53,
    /// Lua 5.4.
    Lua54,
    /// Lua 5.5.
    Lua55,
}

impl Version {
    /// The version with this version byte, such as `0x54`.
    #[inline]
    pub const fn new(number: u8) -> Option<Self> {
        Some(match number {
            0x50 => Self::Lua50,
            0x51 => Self::Lua51,
            0x52 => Self::Lua52,
            0x53 => Self::Lua53,
            0x54 => Self::Lua54,
            0x55 => Self::Lua55,
            _ => return None,
        })
    }

    /// The version byte.
    #[inline]
    pub const fn number(self) -> u8 {
        self as u8
    }

    /// The name, from `5.0` to `5.5`.
    pub const fn name(self) -> &'static str {
        ["5.0", "5.1", "5.2", "5.3", "5.4", "5.5"][self.minor()]
    }

    /// The stock opcode with this name, in any letter case.
    pub fn opcode(self, name: &str) -> Option<Opcode> {
        self.opcodes().opcode(name)
    }

    #[doc(hidden)]
    #[inline]
    pub const fn opcodes(self) -> &'static OpcodeTable {
        &crate::opcode::STOCK[self.minor()]
    }

    #[inline]
    pub(crate) const fn minor(self) -> usize {
        (self.number() - Self::Lua50.number()) as usize
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
