//! The parts of one function, as each version's `lundump.c` reads them.

use format_core::input::{Window, expected_functions};
use format_core::parser::{Parsed, array, byte, bytes, fault, room, words};
use format_core::{AnomalyKind, ErrorKind, Field};
use smallvec::SmallVec;

use super::entries::Entries;
use super::index::{Record, Table};
use super::usual::Usual;
use super::values::Reader;
use crate::Layout;
use crate::Version::{Lua50, Lua51, Lua52, Lua54, Lua55};
use crate::layout::padding;
use crate::vendor::xiaomi;

const HEAD: Field = Field::FunctionHeader;

/// The state of the walk. Only `reader` is seen by code that is not inlined, so the rest can stay in
/// registers, or be constant.
pub(super) struct Cursor<'c, 'r, 'a> {
    pub(super) window: Window<'a>,
    pub(super) layout: Layout,
    pub(super) usual: Usual,
    pub(super) reader: &'c mut Reader<'r>,
    /// The positions of the `saved` strings of Lua 5.5, and spare slots after them.
    pub(super) slots: &'c mut SmallVec<[u32; 64]>,
    pub(super) saved: usize,
    pub(super) readable: Option<&'c mut [u8]>,
    /// The counts of all debug tables, or-ed together.
    pub(super) debug_entries: u32,
}

