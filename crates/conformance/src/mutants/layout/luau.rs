//! Luau, after `lvmload.cpp`.

use anyhow::{Result, bail};

use super::reader::Reader;
use crate::mutants::tree::Coding::{Fixed, Leb128};
use crate::mutants::tree::Role;

pub(super) fn chunk(reader: &mut Reader<'_>) -> Result<()> {
    let version = reader.byte(Role::Header)?;
    let types = if version >= 4 { reader.byte(Role::Header)? } else { 0 };
    reader.counted(Role::Value, Leb128, |reader| blob(reader, Role::Value))?;
    while types == 3 && reader.byte(Role::Debug)? != 0 {
        reader.number(Role::Debug, Leb128)?;
    }
    reader.counted(Role::Children, Leb128, |reader| {
        reader.record(Role::Function, |reader| {
            let size = if version >= 12 { reader.size(Role::Body, Leb128)? } else { 0 };
            let end = reader.position() + size;
            reader.record(Role::Body, |reader| {
                function(reader, version)?;
                // The cost, if the function has one, and room for what the loader skips.
                match version {
                    12.. => reader.array(Role::Debug, end - reader.position(), 1),
                    _ => Ok(()),
                }
            })
        })
    })?;
    reader.number(Role::Header, Leb128).map(drop)
}

fn function(reader: &mut Reader<'_>, version: usize) -> Result<()> {
    (0..4).try_for_each(|_| reader.byte(Role::Shape).map(drop))?;
    if version >= 4 {
        reader.byte(Role::Shape)?;
        blob(reader, Role::Debug)?;
    }
    let words = reader.count(Role::Code, Leb128)?;
    reader.array(Role::Code, words, 4)?;
    reader.counted(Role::Constants, Leb128, constant)?;
    reader.counted(Role::Children, Leb128, |reader| reader.number(Role::Children, Leb128))?;
    reader.number(Role::Debug, Leb128)?;
    reader.number(Role::Debug, Leb128)?;
    if reader.byte(Role::Debug)? != 0 {
        let gap = reader.byte(Role::Debug)?;
        reader.array(Role::Lines, words, 1)?;
        reader.array(Role::Debug, ((words - 1) >> gap) + 1, 4)?;
    }
    if reader.byte(Role::Debug)? != 0 {
        reader.counted(Role::Debug, Leb128, |reader| {
            (0..3).try_for_each(|_| reader.number(Role::Debug, Leb128).map(drop))?;
            reader.byte(Role::Debug)
        })?;
        reader.counted(Role::Debug, Leb128, |reader| reader.number(Role::Debug, Leb128))?;
    }
    if version >= 11 {
        reader.counted(Role::Debug, Leb128, |reader| {
            reader.byte(Role::Tag)?;
            reader.number(Role::Debug, Leb128)
        })?;
    }
    Ok(())
}

fn constant(reader: &mut Reader<'_>) -> Result<()> {
    let varint = |reader: &mut Reader<'_>| reader.number(Role::Value, Leb128);
    match reader.byte(Role::Tag)? {
        0 => Ok(()),
        1 => reader.byte(Role::Value).map(drop),
        2 => reader.bytes(Role::Value, 8).map(drop),
        3 | 6 => varint(reader).map(drop),
        4 => reader.number(Role::Value, Fixed(4)).map(drop),
        5 => reader.counted(Role::Value, Leb128, varint),
        7 => reader.bytes(Role::Value, 16).map(drop),
        8 => reader.counted(Role::Value, Leb128, |reader| {
            varint(reader)?;
            reader.number(Role::Value, Fixed(4))
        }),
        9 => reader.byte(Role::Value).and_then(|_| varint(reader)).map(drop),
        11 => reader.bytes(Role::Value, 32).map(drop),
        tag => bail!("constants with the tag {tag} are not taken apart"),
    }
}

fn blob(reader: &mut Reader<'_>, role: Role) -> Result<()> {
    let length = reader.count(role, Leb128)?;
    reader.array(role, length, 1)
}
