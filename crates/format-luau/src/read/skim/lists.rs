//! Lists of indices, and locals.

use core::num::NonZero;

use format_core::parser::skim::{Skim, spread, unlikely};

use super::{HIGH_BITS, ONES};

/// The first index that is too large, in the forms that stored indices are compared with.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    end: u32,
    /// Seven bits to the byte, as in a varint, and no more than two bytes can hold.
    spread: u32,
    /// Added to a byte below 0x80, each byte of this sets the high bit if that one is too large.
    headroom: u64,
}

impl Bound {
    #[inline(always)]
    pub(super) fn new(end: u32) -> Self {
        let short = end.min((1 << 14) - 1);
        let headroom = ONES * u64::from(0x80 - end.min(0x80));
        Self { end, spread: short + (short & !0x7F), headroom }
    }
}

/// A count, and that many indices.
#[inline(always)]
pub(super) fn references(skim: &mut Skim<'_>, bound: Bound) -> Option<()> {
    let count = skim.varint()?;
    if let Some(word) = skim.peek_word()
        && count < 8
        && (word.wrapping_add(bound.headroom) | word) & HIGH_BITS & !(u64::MAX << (8 * count)) == 0
    {
        skim.at += count as usize;
        return Some(());
    }
    (0..count).try_for_each(|_| (skim.uneven_varint()? < bound.end).then_some(()))
}

/// A count, and for each local a name, two pcs and a register.
#[inline(always)]
pub(super) fn locals(skim: &mut Skim<'_>, names: Bound) -> Option<()> {
    // A local mostly has the widths of the one before.
    let (mut high_bits, mut continued, mut length) = (0x80_8080, 0, 4);
    for _ in 0..skim.varint()? {
        match skim.peek_word() {
            Some(word) if spread(word) < names.spread => {
                if word & high_bits != continued {
                    unlikely();
                    // Three varints in seven bytes: none is longer than the five that one may have.
                    let ends =
                        (0..2).fold(!word & HIGH_BITS >> 8, |ends, _| ends & ends.wrapping_sub(1));
                    let last_bit = NonZero::new(ends)?.trailing_zeros();
                    high_bits = HIGH_BITS >> (63 - last_bit);
                    (continued, length) = (word & high_bits, last_bit as usize / 8 + 2);
                }
                skim.at += length;
            }
            _ => {
                unlikely();
                (skim.varint()? < names.end).then_some(())?;
                skim.varint()?;
                skim.varint()?;
                skim.byte()?;
            }
        }
    }
    Some(())
}
