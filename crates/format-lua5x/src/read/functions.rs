//! The walk over all functions, which checks them and builds the index.
//!
//! A function's children lie in its middle. So that nothing recurses, each function is read in two
//! parts, and a record's link to its parent takes the place of a stack.

use format_core::grammar::hint::read_ahead;
use format_core::input::add_slots;
use format_core::parser::fault;
use format_core::{AnomalyKind, ErrorKind, Field, Limits};
use smallvec::SmallVec;

use super::cursor::{ANY_BEFORE_54, Cursor, LITTLE_ENDIAN, LUA_54, LUA_55, Step};
use super::entries::{self, Entries};
use super::index::Record;
use super::usual::Form;
use super::values::Reader;
use crate::Chunk;
use crate::Version::{Lua50, Lua52, Lua53, Lua55};

/// Reads every function, and gives where the last one ends. With `readable`, a copy of the chunk's
/// window, it unmasks the strings there.
#[inline]
pub(super) fn read(
    chunk: &mut Chunk<'_>,
    limits: &Limits,
    readable: Option<&mut [u8]>,
) -> Step<u32> {
    let Chunk { window, ref layout, header_len, ref mut index, ref mut anomalies, .. } = *chunk;
    let form = Form::of(layout);
    let is_plain = layout.version > Lua50 && layout.instruction == 4 && !layout.build.aligns;
    let walk = match form {
        Form::Little4 | Form::Little8 | Form::Little53 if is_plain => walk::<LITTLE_ENDIAN>,
        Form::Lua54 => walk::<LUA_54>,
        Form::Lua55 => {
            index.strings = SmallVec::from_buf([0; 64]);
            walk::<LUA_55>
        }
        _ => walk::<ANY_BEFORE_54>,
    };
    let mut entries = Entries {
        window,
        form,
        runs: entries::runs(form, readable.is_some()),
        reader: Reader { layout, origin: window.origin, log: Some(anomalies) },
        slots: &mut index.strings,
        saved: 0,
        readable: readable.map(|readable| &mut *readable),
    };
    let end;
    (end, index.has_debug_data) = walk(&mut entries, header_len, limits, &mut index.functions)?;
    entries.slots.truncate(entries.saved);
    Ok(end)
}

/// Gives the end, and whether any function has debug data.
#[inline(never)]
fn walk<const COPY: u8>(
    entries: &mut Entries<'_, '_>,
    header_len: u32,
    limits: &Limits,
    records: &mut SmallVec<[Record; 8]>,
) -> Step<(u32, bool)> {
    let (bytes, layout) = (entries.window.bytes, entries.reader.layout);
    let cursor = &mut Cursor::<COPY> { bytes, at: header_len as usize, layout, entries };
    if layout.version >= Lua53 {
        cursor.byte(Field::Upvalues)?;
    }
    let (mut open, mut depth, mut source, mut has_debug_data) = (0, 0, cursor.at as u32, false);
    let (mut slots, mut count): (&mut [Record], u32) = (&mut [], 0);
    loop {
        depth += 1;
        if depth > limits.max_depth() {
            return Err(fault(cursor.rest(), ErrorKind::TooDeep, Field::Children));
        }
        if count as usize >= slots.len() {
            slots = add_slots(records, cursor.rest(), limits);
        }
        let Some(mut record) = slots.get_mut(count as usize) else {
            return Err(fault(cursor.rest(), ErrorKind::TooManyFunctions, Field::Children));
        };
        (record.start, record.parent, record.source) = (cursor.at as u32, open, source);
        (open, count) = (count, count + 1);
        has_debug_data |= before_children(cursor, record)?;

        while record.next == 0 {
            has_debug_data |= after_children(cursor, record)?;
            record.next = count;
            depth -= 1;
            if depth == 0 {
                closure_upvalues(cursor.entries, header_len, record.upvalues.count)?;
                records.truncate(count as usize);
                return Ok((cursor.at as u32, has_debug_data));
            }
            open = record.parent;
            record = &mut slots[open as usize];
        }
        record.next -= 1;
        source = record.source;
    }
}

/// Like `after_children`, it gives whether it met debug data.
#[inline(always)]
fn before_children<const COPY: u8>(
    cursor: &mut Cursor<'_, '_, '_, COPY>,
    record: &mut Record,
) -> Step<bool> {
    read_ahead(cursor.bytes, cursor.at);
    cursor.head(record)?;
    let has_debug_data = cursor.is(Lua50) && cursor.debug(record)?;
    if !cursor.is(Lua50) {
        cursor.code(record)?;
    }
    cursor.constants(record)?;
    if matches!(COPY, LUA_54 | LUA_55) || cursor.is(Lua53) {
        cursor.upvalues(record)?;
    }
    record.child_count = cursor.count(Field::Children)?;
    record.next = record.child_count;
    cursor.room(record.child_count.into(), Field::Children)?;
    Ok(has_debug_data)
}

#[inline(always)]
fn after_children<const COPY: u8>(
    cursor: &mut Cursor<'_, '_, '_, COPY>,
    record: &mut Record,
) -> Step<bool> {
    if cursor.is(Lua52) {
        cursor.upvalues(record)?;
    }
    if cursor.is(Lua52) || cursor.is(Lua55) {
        record.source = cursor.at as u32;
        cursor.source()?;
    }
    if cursor.is(Lua50) { cursor.code(record).map(|()| false) } else { cursor.debug(record) }
}

/// From Lua 5.3 on, the first byte after the header says again how many upvalues main has.
#[inline]
fn closure_upvalues(entries: &mut Entries<'_, '_>, header_len: u32, upvalues: u32) -> Step {
    let (stored, version) = (entries.window.from(header_len), entries.reader.layout.version);
    match *stored {
        [count, ..] if version >= Lua53 && upvalues != count.into() => {
            if version == Lua55 {
                return Err(fault(stored, ErrorKind::InvalidValue, Field::Upvalues));
            }
            entries.reader.note(AnomalyKind::UnusualValue, Field::Upvalues, stored, count.into());
            Ok(())
        }
        _ => Ok(()),
    }
}
