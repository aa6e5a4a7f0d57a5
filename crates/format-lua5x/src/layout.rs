//! The machine and the build that a header describes.

use core::num::NonZeroU8;

use format_core::{ByteOrder, Variant};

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
    pub(crate) build: Build,
}

/// How a `lua_Number` is encoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Numbers {
    Float,
    Integral,
    LongDouble(Encoding),
}

/// What a vendor may change in the structure, as opposed to the opcodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Build {
    pub(crate) variant: Variant,
    pub(crate) tags: Tags,
    /// The width of a string's size where it is not the `size_t` that the header declares.
    pub(crate) string_size: Option<NonZeroU8>,
    /// Code and lines start at a multiple of their width.
    pub(crate) aligns: bool,
    /// Lua 5.4 up to 5.4.4, which reads as many upvalue names as their count says.
    pub(crate) trusts_name_count: bool,
}

/// The tags of constants. That of a boolean is one above nil's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tags {
    pub(crate) nil: u8,
    pub(crate) number: u8,
    /// It counts only in a layout with integers.
    pub(crate) integer: u8,
    /// From Lua 5.3 on, a long string has 16 more.
    pub(crate) string: u8,
}

impl Build {
    #[inline]
    pub(crate) const fn stock(version: Version) -> Self {
        let (number, integer) = if version.minor() >= 4 { (19, 3) } else { (3, 19) };
        Self {
            variant: Variant::Stock,
            tags: Tags { nil: 0, number, integer, string: 4 },
            string_size: None,
            aligns: false,
            trusts_name_count: false,
        }
    }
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
        Some(self.size_t).filter(|&width| width != 0)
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

    /// A stock build on a 64-bit little-endian machine.
    #[inline]
    pub(crate) const fn common(version: Version) -> Self {
        let minor = version.minor();
        Self {
            version,
            order: ByteOrder::Little,
            int: if minor == 4 { 0 } else { 4 },
            size_t: if minor >= 4 { 0 } else { 8 },
            instruction: 4,
            integer: if minor >= 3 { 8 } else { 0 },
            number: 8,
            numbers: Numbers::Float,
            build: Build::stock(version),
        }
    }

    /// Whether the header has a place for the width of a `size_t`.
    pub(crate) fn has_size_t(&self) -> bool {
        self.version < Version::Lua54 && self.build.variant != Variant::XLua
    }

    /// Whether there are constants of type `lua_Integer`.
    #[cfg(feature = "write")]
    pub(crate) fn has_integers(&self) -> bool {
        self.version >= Version::Lua53
            || matches!(self.build.variant, Variant::Lnum | Variant::Xiaomi)
    }

    /// The width of a string's size, up to Lua 5.3.
    #[inline]
    pub(crate) fn string_size(&self) -> u8 {
        self.build.string_size.map_or(self.size_t, NonZeroU8::get)
    }

    /// Whether a zero is stored after each string.
    #[inline]
    pub(crate) fn terminates_strings(&self) -> bool {
        !matches!(self.version, Version::Lua53 | Version::Lua54)
    }

    /// The bit that the tag of a long string adds.
    #[inline]
    pub(crate) fn long_string_bit(&self) -> u8 {
        if self.version >= Version::Lua53 { 16 } else { 0 }
    }

    /// A bit for each tag of a constant, if the loader takes any other for nil.
    #[inline]
    pub(crate) fn defined_tags(&self) -> Option<u32> {
        const LUA_52: u32 = 1 | 1 << 1 | 1 << 3 | 1 << 4;
        const LUA_53: u32 = LUA_52 | 1 << 19 | 1 << 20;
        match self.version {
            Version::Lua52 => Some(LUA_52),
            Version::Lua53 => Some(LUA_53),
            Version::Lua54 => Some(LUA_53 | 1 << 17),
            _ => None,
        }
    }

    /// Whether padding comes before the code.
    #[cfg(feature = "write")]
    pub(crate) fn aligns_code(&self) -> bool {
        self.version == Version::Lua55 || self.build.aligns
    }

    /// The bytes of one upvalue descriptor; none before Lua 5.2.
    #[inline]
    pub(crate) fn upvalue_size(&self) -> u8 {
        match self.version {
            Version::Lua50 | Version::Lua51 => 0,
            Version::Lua52 | Version::Lua53 => 2,
            Version::Lua54 | Version::Lua55 => 3,
        }
    }
}

/// The bytes from `position` to the next multiple of `width`, a power of two.
#[inline]
pub(crate) fn padding(position: u32, width: u8) -> u32 {
    position.wrapping_neg() & (u32::from(width) - 1)
}
