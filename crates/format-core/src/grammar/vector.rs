//! Sixteen bytes at a time: with SSE2 on x86-64, and in ordinary words elsewhere.

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub use sse2::{byte_classes, zero_bits};
#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
pub use words::{byte_classes, zero_bits};

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
mod sse2 {
    use safe_arch::{
        add_saturating_u8_m128i, cmp_eq_mask_i8_m128i, cmp_gt_mask_i8_m128i, move_mask_i8_m128i,
        set_splat_i8_m128i, unpack_high_i8_m128i, unpack_low_i8_m128i, zeroed_m128i,
    };

    /// A bit for each byte that is zero, the first one's lowest.
    #[inline(always)]
    pub fn zero_bits(bytes: [u8; 16]) -> u32 {
        move_mask_i8_m128i(cmp_eq_mask_i8_m128i(bytes.into(), zeroed_m128i())) as u32
    }

    /// Two bits for each byte: 1 for zero, 0 up to `low`, 2 up to 0x7F, and 3 above that.
    #[inline(always)]
    pub fn byte_classes(bytes: [u8; 16], low: u8) -> u32 {
        let outer = cmp_gt_mask_i8_m128i(set_splat_i8_m128i(1), bytes.into());
        let upper = add_saturating_u8_m128i(bytes.into(), set_splat_i8_m128i(0x7F - low as i8));
        let first = move_mask_i8_m128i(unpack_low_i8_m128i(outer, upper));
        (first | move_mask_i8_m128i(unpack_high_i8_m128i(outer, upper)) << 16) as u32
    }
}

#[cfg(any(test, not(all(target_arch = "x86_64", target_feature = "sse2"))))]
#[cfg_attr(test, allow(unreachable_pub))]
mod words {
    const ONES: u64 = u64::MAX / 0xFF;
    const HIGH_BITS: u64 = ONES << 7;

    /// The high bit of each byte whose low seven bits are above `low`.
    #[inline(always)]
    fn above(word: u64, low: u8) -> u64 {
        ((word & !HIGH_BITS) + ONES * u64::from(0x7F - low)) & HIGH_BITS
    }

    #[inline(always)]
    fn halves(bytes: [u8; 16]) -> [u64; 2] {
        let bytes = u128::from_le_bytes(bytes);
        [bytes as u64, (bytes >> 64) as u64]
    }

    #[inline(always)]
    pub fn zero_bits(bytes: [u8; 16]) -> u32 {
        let [first, second] = halves(bytes).map(|word| {
            let zeros = !(above(word, 0) | word) & HIGH_BITS;
            (zeros.wrapping_mul(0x2_0408_1020_4081) >> 56) as u32
        });
        first | second << 8
    }

    #[inline(always)]
    pub fn byte_classes(bytes: [u8; 16], low: u8) -> u32 {
        let [first, second] = halves(bytes).map(|word| {
            let outer = (!above(word, 0) | word) & HIGH_BITS;
            let pairs = outer >> 7 | ((above(word, low) | word) & HIGH_BITS) >> 6;
            let gather = |pairs: u32| pairs.wrapping_mul(0x0104_1040) >> 24;
            gather(pairs as u32) | gather((pairs >> 32) as u32) << 8
        });
        first | second << 16
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_has_its_class_in_every_place_on_every_machine() {
        let class = |byte| match byte {
            0 => 1,
            1..=6 => 0,
            7..=0x7F => 2,
            _ => 3,
        };
        for (byte, place) in (0..=255).flat_map(|byte| (0..16).map(move |place| (byte, place))) {
            for others in [0, 1, 7, 0xFF] {
                let mut block = [others; 16];
                block[place] = byte;
                let classes = block.iter().rfold(0, |later, &byte| later << 2 | class(byte));
                let zeros = block.iter().rfold(0, |later, &byte| later << 1 | u32::from(byte == 0));
                assert_eq!([byte_classes(block, 6), words::byte_classes(block, 6)], [classes; 2]);
                assert_eq!([zero_bits(block), words::zero_bits(block)], [zeros; 2]);
            }
        }
    }
}
