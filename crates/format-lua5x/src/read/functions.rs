//! The walk over all functions, which checks them and builds the index.
//!
//! A function's children lie in its middle. So that nothing recurses, each function is read in two
//! parts, and a record's link to its parent takes the place of a stack.

use format_core::input::{Window, expected_functions};
use format_core::parser::skim::read_ahead;
use format_core::parser::{Failure, Parsed, byte, bytes, fault, room, table, words};
use format_core::{ErrorKind, Field, Limits, Str};
use smallvec::SmallVec;

use super::strings::{Indexer, Saved};
use super::values;
use crate::Version::{self, Lua50, Lua51, Lua52, Lua53, Lua54, Lua55};
use crate::layout::{Family, Flavour};
use crate::{Chunk, Layout};

/// Where the parts of a function lie, from the chunk's start. A table's position is its count's.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Record {
    pub start: u32,
    /// The source that the loader gives the function, which may be an ancestor's.
    pub source: u32,
    pub line_defined: u32,
    /// The first word, past the count and any padding.
    pub code: u32,
    pub words: u32,
    pub constants: u32,
    /// The first descriptor.
    pub upvalues: u32,
    pub upvalue_count: u32,
    pub child_count: u32,
    pub lines: u32,
    pub locals: u32,
    pub upvalue_names: u32,
    pub parent: u32,
    /// The first function past its descendants. During the walk, the children yet to be read.
    pub next: u32,
    pub parameters: u8,
    pub flags: u8,
    pub frame: u8,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Index {
    pub functions: SmallVec<[Record; 8]>,
    /// The position of each string that Lua 5.5 may refer back to.
    pub strings: SmallVec<[u32; 64]>,
    pub has_debug_data: bool,
}

/// Reads every function.
///
/// The usual machines each get a copy of the walk in which all widths are constants.
#[inline]
pub(super) fn read<'a>(chunk: &mut Chunk<'a>, limits: &Limits) -> Parsed<'a, ()> {
    let walk = match (chunk.family, chunk.version(), chunk.layout.size_t) {
        (Family::Sized64, Lua51, _) => walk::<0x51, 8>,
        (Family::Sized32, Lua51, _) => walk::<0x51, 4>,
        (Family::Sized64, ..) => walk::<0x52, 8>,
        (Family::Sized32, ..) => walk::<0x52, 4>,
        (Family::Lua53, _, 8) => walk::<0x53, 8>,
        (Family::Lua53, ..) => walk::<0x53, 4>,
        (Family::Lua54, ..) => walk::<0x54, 0>,
        (Family::Lua55, ..) => walk::<0x55, 0>,
        (Family::Unusual, ..) => walk::<0, 0>,
    };
    walk(chunk, limits)
}

/// A `VERSION` of 0 stands for any layout.
#[inline(never)]
fn walk<'a, const VERSION: u8, const SIZE_T: u8>(
    chunk: &mut Chunk<'a>,
    limits: &Limits,
) -> Parsed<'a, ()> {
    let Chunk { window, layout, header_len, ref mut index, .. } = *chunk;
    let layout = Version::new(VERSION).map_or(layout, |version| Layout::common(version, SIZE_T));
    let strings = Saved::new(&mut index.strings, layout.version);
    let mut walk = Walk { window, layout, strings, debug_entries: 0 };
    let (rest, ()) = walk.functions(window.from(header_len), limits, &mut index.functions)?;
    index.has_debug_data = walk.debug_entries != 0;
    walk.strings.finish();
    Ok((rest, ()))
}

struct Walk<'i, 'a> {
    window: Window<'a>,
    layout: Layout,
    strings: Saved<'i>,
    /// The counts of all debug tables, or-ed together.
    debug_entries: u32,
}