impl<'r, 'a> Cursor<'_, 'r, 'a> {
    /// All before the function's first table.
    #[inline(always)]
    pub(super) fn head(&mut self, mut input: &'a [u8], record: &mut Record) -> Parsed<'a, ()> {
        let (version, is_xiaomi) = (self.layout.version, xiaomi::wrote(&self.layout));
        if is_xiaomi {
            (input, record.parameters) = byte(HEAD)(input)?;
        }
        if !matches!(version, Lua52 | Lua55) {
            let (rest, has_source) = self.entries(1, input).source(input)?;
            record.source = if has_source { self.window.position(input) } else { record.source };
            input = rest;
        }
        if is_xiaomi {
            return self.xiaomi_head(input, record);
        }
        let at_lines = input;
        (input, [record.first_line, record.last_line]) = match self.usual.ints.two(input) {
            _ if version == Lua50 => {
                self.reader.place(input, HEAD).map(|(rest, first)| (rest, [first, 0]))?
            }
            Some(usual) => usual,
            None => self.reader.places(input, HEAD)?,
        };
        if version < Lua54 && ((record.first_line | record.last_line) as i32) < 0 {
            self.note_negative_line(at_lines, record);
        }
        if version <= Lua51 {
            let (rest, count) = byte(HEAD)(input)?;
            (input, record.upvalues.count) = (rest, count.into());
        }
        let (rest, _) = array::<3>(HEAD)(input)
            .map_err(|_| fault(&input[input.len()..], ErrorKind::Truncated, HEAD))?;
        (record.parameters, record.flags, record.frame) = (input[0], input[1], input[2]);
        // No release gives the vararg byte more than three bits.
        if record.flags > 7 {
            self.reader.note(AnomalyKind::UnusualValue, HEAD, &input[1..], record.flags.into());
        }
        Ok((rest, ()))
    }

    #[inline(always)]
    fn note_negative_line(&mut self, at_lines: &[u8], record: &Record) {
        let (first, last) = (record.first_line as i32, record.last_line as i32);
        let (skip, line) = if first < 0 { (0, first) } else { (self.layout.int.into(), last) };
        self.reader.note(AnomalyKind::UnusualValue, HEAD, &at_lines[skip..], line.into());
    }

    #[inline(always)]
    fn xiaomi_head(&mut self, input: &'a [u8], record: &mut Record) -> Parsed<'a, ()> {
        let (mut input, upvalues) = byte(HEAD)(input)?;
        record.upvalues.count = upvalues.into();
        (input, record.first_line) = self.count(input, HEAD)?;
        (input, record.flags) = byte(HEAD)(input)?;
        (input, record.last_line) = self.count(input, HEAD)?;
        (input, record.frame) = byte(HEAD)(input)?;
        Ok((input, ()))
    }

    #[inline(always)]
    pub(super) fn code(&mut self, input: &'a [u8], record: &mut Record) -> Parsed<'a, ()> {
        let Layout { version, instruction, build, .. } = self.layout;
        let (mut input, count) = self.count(input, Field::Code)?;
        if version == Lua55 || build.aligns {
            (input, ()) = self.padding(input, instruction, Field::Code)?;
        }
        record.code = Table { at: self.window.position(input), count };
        self.words(input, count, instruction, Field::Code)
    }

    #[inline(always)]
    pub(super) fn constants(&mut self, mut input: &'a [u8], record: &mut Record) -> Parsed<'a, ()> {
        (input, record.constants) = self.table(input, Field::Constants)?;
        let mut entries = self.entries(record.constants.count, input);
        for _ in 0..record.constants.count {
            (input, ()) = entries.constant(input)?;
        }
        record.constants_end = self.window.position(input);
        Ok((input, ()))
    }

    #[inline(always)]
    pub(super) fn upvalues(&mut self, input: &'a [u8], record: &mut Record) -> Parsed<'a, ()> {
        let (input, count) = self.count(input, Field::Upvalues)?;
        record.upvalues = Table { at: self.window.position(input), count };
        words(count, self.layout.upvalue_size(), Field::Upvalues)(input).map(|(rest, _)| (rest, ()))
    }

    #[inline(always)]
    pub(super) fn debug(&mut self, mut input: &'a [u8], record: &mut Record) -> Parsed<'a, ()> {
        (input, ()) = self.lines(input, record)?;

        (input, record.locals) = self.table(input, Field::Locals)?;
        let mut entries = self.entries(record.locals.count, input);
        for _ in 0..record.locals.count {
            (input, ()) = entries.local(input)?;
        }

        let (mut input, names) = match self.usual.ints.one(input) {
            Some((rest, names)) if names == 0 || names == record.upvalues.count => (rest, names),
            _ => self.reader.name_count(input, record.upvalues.count)?,
        };
        room(names, 1, Field::UpvalueNames)(input)?;
        record.upvalue_names = Table { at: self.window.position(input), count: names };
        let mut entries = self.entries(names, input);
        for _ in 0..names {
            (input, _) = entries.name(input, Field::UpvalueNames)?;
        }
        self.debug_entries |= record.lines.count | record.locals.count | names;
        Ok((input, ()))
    }

    #[inline(always)]
    fn lines(&mut self, at_count: &'a [u8], record: &mut Record) -> Parsed<'a, ()> {
        const FIELD: Field = Field::Lines;
        let Layout { version, int, build, .. } = self.layout;
        let (mut input, count) = self.count(at_count, FIELD)?;
        if count != 0 && count != record.code.count && version > Lua50 {
            self.reader.note(AnomalyKind::UnusualValue, FIELD, at_count, count.into());
        }
        if build.aligns {
            (input, ()) = self.padding(input, 4, FIELD)?;
        }
        record.lines = Table { at: self.window.position(input), count };
        if version < Lua54 {
            return self.words(input, count, int, FIELD);
        }
        (input, _) = bytes(count.into(), FIELD)(input)?;
        let (mut input, absolute) = self.count(input, FIELD)?;
        if absolute > 0 && version == Lua54 {
            room(2 * absolute, 1, FIELD)(input)?;
            for _ in 0..2 * absolute {
                (input, _) = self.count(input, FIELD)?;
            }
        } else if absolute > 0 {
            (input, ()) = self.padding(input, int, FIELD)?;
            (input, ()) = self.words(input, 2 * absolute, int, FIELD)?;
        }
        Ok((input, ()))
    }

    #[inline(always)]
    fn words(&mut self, input: &'a [u8], count: u32, width: u8, field: Field) -> Parsed<'a, ()> {
        let (rest, values) = words(count, width, field)(input)?;
        if width == 8 {
            self.reader.note_wide(values, field);
        }
        Ok((rest, ()))
    }

    #[inline(always)]
    fn padding(&mut self, input: &'a [u8], width: u8, field: Field) -> Parsed<'a, ()> {
        let length = padding(self.window.position(input), width);
        let (rest, padding) = bytes(length.into(), field)(input)?;
        let is_zero = match input.first_chunk() {
            Some(&word) => u64::from_le_bytes(word).trailing_zeros() >= 8 * length,
            None => padding.iter().all(|&byte| byte == 0),
        };
        if !is_zero {
            // Nothing marks eLua, so whatever can tell it from a damaged stock chunk is checked.
            if self.layout.build.aligns {
                return Err(fault(input, ErrorKind::InvalidValue, field));
            }
            self.reader.note(AnomalyKind::UnusedBytes, field, input, length.into());
        }
        Ok((rest, ()))
    }

    #[inline(always)]
    pub(super) fn count(&mut self, input: &'a [u8], field: Field) -> Parsed<'a, u32> {
        Ok(match self.usual.ints.one(input) {
            Some(usual) => usual,
            None => self.reader.count(input, field)?,
        })
    }

    /// The count of a table whose entries take a byte or more.
    #[inline(always)]
    fn table(&mut self, input: &'a [u8], field: Field) -> Parsed<'a, Table> {
        let (input, count) = self.count(input, field)?;
        room(count, 1, field)(input)?;
        Ok((input, Table { at: self.window.position(input), count }))
    }

    /// Prepares for the `count` entries that start `rest`, each of which may hold a string.
    #[inline(always)]
    pub(super) fn entries(&mut self, count: u32, rest: &[u8]) -> Entries<'_, 'r, 'a> {
        let (needed, saves) = (self.saved + count as usize, self.layout.version == Lua55);
        if saves && needed > self.slots.len() {
            grow(self.slots, needed + 6 * expected_functions(rest));
        }
        Entries {
            window: self.window,
            layout: self.layout,
            usual: self.usual,
            reader: self.reader,
            slots: if saves { &mut self.slots[..] } else { &mut [] },
            saved: &mut self.saved,
            readable: self.readable.as_deref_mut(),
        }
    }
}

#[inline(never)]
fn grow(slots: &mut SmallVec<[u32; 64]>, length: usize) {
    let mut grown = alloc::vec![0; length.max(2 * slots.len())];
    grown[..slots.len()].copy_from_slice(slots);
    *slots = SmallVec::from_vec(grown);
}
