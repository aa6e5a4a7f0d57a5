//! Lines, locals and upvalue names.

use format_core::grammar::{
    Bound, Cursor, Mode, Step, byte, bytes, decode, flag, named_rows, row, words,
};
use format_core::{AnomalyKind, Field};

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
pub(crate) fn lines<M: Mode>(
    input: Cursor<'_, M>,
    word_count: u32,
) -> Step<'_, M, Option<StoredLines<'_>>> {
    let (at_gap, true) = flag(Field::Lines)(input)? else {
        return Ok((input.moved_to(input.at + 1), None));
    };
    let (rest, stored_gap) = byte(Field::Lines)(at_gap)?;
    // The loader shifts by it, which wraps around on x86 and ARM64.
    let gap_log2 = stored_gap % 32;
    if gap_log2 != stored_gap {
        at_gap.odd(AnomalyKind::UnusualValue, Field::Lines, stored_gap.into())?;
    }
    let intervals = ((i64::from(word_count) - 1) >> gap_log2) + 1;
    let (rest, offsets) = bytes(word_count, Field::Lines)(rest)?;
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

/// Each is a name, two pcs and a register.
#[inline(always)]
pub(super) fn locals<M: Mode>(input: Cursor<'_, M>, names: Bound) -> Step<'_, M, ()> {
    named_rows::<3, 1, M>(names, Field::Locals)(input)
}

/// Takes the next local off checked bytes.
#[inline(always)]
pub(crate) fn take_local(rest: &mut &[u8]) -> Option<StoredLocal> {
    let ([name, start, end], [register]) = decode(rest, row(Bound::new(u32::MAX), Field::Locals))?;
    Some(StoredLocal { name, start, end, register })
}
