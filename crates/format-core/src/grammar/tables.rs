//! Counted tables, and indices into them.

use core::num::NonZero;

use super::cursor::{Cursor, Mode, Step};
use super::hint::unlikely;
use super::values::{array, bytes, combinator, spread, uneven_varint, varint};
use crate::{AnomalyKind, ErrorKind, Field};

const ONES: u64 = u64::MAX / 0xFF;
const HIGH_BITS: u64 = ONES << 7;

/// `count` entries of at least one byte each. Unlike `nom::multi::count`, it keeps none.
#[inline(always)]
pub fn repeat<'a, M: Mode, T>(
    count: u32,
    mut entry: impl FnMut(Cursor<'a, M>) -> Step<'a, M, T>,
) -> impl FnMut(Cursor<'a, M>) -> Step<'a, M, ()> {
    #[inline(always)]
    move |mut input| {
        for _ in 0..count {
            (input, _) = entry(input)?;
        }
        Ok((input, ()))
    }
}

combinator! {
    /// The count of a table whose entries take at least one byte each.
    pub fn list<'a>(field: Field) -> u32 = |input| {
        let (rest, count) = varint(field)(input)?;
        if M::IS_EXACT {
            bytes(count, field)(rest)?;
        }
        Ok((rest, count))
    }
}

combinator! {
    /// An index that the loader follows, so it must be below `end`.
    pub fn reference<'a>(end: u32, field: Field) -> u32 = |input| match varint(field)(input)? {
        (rest, number) if number < end => Ok((rest, number)),
        _ => Err(input.fault(ErrorKind::InvalidReference, field)),
    }
}

combinator! {
    /// An index that should be below `end`, and that the loader takes on trust.
    pub fn index<'a>(end: u32, field: Field) -> u32 = |input| {
        let (rest, number) = varint(field)(input)?;
        Ok((rest, Bound::new(end).check(input, number, field)?))
    }
}

/// The first index that is too large, in the forms that stored indices are compared with.
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    pub end: u32,
    /// Seven bits to the byte, as in a varint, and no more than two bytes can hold.
    spread: u32,
    /// Added to a byte below 0x80, each byte of this sets the high bit if that one is too large.
    headroom: u64,
    /// How many indices above 0 take one byte.
    narrow: u32,
    /// The first index of two bytes that is too large, as it is stored after a tag.
    wide: u32,
}

impl Bound {
    #[inline(always)]
    pub fn new(end: u32) -> Self {
        let (short, narrow) = (end.min((1 << 14) - 1), end.min(0x80));
        Self {
            end,
            spread: short + (short & !0x7F),
            headroom: ONES * u64::from(0x80 - narrow),
            narrow: narrow.saturating_sub(1),
            wide: (short >> 7 << 16 | (short & 0x7F) << 8).saturating_sub(1 << 16),
        }
    }

    /// Notes `number`, which was read at `at`, if it is too large.
    #[inline(always)]
    pub fn check<M: Mode>(
        self,
        at: Cursor<'_, M>,
        number: u32,
        field: Field,
    ) -> Result<u32, crate::parser::Failure> {
        if number >= self.end {
            at.odd(AnomalyKind::DanglingReference, field, number.into())?;
        }
        Ok(number)
    }

    /// For a view, the usual entry of a tagged table if it is next: `tag`, and a short index.
    #[inline(always)]
    pub fn after_tag(tag: u8, bytes: &[u8]) -> Option<(&[u8], u32)> {
        let word = u32::from_le_bytes(*bytes.first_chunk()?);
        let spread = spread((word >> 8).into());
        (word as u8 == tag && spread < 0x8000)
            .then(|| (&bytes[2 + (word >> 15 & 1) as usize..], spread - (spread >> 8 << 7)))
    }
}

