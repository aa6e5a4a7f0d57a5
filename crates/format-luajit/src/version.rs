//! The dump versions.

use core::fmt;

use format_core::Opcode;
use format_core::opcode::OpcodeTable;

/// A version of the dump format. The versions number their opcodes differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Version {
    /// Written by LuaJIT 2.0.
    V1 = 1,
    /// Written by LuaJIT 2.1.
    V2 = 2,
}

impl Version {
    /// The version that a header's version byte stands for.
    #[inline]
    pub const fn new(number: u8) -> Option<Self> {
        match number {
            1 => Some(Self::V1),
            2 => Some(Self::V2),
            _ => None,
        }
    }

    /// The header's version byte.
    #[inline]
    pub const fn number(self) -> u8 {
        self as u8
    }

    /// `1` or `2`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::V1 => "1",
            Self::V2 => "2",
        }
    }

    /// The stock opcode called `name`, in any letter case.
    pub fn opcode(self, name: &str) -> Option<Opcode> {
        self.opcodes().opcode(name)
    }

    /// The stock numbering. Its calls are those of two-slot frames, if the version has them.
    #[doc(hidden)]
    pub fn opcodes(self) -> &'static OpcodeTable {
        crate::opcode::stock(self, true)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
