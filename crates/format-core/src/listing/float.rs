//! C's `%g`, on the exact digits that `core::fmt` gives.

use super::Text;

/// The most significant digits that `%g` is asked for.
const MOST_DIGITS: usize = 17;

impl Text {
    /// `%.14g`, for a `precision` of 14. It must be from 1 to 17.
    pub fn float(&mut self, value: f64, precision: usize) -> &mut Self {
        if value.is_sign_negative() {
            self.str("-");
        }
        let magnitude = value.abs();
        if !magnitude.is_finite() {
            return self.str(if value.is_nan() { "nan" } else { "inf" });
        }
        let whole = magnitude as u64;
        if whole as f64 == magnitude && whole < 10_u64.pow(precision as u32) {
            return self.unsigned(whole);
        }
        if let Some((scaled, places)) = short_decimal(magnitude, precision) {
            let unit = 10_i64.pow(places);
            return self.int(scaled / unit).str(".").zero_padded(scaled % unit, places as usize);
        }
        let (digits, exponent) = self.digits(magnitude, precision);
        let significant = digits.iter().rposition(|&digit| digit != b'0').unwrap_or(0) + 1;
        if exponent < -4 || exponent >= precision as i32 {
            self.pointed(&digits, 1, significant).str(if exponent < 0 { "e-" } else { "e+" });
            self.zero_padded(exponent.abs().into(), 2)
        } else if exponent < 0 {
            self.str("0.").fill(b'0', (-exponent - 1) as usize);
            self.pointed(&digits, significant, significant)
        } else {
            self.pointed(&digits, exponent as usize + 1, significant)
        }
    }

    /// The same, with `.0` after what would read as an integer, as Lua writes floats from 5.3 on.
    pub fn float_with_point(&mut self, value: f64, precision: usize) -> &mut Self {
        let start = self.bytes.len();
        self.float(value, precision);
        let is_whole = self.bytes[start..].iter().all(|byte| matches!(byte, b'-' | b'0'..=b'9'));
        self.str(if is_whole { ".0" } else { "" })
    }

    fn pointed(&mut self, digits: &[u8], point: usize, significant: usize) -> &mut Self {
        self.bytes.extend_from_slice(&digits[..point]);
        if significant > point {
            self.str(".").bytes.extend_from_slice(&digits[point..significant]);
        }
        self
    }

    /// The first `count` digits, rounded and followed by zeros, and the power of ten of the first.
    fn digits(&mut self, magnitude: f64, count: usize) -> ([u8; MOST_DIGITS], i32) {
        // The end of the buffer serves as scratch space.
        let start = self.bytes.len();
        self.display(format_args!("{magnitude:.*e}", count - 1));
        let mut parts = self.bytes[start..].split(|&byte| byte == b'e');
        let mut digits = [b'0'; MOST_DIGITS];
        let mantissa = parts.next().unwrap_or_default().iter().filter(|&&byte| byte != b'.');
        digits.iter_mut().zip(mantissa).for_each(|(digit, &byte)| *digit = byte);
        let exponent = parts.next().and_then(|text| core::str::from_utf8(text).ok()?.parse().ok());
        self.bytes.truncate(start);
        (digits, exponent.unwrap_or(0))
    }
}

/// The number as an integer and a count of decimal places, if it is a fraction that a program would
/// write, such as 0.25. The exact digits of those are the slowest to find.
///
/// The double nearest to a decimal of up to 15 digits rounds back to that decimal.
fn short_decimal(magnitude: f64, precision: usize) -> Option<(i64, u32)> {
    const PLACES: u32 = 4;
    const UNIT: f64 = 10_u32.pow(PLACES) as f64;
    let (mut scaled, mut places) = ((magnitude * UNIT + 0.5) as i64, PLACES);
    if precision > f64::DIGITS as usize || magnitude >= 1e11 || scaled as f64 / UNIT != magnitude {
        return None;
    }
    while scaled % 10 == 0 {
        (scaled, places) = (scaled / 10, places.checked_sub(1)?);
    }
    (places > 0 && scaled < 10_i64.pow(precision as u32)).then_some((scaled, places))
}

#[cfg(test)]
mod tests {
    use super::Text;

    fn check(value: f64, precision: usize, expected: &str) {
        let mut text = Text::new(false, false, 0);
        assert_eq!(core::str::from_utf8(text.float(value, precision).as_bytes()), Ok(expected));
    }

    #[test]
    fn agrees_with_the_c_library() {
        for (value, precision, expected) in [
            (-0.0, 14, "-0"),
            (0.1, 17, "0.10000000000000001"),
            (0.0001, 14, "0.0001"),
            (0.000_012_5, 14, "1.25e-05"),
            (99_999_999_999_999.0, 14, "99999999999999"),
            (99_999_999_999_999.9, 14, "1e+14"),
            (999.999_999_999_999_9, 14, "1000"),
            (123_456_789_012_345.0, 14, "1.2345678901234e+14"),
            (123_456_789_012_335.0, 14, "1.2345678901234e+14"),
            (-1234.5, 9, "-1234.5"),
            (3.07, 14, "3.07"),
            (1_234_567.25, 7, "1234567"),
            (12_345_678.0, 7, "1.234568e+07"),
            (99_999_999_999.999_9, 14, "100000000000"),
            (5e-324, 14, "4.9406564584125e-324"),
            (f64::MAX, 17, "1.7976931348623157e+308"),
            (f64::NEG_INFINITY, 14, "-inf"),
            (-f64::NAN, 14, "-nan"),
        ] {
            check(value, precision, expected);
        }
    }
}