/// `count` of `entry`, of which most are `tag` and a short index above 0. A quick run passes over
/// those: a test for them predicts better than a jump through a table.
#[inline(always)]
pub fn tagged_indices<'a, M: Mode, T>(
    count: u32,
    (tag, Bound { narrow, wide, .. }): (u8, Bound),
    mut entry: impl FnMut(Cursor<'a, M>) -> Step<'a, M, T>,
) -> impl FnMut(Cursor<'a, M>) -> Step<'a, M, ()> {
    #[inline(always)]
    move |mut rest| {
        for _ in 0..count {
            if M::IS_QUICK {
                let &[first, low, high, _] =
                    rest.peek_array().ok_or(rest.truncated(4, Field::Constants))?;
                if first == tag {
                    if u32::from(low).wrapping_sub(1) < narrow {
                        rest = rest.past(2);
                        continue;
                    }
                    let stored = u32::from(u16::from_le_bytes([low, high]) ^ 0x80) << 8;
                    if low >= 0x80 && stored.wrapping_sub(1 << 16) < wide {
                        rest = rest.past(3);
                        continue;
                    }
                }
            }
            (rest, _) = entry(rest)?;
        }
        Ok((rest, ()))
    }
}

combinator! {
    /// A count, and that many of [`index`]. A short list is checked at once, without a loop.
    pub fn indices<'a>(bound: Bound, field: Field) -> () = |input| {
        let (mut rest, count) = list(field)(input)?;
        if M::IS_QUICK
            && let Some(word) = rest.peek_word()
            && count < 8
            && (word.wrapping_add(bound.headroom) | word) & HIGH_BITS & !(u64::MAX << (8 * count)) == 0
        {
            return Ok((rest.past(count as usize), ()));
        }
        for _ in 0..count {
            (rest, _) = row::<1, 0, M>(bound, field)(rest)?;
        }
        Ok((rest, ()))
    }
}

combinator! {
    /// `V` varints, of which the first is an index, and then `B` bytes.
    pub fn row<'a, const V, const B>(bound: Bound, field: Field) -> ([u32; V], [u8; B]) = |input| {
        let mut numbers = [0; V];
        let (mut rest, first) = uneven_varint(field)(input)?;
        numbers[0] = bound.check(input, first, field)?;
        for number in &mut numbers[1..] {
            (rest, *number) = varint(field)(rest)?;
        }
        array(field)(rest).map(|(rest, bytes)| (rest, (numbers, bytes)))
    }
}

combinator! {
    /// A count, and that many of [`row`]. `V` is at most 3.
    pub fn named_rows<'a, const V, const B>(bound: Bound, field: Field) -> () = |input| {
        let (mut rest, count) = list(field)(input)?;
        // A row mostly has the widths of the one before.
        let (mut high_bits, mut continued, mut length) = (HIGH_BITS >> (64 - 8 * V), 0, V + B);
        for _ in 0..count {
            if let Some(word) = rest.peek_word()
                && M::IS_QUICK
                && spread(word) < bound.spread
            {
                if word & high_bits == continued {
                    rest = rest.past(length);
                    continue;
                }
                // In so few bytes, none is longer than the five that one may have.
                let ends = !word & HIGH_BITS >> (32 - 8 * V);
                let ends = (1..V).fold(ends, |ends, _| ends & ends.wrapping_sub(1));
                unlikely();
                if let Some(last) = NonZero::new(ends) {
                    high_bits = HIGH_BITS >> (63 - last.trailing_zeros());
                    continued = word & high_bits;
                    length = last.trailing_zeros() as usize / 8 + 1 + B;
                    rest = rest.past(length);
                    continue;
                }
            }
            unlikely();
            (rest, _) = row::<V, B, M>(bound, field)(rest)?;
        }
        Ok((rest, ()))
    }
}

/// `count` of `entry`, which takes four bytes if none of them has a bit of `LONG`.
#[inline(always)]
pub fn short_rows<'a, const LONG: u32, M: Mode, T>(
    count: u32,
    entry: impl Fn(Cursor<'a, M>) -> Step<'a, M, T>,
) -> impl Fn(Cursor<'a, M>) -> Step<'a, M, ()> {
    #[inline(always)]
    move |input| {
        if M::IS_QUICK
            && count <= 8
            && let Some(rows) = input.peek_array::<32>()
        {
            let masks = const { &[[LONG.to_le_bytes(); 8], [[0; 4]; 8]] }.as_flattened();
            let masks = masks[8 - count as usize..][..8].as_flattened().as_chunks().0;
            let long =
                |all, (&word, &mask)| all | u64::from_le_bytes(word) & u64::from_le_bytes(mask);
            if rows.as_chunks().0.iter().zip(masks).fold(0, long) == 0 {
                return Ok((input.past(4 * count as usize), ()));
            }
        }
        repeat(count, &entry)(input)
    }
}
