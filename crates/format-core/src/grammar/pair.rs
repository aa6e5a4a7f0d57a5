//! The search for one byte that is followed by any of a few others.
//!
//! `memmem` would take a pass for each of those, and `memchr` would stop every 256 bytes of noise.

use core::array::from_fn;

use super::vector::zero_bits;

const LANE: usize = 16;
/// As many places as a word has bits.
const SPAN: usize = 4 * LANE;

/// `FIRST`, and then a byte from `LOW` to `HIGH`.
#[derive(Clone, Copy, Debug)]
pub struct Pair<const FIRST: u8, const LOW: u8, const HIGH: u8>;

impl<const FIRST: u8, const LOW: u8, const HIGH: u8> Pair<FIRST, LOW, HIGH> {
    /// `rest` from its first pair on.
    #[inline]
    pub fn find(mut rest: &[u8]) -> Option<&[u8]> {
        loop {
            let Some(span) = rest.first_chunk::<{ SPAN + 1 }>() else {
                return rest.get((1..rest.len()).position(|at| Self::ends_at(rest, at))?..);
            };
            let pairs = (0..SPAN / LANE).fold(0, |pairs, lane| {
                let misses = from_fn(|at| u8::from(!Self::ends_at(span, lane * LANE + at + 1)));
                pairs | u64::from(zero_bits(misses)) << (lane * LANE)
            });
            if pairs != 0 {
                return rest.get(pairs.trailing_zeros() as usize..);
            }
            // A few bytes back, the second bytes are aligned.
            rest = Self::past_empty_spans(&rest[SPAN - (rest.as_ptr().addr() + 1) % LANE..]);
        }
    }

    #[inline(always)]
    fn ends_at(bytes: &[u8], at: usize) -> bool {
        (bytes[at - 1] == FIRST) & (LOW..=HIGH).contains(&bytes[at])
    }

    /// Five instructions for a lane, since SSE2 takes an aligned operand without a load. Left to
    /// itself the optimiser makes seven.
    #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
    #[inline(never)]
    fn past_empty_spans(mut rest: &[u8]) -> &[u8] {
        use safe_arch::{
            cmp_eq_mask_i8_m128i, m128i, min_u8_m128i, set_splat_i8_m128i, sub_i8_m128i,
            sub_saturating_u8_m128i,
        };
        const BLOCK: usize = 4 * SPAN;
        const { assert!(LOW > 0, "a zero stands for any byte that does not follow FIRST") };
        let Some(([], seconds, _)) = rest.get(1..).map(bytemuck::pod_align_to::<u8, m128i>) else {
            return rest;
        };
        let splat = |byte: u8| set_splat_i8_m128i(byte as i8);
        let low = splat(super::hint::opaque(LOW.into()) as u8);
        for seconds in seconds.as_chunks::<{ BLOCK / LANE }>().0 {
            let (firsts, after) = rest.split_at(BLOCK);
            let firsts = firsts.as_chunks::<LANE>().0;
            let lane = |at: usize| {
                let following = cmp_eq_mask_i8_m128i(firsts[at].into(), splat(FIRST)) & seconds[at];
                sub_i8_m128i(following, low)
            };
            let least =
                |[a, b, c, d]: [m128i; 4]| min_u8_m128i(min_u8_m128i(a, b), min_u8_m128i(c, d));
            let pairs = |least| zero_bits(sub_saturating_u8_m128i(least, splat(HIGH - LOW)).into());
            let spans: [m128i; 4] = from_fn(|span| least(from_fn(|at| lane(4 * span + at))));
            if pairs(least(spans)) != 0 {
                // In noise a branch for each span would be a guess.
                let found =
                    spans.iter().rfold(0, |later, &span| later << LANE | u64::from(pairs(span)));
                return &rest[found.trailing_zeros() as usize / LANE * SPAN..];
            }
            rest = after;
        }
        rest
    }

    /// Without a branch for each byte, this becomes vector instructions.
    #[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
    fn past_empty_spans(mut rest: &[u8]) -> &[u8] {
        while let Some(span) = rest.first_chunk::<{ SPAN + 1 }>()
            && !(0..SPAN).fold(false, |any, at| any | Self::ends_at(span, at + 1))
        {
            rest = &rest[SPAN..];
        }
        rest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    type Wanted = Pair<9, 5, 7>;
    const BLOCK: usize = 4 * SPAN;

    /// Every near miss, and no pair.
    fn filler() -> [u8; 4 * BLOCK] {
        from_fn(|at| [9, 4, 9, 8, 5, 9, 9, 0, 7, 9, 0x85][at % 11])
    }

    #[test]
    fn a_pair_is_found_at_every_place_and_alignment() {
        for (start, at) in
            (0..LANE).flat_map(|start| (start..4 * BLOCK - 1).map(move |at| (start, at)))
        {
            let mut bytes = filler();
            (bytes[at], bytes[at + 1]) = (9, 5 + at as u8 % 3);
            assert_eq!(Wanted::find(&bytes[start..]).map(<[u8]>::len), Some(bytes.len() - at));
            assert_eq!(Wanted::find(&bytes[start..=at]), None);
            // Later pairs in the same block must not hide it.
            bytes[at + 2..].as_chunks_mut().0.fill([9, 6]);
            assert_eq!(Wanted::find(&bytes[start..]).map(<[u8]>::len), Some(bytes.len() - at));
        }
    }

    #[test]
    fn near_misses_do_not_stop_the_search_of_blocks() {
        let bytes = filler();
        let aligned = &bytes[LANE - (bytes.as_ptr().addr() + 1) % LANE..];
        assert!(Wanted::past_empty_spans(aligned).len() <= BLOCK);
    }
}
