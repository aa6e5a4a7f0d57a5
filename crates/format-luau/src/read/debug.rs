//! Lines, locals and upvalue names.

use format_core::parser::skim::Skim;
use format_core::parser::{Parsed, byte, bytes, fault, leb128, table, words};
use format_core::view::advance;
use format_core::{ErrorKind, Field};

use super::name;

/// A line table as it is stored. Both lists hold differences from the entry before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct StoredLines<'a> {
    /// Each `1 << gap_log2` words share a base line.
    pub(crate) gap_log2: u8,
    /// A byte for each word, above its base line.
    pub(crate) offsets: &'a [u8],
    /// Four bytes for each base line.
    pub(crate) bases: &'a [u8],
}

#[inline(always)]
pub(crate) fn lines(input: &[u8], word_count: u32) -> Parsed<'_, Option<StoredLines<'_>>> {
    let (at_gap, present) = byte(Field::Lines)(input)?;
    if present == 0 {
        return Ok((at_gap, None));
    }
    let (rest, gap_log2) = byte(Field::Lines)(at_gap)?;
    if gap_log2 >= 32 {
        return Err(fault(at_gap, ErrorKind::InvalidValue, Field::Lines));
    }
    let intervals = (u64::from(word_count) + (1 << gap_log2) - 1) >> gap_log2;
    let (rest, offsets) = bytes(word_count.into(), Field::Lines)(rest)?;
    let (rest, bases) = words(intervals as u32, 4, Field::Lines)(rest)?;
    Ok((rest, Some(StoredLines { gap_log2, offsets, bases })))
}

#[derive(Clone, Copy)]
pub(crate) struct StoredLocal {
    pub(crate) name: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
    pub(crate) register: u8,
}

#[inline(always)]
fn local(input: &[u8], strings: u32) -> Parsed<'_, StoredLocal> {
    let (rest, name) = name(input, strings, Field::Locals)?;
    let (rest, start) = leb128(Field::Locals)(rest)?;
    let (rest, end) = leb128(Field::Locals)(rest)?;
    let (rest, register) = byte(Field::Locals)(rest)?;
    Ok((rest, StoredLocal { name, start, end, register }))
}

/// Takes the next local off checked bytes.
#[inline(always)]
pub(crate) fn take_local(rest: &mut &[u8]) -> Option<StoredLocal> {
    let short = |bytes: &[u8; 16]| {
        let mut skim = Skim::new(bytes, 0);
        let (name, start, end) = (skim.uneven_varint()?, skim.varint()?, skim.varint()?);
        Some((StoredLocal { name, start, end, register: skim.byte()? }, skim.at))
    };
    match rest.first_chunk().and_then(short) {
        Some((local, length)) => {
            *rest = &rest[length..];
            Some(local)
        }
        None => advance(rest, |input| local(input, u32::MAX)),
    }
}

#[inline(always)]
pub(super) fn check_locals(input: &[u8], strings: u32) -> Parsed<'_, ()> {
    let (rest, count) = leb128(Field::Locals)(input)?;
    table(count, Field::Locals, |input| local(input, strings))(rest).map(|(rest, _)| (rest, ()))
}
