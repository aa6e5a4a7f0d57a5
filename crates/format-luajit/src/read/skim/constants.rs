//! Constants and template tables.

use format_core::parser::skim::{Skim, opaque, unlikely};

use crate::read::constant::{STRING_TAG, TableParts, object_tag, value_tag};

/// What a string takes beyond its tag's value, if the tag is one byte.
const STRING_BIAS: usize = 1_usize.wrapping_sub(STRING_TAG as usize);

/// Skips `count` object constants, and gives how many of them are children.
#[inline(always)]
pub(super) fn objects(skim: &mut Skim<'_>, count: u32) -> Option<u32> {
    let (mut children, bias) = (0, opaque(STRING_BIAS));
    for _ in 0..count {
        let tag = skim.peek()?;
        if is_short_string(tag) {
            skim.at = skim.at.wrapping_add(bias).wrapping_add(tag.into());
        } else if u32::from(tag) == object_tag::CHILD {
            (skim.at, children) = (skim.at + 1, children + 1);
        } else if u32::from(tag) == object_tag::TABLE {
            skim.at += 1;
            entries(skim, bias)?;
        } else {
            long_string(skim)?;
        }
    }
    Some(children)
}

#[inline(always)]
pub(super) fn numbers(skim: &mut Skim<'_>, count: u32) -> Option<()> {
    for _ in 0..count {
        let is_float = skim.peek()? & 1 != 0;
        skim.skip_varint()?;
        if is_float {
            skim.skip_varint()?;
        }
    }
    Some(())
}

/// The template table that starts `input`, and what follows it.
#[inline(always)]
pub(crate) fn table(input: &[u8]) -> Option<(&[u8], TableParts<'_>)> {
    let mut skim = Skim::new(input, 0);
    let ([array, hash], [array_len, hash_len]) = entries(&mut skim, STRING_BIAS)?;
    let (array, hash) = (input.get(array..)?, input.get(hash..)?);
    Some((input.get(skim.at..)?, TableParts { array, hash, array_len, hash_len }))
}

/// Skips a template table, and gives the start and the length of both its parts.
#[inline(always)]
fn entries(skim: &mut Skim<'_>, bias: usize) -> Option<([usize; 2], [u32; 2])> {
    let (array_len, hash_len) = (skim.varint()?, skim.varint()?);
    let array = skim.at;
    for _ in 0..array_len {
        value::<false>(skim, bias)?;
    }
    let hash = skim.at;
    for _ in 0..hash_len {
        value::<true>(skim, bias)?;
        value::<false>(skim, bias)?;
    }
    Some(([array, hash], [array_len, hash_len]))
}

#[inline(always)]
fn value<const IS_KEY: bool>(skim: &mut Skim<'_>, bias: usize) -> Option<()> {
    let tag = skim.peek()?;
    if is_short_string(tag) {
        skim.at = skim.at.wrapping_add(bias).wrapping_add(tag.into());
        return Some(());
    }
    let tag = u32::from(tag);
    if tag <= value_tag::TRUE {
        skim.at += 1;
        (!IS_KEY || tag != value_tag::NIL).then_some(())
    } else if tag == value_tag::INTEGER {
        skim.at += 1;
        skim.skip_varint()
    } else if tag == value_tag::NUMBER {
        skim.at += 1;
        skim.skip_varint()?;
        skim.skip_varint()?;
        // A NaN has all bits of its exponent set, and ten of them lie in the last two bytes.
        let &[.., middle, top] = skim.bytes.get(..skim.at)? else { return None };
        (!IS_KEY || middle != 0xFF || top & 7 != 7).then_some(())
    } else {
        long_string(skim)
    }
}

/// Most constants are strings with a tag of one byte, and one signed comparison finds them.
#[inline(always)]
fn is_short_string(tag: u8) -> bool {
    tag as i8 >= STRING_TAG as i8
}

#[inline(always)]
fn long_string(skim: &mut Skim<'_>) -> Option<()> {
    unlikely();
    let length = skim.varint()?.checked_sub(STRING_TAG)?;
    skim.skip(length, 1)
}
