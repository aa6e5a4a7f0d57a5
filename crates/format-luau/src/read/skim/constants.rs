//! Constants and table shapes.

use format_core::parser::skim::{Skim, unlikely};

use super::Bound;
use crate::Import;
use crate::read::constants::tag;

/// The size of the string table, in the forms that references to it are compared with.
pub(in crate::read) struct Strings {
    count: u32,
    /// How many have a number of one byte.
    narrow: u32,
    /// The first number of two bytes that is too large, as it is stored after a tag.
    wide: u32,
    pub(super) names: Bound,
}

impl Strings {
    #[inline(always)]
    pub(in crate::read) fn new(count: u32) -> Self {
        let end = count.saturating_add(1);
        let short = end.min(1 << 14);
        let wide = (short >> 7 << 16 | (short & 0x7F) << 8).saturating_sub(1 << 16);
        Self { count, narrow: count.min(0x7F), wide, names: Bound::new(end) }
    }
}

/// Where `count` constants from `start` end.
#[inline(never)]
pub(super) fn check(
    bytes: &[u8],
    start: usize,
    count: u32,
    strings: &Strings,
    functions: u32,
) -> Option<usize> {
    const STRING: u32 = tag::STRING as u32;
    let mut skim = Skim::new(bytes, start);
    let Strings { narrow, wide, .. } = *strings;
    for _ in 0..count {
        // Several fields follow a function's constants, so there are always four bytes.
        let word = u32::from_le_bytes(*skim.peek_array()?);
        if u32::from((word as u16).wrapping_sub(1 << 8 | STRING as u16).rotate_right(8)) < narrow {
            skim.at += 2;
            continue;
        }
        if word & 0x80FF == 0x8000 | STRING && (word & 0xFF_7F00).wrapping_sub(1 << 16) < wide {
            skim.at += 3;
            continue;
        }
        skim.at += 1;
        let tag = word as u8;
        if tag == tag::NUMBER {
            skim.at += 8;
        } else if tag & !2 == tag::IMPORT {
            if tag == tag::IMPORT {
                Import::from_packed(u32::from_le_bytes(*skim.peek_array()?))
                    .fits(count)
                    .then_some(())?;
                skim.at += 4;
            } else {
                (skim.varint()? < functions).then_some(())?;
            }
        } else if tag == tag::TABLE_WITH_VALUES || tag == tag::TABLE {
            let keys = skim.varint()?;
            shape(&mut skim, keys, tag == tag::TABLE_WITH_VALUES, count)?;
        } else {
            unlikely();
            match tag {
                tag::NIL => {}
                tag::BOOLEAN => skim.at += 1,
                tag::STRING => (skim.varint()?.wrapping_sub(1) < strings.count).then_some(())?,
                tag::VECTOR => skim.at += 16,
                tag::DOUBLE_VECTOR => skim.at += 32,
                _ => return None,
            }
        }
    }
    Some(skim.at)
}

/// Skips the entries of a table shape, which name some of `constants` constants.
#[inline(always)]
pub(crate) fn shape(
    skim: &mut Skim<'_>,
    keys: u32,
    has_values: bool,
    constants: u32,
) -> Option<()> {
    for _ in 0..keys {
        (skim.varint()? < constants).then_some(())?;
        if has_values {
            let value = i32::from_le_bytes(*skim.peek_array()?);
            (i64::from(value) < i64::from(constants)).then_some(())?;
            skim.at += 4;
        }
    }
    Some(())
}
