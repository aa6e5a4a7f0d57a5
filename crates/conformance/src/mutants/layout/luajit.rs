//! LuaJIT, after `lj_bcread.c`.

use anyhow::Result;

use super::reader::Reader;
use crate::mutants::tree::Coding::{Fixed, Leb128};
use crate::mutants::tree::Role;

const STRIPPED: usize = 2;
const FIRST_STRING_TAG: usize = 5;

pub(super) fn chunk(reader: &mut Reader<'_>) -> Result<()> {
    (0..4).try_for_each(|_| reader.byte(Role::Header).map(drop))?;
    let is_stripped = reader.number(Role::Header, Leb128)? & STRIPPED != 0;
    if !is_stripped {
        let length = reader.count(Role::Debug, Leb128)?;
        reader.array(Role::Debug, length, 1)?;
    }
    while reader.peek()? != 0 {
        reader.record(Role::Function, |reader| {
            reader.size(Role::Body, Leb128)?;
            reader.record(Role::Body, |reader| function(reader, is_stripped))
        })?;
    }
    reader.number(Role::Header, Leb128).map(drop)
}

fn function(reader: &mut Reader<'_>, is_stripped: bool) -> Result<()> {
    (0..3).try_for_each(|_| reader.byte(Role::Shape).map(drop))?;
    let upvalues = reader.count(Role::Upvalues, Fixed(1))?;
    let objects = reader.count(Role::Constants, Leb128)?;
    let numbers = reader.count(Role::Numbers, Leb128)?;
    let words = reader.count(Role::Code, Leb128)?;
    let debug_size = if is_stripped { 0 } else { reader.size(Role::Debug, Leb128)? };
    let mut span = 0;
    if debug_size > 0 {
        reader.number(Role::Debug, Leb128)?;
        span = reader.number(Role::Debug, Leb128)?;
    }
    reader.array(Role::Code, words, 4)?;
    reader.array(Role::Upvalues, upvalues, 2)?;
    reader.list(Role::Constants, objects, object)?;
    reader.list(Role::Numbers, numbers, |reader| {
        match reader.number(Role::Value, Leb128)? & 1 {
            0 => Ok(()),
            _ => varints(reader, 1),
        }
    })?;
    if debug_size == 0 {
        return Ok(());
    }
    reader.record(Role::Debug, |reader| {
        let width = if span < 256 { 1 } else { 2 };
        reader.array(Role::Lines, words, width)?;
        reader.array(Role::Debug, debug_size - words * width, 1)
    })
}

fn object(reader: &mut Reader<'_>) -> Result<()> {
    match reader.number(Role::Tag, Leb128)? {
        0 => Ok(()),
        1 => {
            let items = reader.number(Role::Value, Leb128)?;
            let entries = reader.number(Role::Value, Leb128)?;
            (0..items + 2 * entries).try_for_each(|_| table_value(reader))
        }
        2 | 3 => varints(reader, 2),
        4 => varints(reader, 4),
        tag => reader.bytes(Role::Value, tag - FIRST_STRING_TAG).map(drop),
    }
}

fn table_value(reader: &mut Reader<'_>) -> Result<()> {
    match reader.number(Role::Tag, Leb128)? {
        0..=2 => Ok(()),
        3 => varints(reader, 1),
        4 => varints(reader, 2),
        tag => reader.bytes(Role::Value, tag - FIRST_STRING_TAG).map(drop),
    }
}

fn varints(reader: &mut Reader<'_>, count: usize) -> Result<()> {
    (0..count).try_for_each(|_| reader.number(Role::Value, Leb128).map(drop))
}
