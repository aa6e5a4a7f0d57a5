//! The machine and the build that a header describes.

use format_core::ByteOrder;

use crate::Version;
use crate::long_double::Encoding;

/// The byte order and the widths, in bytes, of the machine that a chunk was compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    pub(crate) version: Version,
    pub(crate) order: ByteOrder,
    /// Like the other widths, 0 where the format has no such type.
    pub(crate) int: u8,
    pub(crate) size_t: u8,
    pub(crate) instruction: u8,
    pub(crate) integer: u8,
    pub(crate) number: u8,
    pub(crate) numbers: Numbers,
    pub(crate) flavour: Flavour,
}

/// How a `lua_Number` is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Numbers {
    Float,
    Integral,
    LongDouble(Encoding),
}

/// A vendor's change to the structure, as opposed to the opcodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Flavour {
    Stock,
    /// OpenWrt's LNUM, whose integers have tag 9.
    Lnum,
    /// The original LNUM, whose integers have tag 0xFE.
    PlainLnum,
    XLua,
    ELua,
}

impl Layout {
    /// The order of the bytes of every fixed-width value.
    pub fn byte_order(&self) -> ByteOrder {
        self.order
    }

    /// The width of a C `int`. Lua 5.4 does not depend on it.
    pub fn int_size(&self) -> Option<u8> {
        Some(self.int).filter(|&width| width != 0)
    }

    /// The width of a `size_t`. Lua 5.4, 5.5 and xLua do not depend on it.
    pub fn size_t_size(&self) -> Option<u8> {
        Some(self.size_t).filter(|&width| width != 0 && self.flavour != Flavour::XLua)
    }

    /// The width of an instruction: 4, or 8 where it is padded to a `long`.
    pub fn instruction_size(&self) -> u8 {
        self.instruction
    }

    /// The width of a `lua_Integer`, from Lua 5.3 on and in LNUM.
    pub fn integer_size(&self) -> Option<u8> {
        Some(self.integer).filter(|&width| width != 0)
    }

    /// The width of a `lua_Number`.
    pub fn number_size(&self) -> u8 {
        self.number
    }

    /// Whether a `lua_Number` is an integer, as in builds for machines without floats.
    pub fn is_integral(&self) -> bool {
        self.numbers == Numbers::Integral
    }

    /// A stock build on a little-endian machine with 8-byte numbers.
    #[inline(always)]
    pub(crate) const fn common(version: Version, size_t: u8) -> Self {
        let minor = version.minor();
        Self {
            version,
            order: ByteOrder::Little,
            int: if minor == 4 { 0 } else { 4 },
            size_t: if minor >= 4 { 0 } else { size_t },
            instruction: 4,
            integer: if minor >= 3 { 8 } else { 0 },
            number: 8,
            numbers: Numbers::Float,
            flavour: Flavour::Stock,
        }
    }

    /// The tag of a `lua_Number` constant.
    #[inline(always)]
    pub(crate) fn number_tag(&self) -> u8 {
        match (self.version, self.flavour) {
            (Version::Lua54 | Version::Lua55, _) => 19,
            (_, Flavour::ELua) => 5,
            _ => 3,
        }
    }

    /// The tag of a `lua_Integer` constant.
    #[inline(always)]
    pub(crate) fn integer_tag(&self) -> Option<u8> {
        match (self.version, self.flavour) {
            (Version::Lua54 | Version::Lua55, _) => Some(3),
            (Version::Lua53, _) => Some(19),
            (_, Flavour::Lnum) => Some(9),
            (_, Flavour::PlainLnum) => Some(0xFE),
            _ => None,
        }
    }

    /// The tag of a string constant. From Lua 5.3 on, a long string has 16 more.
    #[inline(always)]
    pub(crate) fn string_tag(&self) -> u8 {
        if self.flavour == Flavour::ELua { 6 } else { 4 }
    }

    /// The bytes of one upvalue descriptor; none before Lua 5.2.
    #[inline(always)]
    pub(crate) fn upvalue_size(&self) -> u8 {
        match self.version {
            Version::Lua50 | Version::Lua51 => 0,
            Version::Lua52 | Version::Lua53 => 2,
            Version::Lua54 | Version::Lua55 => 3,
        }
    }
}

/// The usual layouts, grouped by how they store counts, strings and constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Family {
    /// Lua 5.1 and 5.2 with a `size_t` of 8 bytes.
    Sized64,
    Sized32,
    Lua53,
    Lua54,
    Lua55,
    Unusual,
}

impl Layout {
    #[inline]
    pub(crate) fn family(&self) -> Family {
        match (self.version, self.size_t) {
            _ if *self != Self::common(self.version, self.size_t) => Family::Unusual,
            (Version::Lua51 | Version::Lua52, 8) => Family::Sized64,
            (Version::Lua51 | Version::Lua52, 4) => Family::Sized32,
            (Version::Lua53, 4 | 8) => Family::Lua53,
            (Version::Lua54, _) => Family::Lua54,
            (Version::Lua55, _) => Family::Lua55,
            _ => Family::Unusual,
        }
    }
}
