//! Integers and strings, as each version's `ldump.c` writes them.

use alloc::vec::Vec;

use format_core::write::WriteError;
use format_core::{ByteOrder, write_error};

use super::strings::SavedStrings;
use crate::Layout;
use crate::Version::{Lua53, Lua54, Lua55};
use crate::layout::padding;
use crate::vendor::xiaomi;

/// The bytes so far, and how to add to them.
pub(super) struct Output<'m> {
    pub(super) out: Vec<u8>,
    /// Where the chunk starts in `out`.
    pub(super) start: usize,
    pub(super) layout: Layout,
    /// The layout that the values were read in.
    pub(super) original: Layout,
    pub(super) rounds: bool,
    pub(super) saved: SavedStrings<'m>,
}

impl<'m> Output<'m> {
    #[inline]
    pub(super) fn byte(&mut self, byte: u8) {
        self.out.push(byte);
    }

    #[inline]
    pub(super) fn bytes(&mut self, bytes: &[u8]) {
        self.out.extend_from_slice(bytes);
    }

    /// The low 2, 4 or 8 bytes of `value`.
    #[inline]
    pub(super) fn fixed(&mut self, value: u64, width: u8) {
        let big = self.layout.order == ByteOrder::Big;
        match width {
            4 => self.bytes(&if big {
                (value as u32).to_be_bytes()
            } else {
                (value as u32).to_le_bytes()
            }),
            8 => self.bytes(&if big { value.to_be_bytes() } else { value.to_le_bytes() }),
            _ => self.bytes(&if big {
                (value as u16).to_be_bytes()
            } else {
                (value as u16).to_le_bytes()
            }),
        }
    }

    /// Most significant group first. The high bit marks the last byte in 5.4 and the others in 5.5.
    #[inline]
    pub(super) fn varint(&mut self, value: u64) {
        let last = if self.layout.version == Lua54 { 0x80 } else { 0 };
        if value >= 0x80 {
            for group in (1..=value.ilog2() / 7).rev() {
                self.byte((value >> (7 * group)) as u8 & 0x7F | (last ^ 0x80));
            }
        }
        self.byte(value as u8 & 0x7F | last);
    }

    /// A C `int`: a count, a line or a pc, as `what` says.
    #[inline(always)]
    pub(super) fn int(&mut self, value: usize, what: &str) -> Result<(), WriteError> {
        match self.layout.version {
            Lua54 if value < 0x80 => self.byte(value as u8 | 0x80),
            Lua55 if value < 0x80 => self.byte(value as u8),
            version
                if version < Lua54
                    && (self.layout.int, self.layout.order) == (4, ByteOrder::Little)
                    && value <= i32::MAX as usize =>
            {
                self.bytes(&(value as u32).to_le_bytes());
            }
            _ => return self.wide_int(value, what),
        }
        Ok(())
    }

    #[inline(never)]
    fn wide_int(&mut self, value: usize, what: &str) -> Result<(), WriteError> {
        if self.layout.version < Lua54 {
            return self.raw_int(value, what);
        }
        let width = if self.layout.int == 2 && self.original.int != 2 { 2 } else { 4 };
        if value as u64 >> (8 * width - 1) != 0 {
            return Err(too_wide(what, value as u64, width, "int"));
        }
        self.varint(value as u64);
        Ok(())
    }

    /// A C `int` as the machine holds it.
    pub(super) fn raw_int(&mut self, value: usize, what: &str) -> Result<(), WriteError> {
        // What was read with its sign bit set goes back as it came, but does not move to another width.
        let width = self.layout.int;
        let bits = (8 * u32::from(width) - u32::from(width != self.original.int)).min(32);
        if value as u64 >> bits != 0 {
            return Err(too_wide(what, value as u64, width, "int"));
        }
        self.fixed(value as u64, width);
        Ok(())
    }

    fn size_t(&mut self, size: u64) -> Result<(), WriteError> {
        let width = self.layout.string_size();
        if width < 8 && size >> (8 * width) != 0 {
            return Err(too_wide("the string size", size, width, "size_t"));
        }
        self.fixed(size, width);
        Ok(())
    }

    pub(super) fn string(&mut self, text: Option<&'m [u8]>) -> Result<(), WriteError> {
        if self.layout.version == Lua55
            && let Some(number) = text.map_or(Some(0), |text| self.saved.find_or_add(text))
        {
            self.reference(number);
            return Ok(());
        }
        self.new_string(text)
    }

    /// In Lua 5.5, an earlier string by its number, or none by 0.
    #[inline]
    pub(super) fn reference(&mut self, number: u32) {
        self.byte(0);
        self.varint(number.into());
    }

    /// A string in full, and not as a reference to an earlier one.
    pub(super) fn new_string(&mut self, text: Option<&[u8]>) -> Result<(), WriteError> {
        let size = text.map_or(0, |text| text.len() as u64 + 1);
        match self.layout.version {
            Lua54 | Lua55 => self.varint(size),
            Lua53 if size < 0xFF => self.byte(size as u8),
            Lua53 => {
                self.byte(0xFF);
                self.size_t(size)?;
            }
            _ => self.size_t(size)?,
        }
        if let Some(text) = text {
            let start = self.out.len();
            self.bytes(text);
            if self.layout.terminates_strings() {
                self.byte(0);
            }
            if xiaomi::wrote(&self.layout) {
                xiaomi::toggle_mask(&mut self.out[start..]);
            }
        }
        Ok(())
    }

    /// Zeros up to the next multiple of `width` from the chunk's start.
    pub(super) fn align(&mut self, width: u8) {
        for _ in 0..padding((self.out.len() - self.start) as u32, width) {
            self.byte(0);
        }
    }
}

#[cold]
fn too_wide(what: &str, value: u64, width: u8, name: &str) -> WriteError {
    write_error!(DoesNotFit, "{what} {value} does not fit the target's {width}-byte {name}")
}
