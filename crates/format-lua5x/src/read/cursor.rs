//! The walk's place in a chunk, and the values that it steps over.

use format_core::parser::{Failure, Parsed, fault, truncated};
use format_core::{AnomalyKind, ErrorKind, Field};

use super::entries::Entries;
use super::index::Table;
use super::usual::{Form, peek};
use super::values::Reader;
use crate::Layout;
use crate::Version::{self, Lua50, Lua54, Lua55};
use crate::layout::padding;

// The copies of the walk, which differ in how they read an `int`.
/// Lua 5.1 to 5.3 with little-endian `int`s and instructions of four bytes, unaligned.
pub(super) const LITTLE_ENDIAN: u8 = 0;
pub(super) const ANY_BEFORE_54: u8 = 1;
pub(super) const LUA_54: u8 = 2;
pub(super) const LUA_55: u8 = 3;

pub(super) type Step<T = ()> = Result<T, Failure>;

/// A place in the chunk. Code that is not inlined sees only `entries`, so the rest stays in registers.
pub(super) struct Cursor<'c, 'e, 'a, const COPY: u8> {
    pub(super) bytes: &'a [u8],
    pub(super) at: usize,
    pub(super) layout: &'c Layout,
    pub(super) entries: &'c mut Entries<'e, 'a>,
}

impl<'e, 'a, const COPY: u8> Cursor<'_, 'e, 'a, COPY> {
    pub(super) const IS_MODERN: bool = COPY == LUA_54 || COPY == LUA_55;

    /// Whether the chunk is of `version`, which for most versions this copy knows without looking.
    #[inline(always)]
    pub(super) fn is(&self, version: Version) -> bool {
        match version {
            Lua50 if COPY != ANY_BEFORE_54 => false,
            Lua54 => COPY == LUA_54,
            Lua55 => COPY == LUA_55,
            _ => !Self::IS_MODERN && self.layout.version == version,
        }
    }

    /// A form with the `int` of the chunk's.
    #[inline(always)]
    pub(super) fn ints(&self) -> Form {
        match COPY {
            LITTLE_ENDIAN => Form::Little4,
            LUA_54 => Form::Lua54,
            LUA_55 => Form::Lua55,
            _ if matches!(self.entries.form, Form::Big4 | Form::Big53) => Form::Big4,
            _ => Form::Other,
        }
    }

    #[inline(always)]
    pub(super) fn aligns(&self) -> bool {
        COPY == ANY_BEFORE_54 && self.layout.build.aligns
    }

    /// A table whose entries take a byte or more.
    #[inline(always)]
    pub(super) fn table(&mut self, count: u32, field: Field) -> Step<Table> {
        let table = Table { at: self.at as u32, count };
        self.room(count.into(), field)?;
        self.entries.read(field, &mut self.at, count)?;
        Ok(table)
    }

    #[inline(always)]
    pub(super) fn words(&mut self, count: u32, width: u8, field: Field) -> Step {
        let length = u64::from(count) * u64::from(width);
        self.room(length, field)?;
        if width == 8 {
            self.entries.reader.note_wide(&self.bytes[self.at..][..length as usize], field);
        }
        self.at += length as usize;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn padding(&mut self, width: u8, field: Field) -> Step {
        let length = padding(self.at as u32, width);
        self.room(length.into(), field)?;
        let is_zero = match peek(self.bytes, self.at) {
            Some(&word) => u64::from_le_bytes(word).trailing_zeros() >= 8 * length,
            None => self.rest().iter().take(length as usize).all(|&byte| byte == 0),
        };
        if !is_zero {
            // Nothing marks eLua, so whatever can tell it from a damaged stock chunk is checked.
            if self.aligns() {
                return Err(fault(self.rest(), ErrorKind::InvalidValue, field));
            }
            self.note(AnomalyKind::UnusedBytes, field, self.at, length.into());
        }
        self.at += length as usize;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn usual_int(&self) -> Option<(u32, usize)> {
        self.ints().int(*peek(self.bytes, self.at)?)
    }

    #[inline(always)]
    pub(super) fn count(&mut self, field: Field) -> Step<u32> {
        // Merging two results would pack the count into one, which costs two shifts.
        let count;
        (count, self.at) = match self.usual_int() {
            Some((count, width)) => (count, self.at + width),
            None => (self.slowly(|reader, input| reader.count(input, field))?, self.at),
        };
        Ok(count)
    }

    #[inline(always)]
    pub(super) fn byte(&mut self, field: Field) -> Step<u8> {
        let byte = *self.bytes.get(self.at).ok_or_else(|| truncated(self.rest(), 1, field))?;
        self.at += 1;
        Ok(byte)
    }

    #[inline(always)]
    pub(super) fn room(&self, length: u64, field: Field) -> Step {
        let fits = self.at as u64 + length <= self.bytes.len() as u64;
        if fits { Ok(()) } else { Err(truncated(self.rest(), length, field)) }
    }

    #[inline(always)]
    pub(super) fn slowly<T>(
        &mut self,
        read: impl FnOnce(&mut Reader<'e>, &'a [u8]) -> Parsed<'a, T>,
    ) -> Step<T> {
        let input = self.rest();
        let (rest, value) = read(&mut self.entries.reader, input)?;
        self.at = self.bytes.len() - rest.len();
        Ok(value)
    }

    #[inline(always)]
    pub(super) fn note(&mut self, kind: AnomalyKind, field: Field, at: usize, found: i64) {
        self.entries.reader.note(kind, field, &self.bytes[at..], found);
    }

    #[inline(always)]
    pub(super) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.at..]
    }
}
