//! The walk over all functions, which checks them and builds the index.
//!
//! A function's children lie in its middle. So that nothing recurses, each function is read in two
//! parts, and a record's link to its parent takes the place of a stack.

use format_core::input::expected_functions;
use format_core::parser::skim::read_ahead;
use format_core::parser::{Parsed, byte, fault, room};
use format_core::{AnomalyKind, ByteOrder, ErrorKind, Field, Limits};
use smallvec::SmallVec;

use super::index::Record;
use super::parts::Cursor;
use super::usual::{Ints, Usual};
use super::values::Reader;
use crate::Version::{Lua50, Lua51, Lua52, Lua53, Lua54, Lua55};
use crate::layout::Build;
use crate::{Chunk, Layout};

// The copies of the walk. They differ in how integers are stored; widths and tags are data.
const LITTLE_ENDIAN: u8 = 0;
const ANY_BEFORE_54: u8 = 1;
const LUA_54: u8 = 2;
const LUA_55: u8 = 3;
const UNMASKING: u8 = 4;

/// Reads every function.
#[inline]
pub(super) fn read<'a>(chunk: &mut Chunk<'a>, limits: &Limits) -> Parsed<'a, ()> {
    let Layout { version, instruction, build, .. } = chunk.layout;
    let walk = match (version, chunk.usual.ints, instruction) {
        (Lua54, ..) => walk::<LUA_54>,
        (Lua55, ..) => walk::<LUA_55>,
        (Lua51 | Lua52 | Lua53, Ints::Little, 4) if !build.aligns => walk::<LITTLE_ENDIAN>,
        _ => walk::<ANY_BEFORE_54>,
    };
    walk(chunk, limits, &mut [])
}

/// Reads every function of a masked chunk, and unmasks its strings in `readable`, a copy of it.
pub(super) fn unmask<'a>(
    chunk: &mut Chunk<'a>,
    limits: &Limits,
    readable: &mut [u8],
) -> Parsed<'a, ()> {
    walk::<UNMASKING>(chunk, limits, readable)
}

#[inline(never)]
fn walk<'a, const COPY: u8>(
    chunk: &mut Chunk<'a>,
    limits: &Limits,
    readable: &mut [u8],
) -> Parsed<'a, ()> {
    let Chunk { window, layout: ref given, header_len, ref mut index, ref mut anomalies, .. } =
        *chunk;
    // Saying again what chose this copy lets the compiler drop the other cases from it.
    let stock = |version| Layout { version, build: Build::stock(version), ..*given };
    let unaligned = Build { aligns: false, ..given.build };
    let layout = match COPY {
        LUA_54 => stock(Lua54),
        LUA_55 => stock(Lua55),
        UNMASKING => Layout { version: Lua51, instruction: 4, build: unaligned, ..*given },
        LITTLE_ENDIAN => Layout {
            version: given.version.clamp(Lua51, Lua53),
            order: ByteOrder::Little,
            int: 4,
            instruction: 4,
            build: unaligned,
            ..*given
        },
        _ => Layout { version: given.version.min(Lua53), ..*given },
    };
    if COPY == LUA_55 {
        index.strings = SmallVec::from_buf([0; 64]);
    }
    let mut cursor = Cursor {
        window,
        layout,
        usual: Usual::of(&layout),
        reader: &mut Reader { layout: given, origin: window.origin, log: Some(anomalies) },
        slots: &mut index.strings,
        saved: 0,
        readable: (COPY == UNMASKING).then_some(readable),
        debug_entries: 0,
    };
    let (rest, ()) = cursor.functions(window.from(header_len), limits, &mut index.functions)?;
    index.has_debug_data = cursor.debug_entries != 0;
    if COPY == LUA_55 {
        cursor.slots.truncate(cursor.saved);
    }
    Ok((rest, ()))
}

impl<'a> Cursor<'_, '_, 'a> {
    #[inline(always)]
    fn functions(
        &mut self,
        body: &'a [u8],
        limits: &Limits,
        records: &mut SmallVec<[Record; 8]>,
    ) -> Parsed<'a, ()> {
        let mut input = body;
        if self.layout.version >= Lua53 {
            (input, _) = byte(Field::Upvalues)(input)?;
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
                    return self.closure_upvalues(body, record).map(|_| (input, ()));
                }
                open = record.parent;
            }
        }
    }

    /// From Lua 5.3 on, the first byte says again how many upvalues the main function has.
    #[inline(always)]
    fn closure_upvalues(&mut self, body: &'a [u8], main: &Record) -> Parsed<'a, ()> {
        let (rest, count) = byte(Field::Upvalues)(body)?;
        if self.layout.version >= Lua53 && main.upvalues.count != count.into() {
            if self.layout.version == Lua55 {
                return Err(fault(body, ErrorKind::InvalidValue, Field::Upvalues));
            }
            self.reader.note(AnomalyKind::UnusualValue, Field::Upvalues, body, count.into());
        }
        Ok((rest, ()))
    }

    #[inline(always)]
    fn before_children(&mut self, mut input: &'a [u8], record: &mut Record) -> Parsed<'a, ()> {
        let version = self.layout.version;
        read_ahead(input, 0);
        record.start = self.window.position(input);
        (input, ()) = self.head(input, record)?;
        (input, ()) =
            if version == Lua50 { self.debug(input, record)? } else { self.code(input, record)? };
        (input, ()) = self.constants(input, record)?;
        if version >= Lua53 {
            (input, ()) = self.upvalues(input, record)?;
        }
        (input, record.child_count) = self.count(input, Field::Children)?;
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
            (input, _) = self.entries(1, input).source(input)?;
        }
        if version == Lua50 { self.code(input, record) } else { self.debug(input, record) }
    }
}
