//! Numbers wider than an `f64`.

use format_core::ByteOrder;

/// What a C `long double` is on the chunk's machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Encoding {
    /// Intel's 80 bits, padded.
    Extended,
    /// IEEE 754 binary128.
    Quadruple,
    /// PowerPC's sum of two doubles.
    DoubleDouble,
    /// The header has no sample number to tell by.
    Unknown,
}

/// A number from a build whose `lua_Number` is a C `long double`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LongDouble<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) encoding: Encoding,
    pub(crate) order: ByteOrder,
}

impl<'a> LongDouble<'a> {
    /// The bytes as stored, padding included.
    pub fn as_bytes(self) -> &'a [u8] {
        self.bytes
    }

    /// The nearest `f64`. It is `None` for 16-byte numbers in Lua 5.1 and 5.2, whose headers do
    /// not say which of the three encodings of that width is in use.
    pub fn to_f64(self) -> Option<f64> {
        let bits = self.bits();
        match self.encoding {
            Encoding::Extended => Some(compose((bits >> 64) as u16, u128::from(bits as u64), 63)),
            Encoding::Quadruple => {
                let (top, fraction) = ((bits >> 112) as u16, bits & (u128::MAX >> 16));
                Some(compose(top, u128::from(top & 0x7FFF != 0) << 112 | fraction, 112))
            }
            Encoding::DoubleDouble => {
                let halves = [bits as u64, (bits >> 64) as u64].map(f64::from_bits);
                Some(halves[0] + halves[1])
            }
            Encoding::Unknown => None,
        }
    }

    pub(crate) fn bits(self) -> u128 {
        let push = |value: u128, &byte: &u8| value << 8 | u128::from(byte);
        match self.order {
            ByteOrder::Big => self.bytes.iter().fold(0, push),
            ByteOrder::Little => self.bytes.iter().rev().fold(0, push),
        }
    }
}

/// `top` is the sign and the 15-bit exponent; `significand` has `point` bits after its point.
fn compose(top: u16, significand: u128, point: u32) -> f64 {
    let power_of_two = |exponent: i32| f64::from_bits(((exponent + 1023) as u64) << 52);
    let magnitude = match i32::from(top & 0x7FFF) {
        0x7FFF if significand & ((1 << point) - 1) != 0 => f64::NAN,
        0x7FFF => f64::INFINITY,
        biased => {
            // Two steps, because one power of two cannot reach the subnormal numbers.
            let exponent = (biased - 16383).clamp(-1200, 1200);
            let unit = significand as f64 * power_of_two(-(point as i32));
            unit * power_of_two(exponent / 2) * power_of_two(exponent - exponent / 2)
        }
    };
    if top & 0x8000 == 0 { magnitude } else { -magnitude }
}
