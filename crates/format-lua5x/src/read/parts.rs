//! The parts of one function, as each version's `lundump.c` reads them.

use format_core::parser::truncated;
use format_core::{AnomalyKind, Field};

use super::cursor::{Cursor, LITTLE_ENDIAN, LUA_54, LUA_55, Step};
use super::index::{Record, Table};
use super::usual::{Form, peek};
use super::values::Reader;
use crate::Version::{Lua50, Lua51, Lua52, Lua53, Lua55};
use crate::vendor::xiaomi;

const HEAD: Field = Field::FunctionHeader;

impl<const COPY: u8> Cursor<'_, '_, '_, COPY> {
    /// All before the function's first table.
    #[inline(always)]
    pub(super) fn head(&mut self, record: &mut Record) -> Step {
        let is_xiaomi = !Self::IS_MODERN && xiaomi::wrote(self.layout);
        if is_xiaomi {
            record.parameters = self.byte(HEAD)?;
        }
        if !self.is(Lua52) && !self.is(Lua55) {
            let at = self.at as u32;
            let has_source = self.source()? && self.entries.has_string(at as usize);
            record.source = if has_source { at } else { record.source };
        }
        if is_xiaomi {
            record.upvalues.count = self.byte(HEAD)?.into();
            (record.first_line, record.flags) = (self.count(HEAD)?, self.byte(HEAD)?);
            (record.last_line, record.frame) = (self.count(HEAD)?, self.byte(HEAD)?);
            return Ok(());
        }
        let usual = peek(self.bytes, self.at).and_then(|bytes| self.ints().two_ints(bytes));
        [record.first_line, record.last_line] = match usual {
            Some((lines, width)) if (lines[0] | lines[1]) >> 31 == 0 && !self.is(Lua50) => {
                self.at += width;
                lines
            }
            _ => self.slowly(Reader::lines_defined)?,
        };
        if self.is(Lua50) || self.is(Lua51) {
            record.upvalues.count = self.byte(HEAD)?.into();
        }
        let Some(&[parameters, flags, frame]) = peek(self.bytes, self.at) else {
            return Err(truncated(&self.bytes[self.bytes.len()..], 1, HEAD));
        };
        // No release gives the vararg byte more than three bits.
        if flags > 7 {
            self.note(AnomalyKind::UnusualValue, HEAD, self.at + 1, flags.into());
        }
        (record.parameters, record.flags, record.frame) = (parameters, flags, frame);
        self.at += 3;
        Ok(())
    }

    /// Gives false for the usual way to store none, as most functions do.
    #[inline(always)]
    pub(super) fn source(&mut self) -> Step<bool> {
        let width = match COPY {
            LUA_54 => 1,
            LUA_55 => 2,
            _ if self.is(Lua53) => 1,
            _ => self.layout.string_size(),
        };
        let none = if COPY == LUA_54 { 0x80 } else { 0 };
        let stored = peek(self.bytes, self.at);
        if stored.is_some_and(|&size| u64::from_le_bytes(size) << (64 - 8 * width) == none << 56) {
            self.at += usize::from(width);
            return Ok(false);
        }
        let stored = stored.filter(|_| COPY == LUA_55);
        match stored.and_then(|stored| self.entries.reference(stored)) {
            Some(length) => self.at += length,
            None => self.entries.read(Field::Source, &mut self.at, 1)?,
        }
        Ok(true)
    }

    #[inline(always)]
    pub(super) fn code(&mut self, record: &mut Record) -> Step {
        let width = if COPY == LITTLE_ENDIAN { 4 } else { self.layout.instruction };
        let count = self.count(Field::Code)?;
        if COPY == LUA_55 || self.aligns() {
            self.padding(width, Field::Code)?;
        }
        record.code = Table { at: self.at as u32, count };
        self.words(count, width, Field::Code)
    }

    #[inline(always)]
    pub(super) fn constants(&mut self, record: &mut Record) -> Step {
        let count = self.count(Field::Constants)?;
        record.constants = self.table(count, Field::Constants)?;
        record.constants_end = self.at as u32;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn upvalues(&mut self, record: &mut Record) -> Step {
        let count = self.count(Field::Upvalues)?;
        record.upvalues = Table { at: self.at as u32, count };
        self.words(count, if Self::IS_MODERN { 3 } else { 2 }, Field::Upvalues)
    }

    /// Gives whether any of the tables has an entry.
    #[inline(always)]
    pub(super) fn debug(&mut self, record: &mut Record) -> Step<bool> {
        // Stripped, they are three counts or, with that of absolute lines, four.
        let is_stripped = match COPY {
            LUA_54 => peek(self.bytes, self.at) == Some(&[0x80; 4]),
            LUA_55 => peek(self.bytes, self.at) == Some(&[0; 4]),
            _ => {
                let is_usual = self.ints() != Form::Other && !self.aligns();
                is_usual && peek(self.bytes, self.at) == Some(&[0; 12])
            }
        };
        if is_stripped {
            record.lines.at = self.at as u32 + 1;
            self.at += if Self::IS_MODERN { 4 } else { 12 };
            return Ok(false);
        }
        self.lines(record)?;
        let locals = self.count(Field::Locals)?;
        record.locals = self.table(locals, Field::Locals)?;
        let upvalues = record.upvalues.count;
        let names = match self.usual_int() {
            Some((names, width)) if names == 0 || names == upvalues => {
                self.at += width;
                names
            }
            _ => self.slowly(|reader, input| reader.name_count(input, upvalues))?,
        };
        record.upvalue_names = self.table(names, Field::UpvalueNames)?;
        Ok(record.lines.count | locals | names != 0)
    }

    #[inline(always)]
    fn lines(&mut self, record: &mut Record) -> Step {
        const FIELD: Field = Field::Lines;
        let (at_count, count) = (self.at, self.count(FIELD)?);
        if count != record.code.count && count != 0 && !self.is(Lua50) {
            self.note(AnomalyKind::UnusualValue, FIELD, at_count, count.into());
        }
        if self.aligns() {
            self.padding(4, FIELD)?;
        }
        record.lines = Table { at: self.at as u32, count };
        let int = if COPY == LITTLE_ENDIAN { 4 } else { self.layout.int };
        if !Self::IS_MODERN {
            return self.words(count, int, FIELD);
        }
        self.words(count, 1, FIELD)?;
        let absolute = self.count(FIELD)?;
        if absolute > 0 && COPY == LUA_54 {
            self.room(2 * u64::from(absolute), FIELD)?;
            for _ in 0..2 * absolute {
                self.count(FIELD)?;
            }
        } else if absolute > 0 {
            self.padding(int, FIELD)?;
            self.words(2 * absolute, int, FIELD)?;
        }
        Ok(())
    }
}