impl<'a> Walk<'_, 'a> {
    #[inline(always)]
    fn functions(
        &mut self,
        body: &'a [u8],
        limits: &Limits,
        records: &mut SmallVec<[Record; 8]>,
    ) -> Parsed<'a, ()> {
        let mut input = body;
        let mut closure_upvalues = 0;
        if self.layout.version >= Lua53 {
            (input, closure_upvalues) = byte(Field::Upvalues)(input)?;
        }
        let (mut open, mut depth, mut source) = (0, 0, self.window.position(input));
        loop {
            depth += 1;
            if depth > limits.max_depth() {
                return Err(fault(input, ErrorKind::TooDeep, Field::Children));
            }
            if records.len() >= limits.max_functions() as usize {
                return Err(fault(input, ErrorKind::TooManyFunctions, Field::Children));
            }
            if records.len() == records.inline_size() {
                records.reserve_exact(expected_functions(input));
            }
            let mut record = Record { parent: open, source, ..Record::default() };
            (input, ()) = self.before_children(input, &mut record)?;
            open = records.len() as u32;
            records.push(record);

            let records = records.as_mut_slice();
            let count = records.len() as u32;
            loop {
                let record = &mut records[open as usize];
                if record.next > 0 {
                    record.next -= 1;
                    source = record.source;
                    break;
                }
                (input, ()) = self.after_children(input, record)?;
                record.next = count;
                depth -= 1;
                if depth == 0 {
                    if self.layout.version == Lua55
                        && record.upvalue_count != closure_upvalues.into()
                    {
                        return Err(fault(body, ErrorKind::InvalidValue, Field::Upvalues));
                    }
                    return Ok((input, ()));
                }
                open = record.parent;
            }
        }
    }

    #[inline(always)]
    fn before_children(&mut self, mut input: &'a [u8], record: &mut Record) -> Parsed<'a, ()> {
        let version = self.layout.version;
        read_ahead(input, 0);
        record.start = self.window.position(input);
        if !matches!(version, Lua52 | Lua55) {
            let source;
            (input, source) = self.source(input)?;
            record.source = if source.is_some() { record.start } else { record.source };
        }
        (input, ()) = self.function_header(input, record)?;
        (input, ()) =
            if version == Lua50 { self.debug(input, record)? } else { self.code(input, record)? };
        (input, ()) = self.constants(input, record)?;
        if version >= Lua53 {
            (input, ()) = self.upvalues(input, record)?;
        }
        (input, record.child_count) = self.int(input, Field::Children)?;
        record.next = record.child_count;
        room(record.child_count, 1, Field::Children)(input)
    }

    #[inline(always)]
    fn after_children(&mut self, mut input: &'a [u8], record: &mut Record) -> Parsed<'a, ()> {
        let version = self.layout.version;
        if version == Lua52 {
            (input, ()) = self.upvalues(input, record)?;
        }
        if matches!(version, Lua52 | Lua55) {
            record.source = self.window.position(input);
            (input, _) = self.source(input)?;
        }
        if version == Lua50 { self.code(input, record) } else { self.debug(input, record) }
    }

    #[inline(always)]
    fn function_header(&self, mut input: &'a [u8], record: &mut Record) -> Parsed<'a, ()> {
        const FIELD: Field = Field::FunctionHeader;
        record.line_defined = self.window.position(input);
        (input, _) = self.int(input, FIELD)?;
        if self.layout.version > Lua50 {
            (input, _) = self.int(input, FIELD)?;
        }
        if self.layout.version <= Lua51 {
            let (rest, count) = byte(FIELD)(input)?;
            (input, record.upvalue_count) = (rest, count.into());
        }
        (input, record.parameters) = byte(FIELD)(input)?;
        (input, record.flags) = byte(FIELD)(input)?;
        (input, record.frame) = byte(FIELD)(input)?;
        Ok((input, ()))
    }

    #[inline(always)]
    fn code(&self, mut input: &'a [u8], record: &mut Record) -> Parsed<'a, ()> {
        let layout = &self.layout;
        (input, record.words) = self.int(input, Field::Code)?;
        if layout.version == Lua55 || layout.flavour == Flavour::ELua {
            (input, ()) = self.padding(input, layout.instruction, Field::Code)?;
        }
        record.code = self.window.position(input);
        values::narrow_words(input, record.words, layout.instruction, layout, Field::Code)
    }

    #[inline(always)]
    fn constants(&mut self, input: &'a [u8], record: &mut Record) -> Parsed<'a, ()> {
        record.constants = self.window.position(input);
        let (mut input, count) = self.int(input, Field::Constants)?;
        let (layout, mut strings) = (self.layout, self.strings_of(input, count, Field::Constants)?);
        for _ in 0..count {
            (input, _) = values::constant(input, &layout, &mut strings)?;
        }
        Ok((input, ()))
    }

    #[inline(always)]
    fn upvalues(&self, mut input: &'a [u8], record: &mut Record) -> Parsed<'a, ()> {
        (input, record.upvalue_count) = self.int(input, Field::Upvalues)?;
        record.upvalues = self.window.position(input);
        (input, _) =
            words(record.upvalue_count, self.layout.upvalue_size(), Field::Upvalues)(input)?;
        Ok((input, ()))
    }

    #[inline(always)]
    fn debug(&mut self, mut input: &'a [u8], record: &mut Record) -> Parsed<'a, ()> {
        record.lines = self.window.position(input);
        let (lines, locals, mut names);
        (input, lines) = self.lines(input)?;

        record.locals = self.window.position(input);
        (input, locals) = self.int(input, Field::Locals)?;
        let (layout, mut strings) = (self.layout, self.strings_of(input, locals, Field::Locals)?);
        for _ in 0..locals {
            (input, _) = values::string(input, &layout, &mut strings, Field::Locals)?;
            (input, _) = values::int(input, &layout, Field::Locals)?;
            (input, _) = values::int(input, &layout, Field::Locals)?;
        }

        record.upvalue_names = self.window.position(input);
        (input, names) = self.int(input, Field::UpvalueNames)?;
        names = record.upvalue_name_count(names, self.layout.version);
        let mut strings = self.strings_of(input, names, Field::UpvalueNames)?;
        for _ in 0..names {
            (input, _) = values::string(input, &layout, &mut strings, Field::UpvalueNames)?;
        }
        self.debug_entries |= lines | locals | names;
        Ok((input, ()))
    }

    /// Gives the number of lines.
    #[inline(always)]
    fn lines(&self, input: &'a [u8]) -> Parsed<'a, u32> {
        const FIELD: Field = Field::Lines;
        let layout = &self.layout;
        let (mut input, count) = self.int(input, FIELD)?;
        if layout.version < Lua54 {
            if layout.flavour == Flavour::ELua {
                (input, ()) = self.padding(input, 4, FIELD)?;
            }
            (input, ()) = values::narrow_words(input, count, layout.int, layout, FIELD)?;
            return Ok((input, count));
        }
        let absolute;
        (input, _) = bytes(count.into(), FIELD)(input)?;
        (input, absolute) = self.int(input, FIELD)?;
        if absolute > 0 && layout.version == Lua54 {
            (input, _) = table(2 * absolute, FIELD, |input| self.int(input, FIELD))(input)?;
        } else if absolute > 0 {
            (input, ()) = self.padding(input, layout.int, FIELD)?;
            (input, ()) = values::narrow_words(input, 2 * absolute, layout.int, layout, FIELD)?;
        }
        Ok((input, count))
    }

    #[inline(always)]
    fn padding(&self, input: &'a [u8], width: u8, field: Field) -> Parsed<'a, ()> {
        let length = padding(self.window.position(input), width);
        let (rest, padding) = bytes(length.into(), field)(input)?;
        // Nothing marks eLua, so whatever can tell it from a damaged stock chunk is checked.
        if self.layout.flavour == Flavour::ELua && padding.iter().any(|&byte| byte != 0) {
            return Err(fault(input, ErrorKind::InvalidValue, field));
        }
        Ok((rest, ()))
    }

    #[inline(always)]
    fn int(&self, input: &'a [u8], field: Field) -> Parsed<'a, u32> {
        values::int(input, &self.layout, field)
    }

    /// Prepares for a table of `count` entries, each of which may hold a string.
    #[inline(always)]
    fn strings_of(
        &mut self,
        input: &'a [u8],
        count: u32,
        field: Field,
    ) -> Result<Indexer<'_, 'a>, Failure> {
        room(count, 1, field)(input)?;
        Ok(self.strings.indexer(self.window, self.layout.version, count, input))
    }

    #[inline(always)]
    fn source(&mut self, input: &'a [u8]) -> Parsed<'a, Option<Str<'a>>> {
        let mut strings = self.strings.indexer(self.window, self.layout.version, 1, input);
        values::string(input, &self.layout, &mut strings, Field::Source)
    }
}

impl Record {
    /// From Lua 5.4.5 on, any stored count but 0 means that every upvalue has a name.
    #[inline(always)]
    pub(crate) fn upvalue_name_count(&self, stored: u32, version: Version) -> u32 {
        if version >= Lua54 && stored != 0 { self.upvalue_count } else { stored }
    }
}

/// The bytes from `position` to the next multiple of `width`, a power of two.
#[inline(always)]
pub(crate) fn padding(position: u32, width: u8) -> u32 {
    position.wrapping_neg() & (u32::from(width) - 1)
}
