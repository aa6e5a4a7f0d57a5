//! Who changed the format, if anyone.

use core::fmt;

/// The build that wrote a chunk. Every variant but [`Variant::UnknownOpcodes`] shows stock opcodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Variant {
    /// An unchanged compiler, on any machine.
    Stock,
    /// Lua 5.1 with the LNUM patch, as in OpenWrt: integer constants beside floats.
    Lnum,
    /// LNUM with TP-Link's opcode numbers.
    TpLink,
    /// Lua 5.3 as xLua writes it, with no `size_t` in the header.
    XLua,
    /// Lua 5.1 as eLua writes it, with other tags and aligned code.
    ELua,
    /// Luau with each opcode multiplied by 227.
    Roblox,
    /// Read through the caller's [`OpcodeMap`](crate::OpcodeMap).
    Custom,
    /// The structure reads, but the opcodes are plainly renumbered, so none has a name.
    UnknownOpcodes,
    /// The Lua 5.1 of Xiaomi's routers. Its strings are masked, so `luachunk::unmask` comes first.
    Xiaomi,
    /// Lua 5.4 with the Playdate's opcode numbers.
    Playdate,
    /// The Lua 5.1 of Windows Defender's scripts, whose header gives the wrong `size_t`.
    Defender,
}

impl Variant {
    /// The stable lower-case name, such as `tplink` or `unknown-opcodes`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Stock => "stock",
            Self::Lnum => "lnum",
            Self::TpLink => "tplink",
            Self::XLua => "xlua",
            Self::ELua => "elua",
            Self::Roblox => "roblox",
            Self::Custom => "custom",
            Self::UnknownOpcodes => "unknown-opcodes",
            Self::Xiaomi => "xiaomi",
            Self::Playdate => "playdate",
            Self::Defender => "defender",
        }
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
