//! What formats and patterns let through.

use crate::code::Making;

/// The positions of the values that a format of `string.format` prints as text, from 0.
pub(super) fn takes_text(format: &[u8]) -> Vec<(usize, Making)> {
    const MOST_VALUES: usize = 1024;
    let (mut positions, mut position, mut bytes) = (Vec::new(), 0, format.iter());
    while position < MOST_VALUES && bytes.any(|&byte| byte == b'%') {
        match bytes.find(|byte| !b"-+ #.0123456789".contains(byte)) {
            None | Some(b'%') => continue,
            Some(letter) if b"diuoxXcaAeEfFgGp".contains(letter) => {}
            Some(b'q') => positions.push((position, Making::Quoting)),
            Some(_) => positions.push((position, Making::Library)),
        }
        position += 1;
    }
    positions
}

/// Whether all that a pattern returns is decimal digits.
pub(super) fn captures_only_digits(pattern: &[u8]) -> bool {
    let pattern = pattern.strip_prefix(b"^").unwrap_or(pattern);
    let (mut rest, mut depth) = (pattern, 0_usize);
    let (mut has_capture, mut has_other) = (false, false);
    loop {
        let (length, is_digit) = match rest {
            [] | [b'$'] => return has_capture || !has_other,
            [bracket @ (b'(' | b')'), after @ ..] => {
                depth = if *bracket == b'(' { depth + 1 } else { depth.saturating_sub(1) };
                (rest, has_capture) = (after, true);
                continue;
            }
            [b'%', b'd', ..] => (2, true),
            [b'[', b'0', b'-', b'9', b']', ..] => (5, true),
            // Brackets in these do not capture.
            [b'[', ..] | [b'%', b'b' | b'f', ..] | [b'%'] => return false,
            [b'%', ..] => (2, false),
            [byte, ..] => (1, byte.is_ascii_digit()),
        };
        if depth > 0 && !is_digit {
            return false;
        }
        has_other |= !is_digit;
        rest = match &rest[length..] {
            [b'*' | b'+' | b'-' | b'?', after @ ..] => after,
            after => after,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_text_directives_take_text() {
        assert_eq!(
            takes_text(b"%d %-8s 100%% %5.2f %q %02x %* %"),
            [(1, Making::Library), (3, Making::Quoting), (5, Making::Library)]
        );
    }

    #[test]
    fn patterns_of_digits() {
        for pattern in ["%d+", "^%d+$", "id=(%d+)", "(%d+)%.(%d*)", "^([0-9]+).*", "%((%d)%)"] {
            assert!(captures_only_digits(pattern.as_bytes()), "{pattern}");
        }
        for pattern in ["%d+.*", "(%d+) (.*)", "%D+", "[(]%d[)].", "%b()", "%(%d%)", "(%d(.))", "%"]
        {
            assert!(!captures_only_digits(pattern.as_bytes()), "{pattern}");
        }
    }
}
