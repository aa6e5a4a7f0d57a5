//! Numbers, moved between encodings without loss.

use core::fmt::Debug;

use format_core::view::widen;
use format_core::write::WriteError;
use format_core::{ByteOrder, write_error};

use super::output::Output;
use crate::layout::Numbers;
use crate::long_double::Encoding;
use crate::{Layout, LongDouble, Version};

impl Output<'_> {
    /// A `lua_Integer`.
    pub(super) fn integer(&mut self, value: i64) -> Result<(), WriteError> {
        let width = self.layout.integer;
        require_width(value, width)?;
        if self.layout.version == Version::Lua55 {
            self.varint((value << 1 ^ value >> 63) as u64);
        } else {
            self.fixed(value as u64, width);
        }
        Ok(())
    }

    /// An integer as a `lua_Number`.
    pub(super) fn whole_number(&mut self, value: i64) -> Result<(), WriteError> {
        if self.layout.is_integral() {
            require_width(value, self.layout.number)?;
            self.fixed(value as u64, self.layout.number);
            return Ok(());
        }
        let float = if self.layout.number == 4 { (value as f32).into() } else { value as f64 };
        if float as i128 != value.into() && !self.rounds {
            return Err(inexact("the integer", value, self.layout));
        }
        self.float(float)
    }

    /// A float as a `lua_Number`.
    pub(super) fn float(&mut self, value: f64) -> Result<(), WriteError> {
        let layout = self.layout;
        let refusal = move || inexact("the number", value, layout);
        let bits = match layout.numbers {
            Numbers::Float if layout.number == 8 => Some(value.to_bits()),
            Numbers::Float => narrow(value, self.rounds).map(u64::from),
            Numbers::Integral => whole(value, layout.number).map(|value| value as u64),
            Numbers::LongDouble(encoding) => {
                let bits = widen_to(encoding, layout.order, value).ok_or_else(unknown_encoding)?;
                let width = usize::from(layout.number);
                match layout.order {
                    ByteOrder::Little => self.bytes(&bits.to_le_bytes()[..width]),
                    ByteOrder::Big => self.bytes(&bits.to_be_bytes()[16 - width..]),
                }
                return Ok(());
            }
        };
        self.fixed(bits.ok_or_else(refusal)?, layout.number);
        Ok(())
    }

    pub(super) fn long_double(&mut self, value: LongDouble<'_>) -> Result<(), WriteError> {
        let Layout { numbers, order, number, .. } = self.layout;
        let own = (Numbers::LongDouble(value.encoding), value.order, value.bytes.len());
        if own == (numbers, order, number.into()) {
            self.bytes(value.bytes);
            return Ok(());
        }
        self.float(shorten(value, self.rounds, self.layout)?)
    }
}

pub(super) fn require_width(value: i64, width: u8) -> Result<(), WriteError> {
    match fits(value, width) {
        true => Ok(()),
        false => Err(write_error!(
            DoesNotFit,
            "the integer {value} does not fit the target's {width}-byte integers"
        )),
    }
}

fn fits(value: i64, width: u8) -> bool {
    matches!(value >> (8 * width - 1), 0 | -1)
}

pub(super) fn whole(value: f64, width: u8) -> Option<i64> {
    // Through an i128, because the cast saturates at a value that rounds to 2⁶³ again.
    let whole = i64::try_from(value as i128).ok()?;
    ((whole as f64).to_bits() == value.to_bits() && fits(whole, width)).then_some(whole)
}

/// The inverse of `widen`, which keeps a NaN's payload.
fn narrow(value: f64, rounds: bool) -> Option<u32> {
    let bits = value.to_bits();
    let narrow = match value.is_nan() {
        true => ((bits >> 63) as u32) << 31 | 0xFF << 23 | (bits >> 29) as u32 & 0x7F_FFFF,
        false => (value as f32).to_bits(),
    };
    let result = widen(narrow);
    (result.to_bits() == bits || rounds && is_near(result, value == 0.0)).then_some(narrow)
}

/// Whether rounding gave a number, and neither overflowed nor underflowed.
fn is_near(rounded: f64, was_zero: bool) -> bool {
    rounded.is_finite() && (rounded != 0.0 || was_zero)
}

#[cold]
fn shorten(value: LongDouble<'_>, rounds: bool, target: Layout) -> Result<f64, WriteError> {
    let nearest = value.to_f64().ok_or_else(unknown_encoding)?;
    let significant = if value.encoding == Encoding::Extended { (1 << 80) - 1 } else { u128::MAX };
    let is_exact =
        widen_to(value.encoding, value.order, nearest) == Some(value.bits() & significant);
    if is_exact || nearest.is_nan() || rounds && !target.is_integral() && is_near(nearest, false) {
        return Ok(nearest);
    }
    Err(inexact("the long double near", nearest, target))
}

/// The bits of `value` as a long double.
#[cold]
fn widen_to(encoding: Encoding, order: ByteOrder, value: f64) -> Option<u128> {
    let bits = value.to_bits();
    let (exponent, fraction) = ((bits >> 52) as u32 & 0x7FF, bits << 12 >> 1);
    // The significand with its leading one at bit 63, and the 15-bit exponent.
    let (significand, exponent) = match (exponent, fraction) {
        (0, 0) => (0, 0),
        (0, _) => (fraction << fraction.leading_zeros(), 16383 - 1022 - fraction.leading_zeros()),
        (0x7FF, _) => (1 << 63 | fraction, 0x7FFF),
        _ => (1 << 63 | fraction, exponent + 16383 - 1023),
    };
    let top = u128::from(bits >> 63 << 15) | u128::from(exponent);
    match encoding {
        Encoding::Extended => Some(top << 64 | u128::from(significand)),
        Encoding::Quadruple => Some(top << 112 | u128::from(significand << 1) << 48),
        // The larger half comes first in memory.
        Encoding::DoubleDouble => {
            Some(u128::from(bits) << if order == ByteOrder::Big { 64 } else { 0 })
        }
        Encoding::Unknown => None,
    }
}

#[cold]
fn unknown_encoding() -> WriteError {
    write_error!(
        Unsupported,
        "a number cannot be converted, because the header does not say how its long doubles are encoded"
    )
}

#[cold]
fn inexact(what: &str, value: impl Debug, target: Layout) -> WriteError {
    let (width, kind) =
        (target.number, if target.is_integral() { "integral numbers" } else { "floats" });
    write_error!(
        DoesNotFit,
        "{what} {value:?} has no exact form in the target's {width}-byte {kind}"
    )
}
