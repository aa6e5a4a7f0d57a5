//! A buffer of text, with the few conversions of C's `printf` that the references use.

use alloc::vec::Vec;

use crate::Opcode;

const ESCAPE: u8 = 0x1B;

/// The bytes that a quoted string does not show as they are.
static IS_ESCAPED: [bool; 256] = {
    let (mut table, mut byte) = ([true; 256], b' ');
    while byte <= b'~' {
        table[byte as usize] = matches!(byte, b'"' | b'\\');
        byte += 1;
    }
    table
};

/// What a stretch of text is, which decides its colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Paint {
    Plain,
    Heading,
    /// Pcs and line numbers.
    Margin,
    Opcode,
    Label,
    Comment,
    Note,
    Bad,
}

impl Paint {
    /// Only the eight basic colours, which follow the terminal's theme.
    fn sequence(self) -> &'static str {
        match self {
            Self::Plain => "\x1b[0m",
            Self::Heading => "\x1b[0;1m",
            Self::Margin => "\x1b[0;2m",
            Self::Opcode => "\x1b[0;36m",
            Self::Label => "\x1b[0;35m",
            Self::Comment => "\x1b[0;32m",
            Self::Note => "\x1b[0;33m",
            Self::Bad => "\x1b[0;1;31m",
        }
    }
}

#[derive(Debug)]
pub struct Text {
    pub(super) bytes: Vec<u8>,
    color: bool,
    escape: bool,
    paint: Paint,
    /// How many more bytes of long strings may be shown whole.
    allowance: usize,
}

impl Text {
    /// Strings up to this length are always shown whole.
    const SHORT: usize = 256;

    pub fn new(color: bool, escape: bool, chunk_size: usize) -> Self {
        let allowance = chunk_size.saturating_mul(16).saturating_add(4 << 20);
        Self { bytes: Vec::new(), color, escape: escape || color, paint: Paint::Plain, allowance }
    }

    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn clear(&mut self) {
        self.bytes.clear();
    }

    #[inline]
    pub fn paint(&mut self, paint: Paint) -> &mut Self {
        if self.color && self.paint != paint {
            self.paint = paint;
            self.str(paint.sequence());
        }
        self
    }

    #[inline]
    pub fn plain(&mut self) -> &mut Self {
        self.paint(Paint::Plain)
    }

    /// Text of our own, never the chunk's.
    #[inline]
    pub fn str(&mut self, text: &str) -> &mut Self {
        self.bytes.extend_from_slice(text.as_bytes());
        self
    }

    #[inline]
    pub fn int(&mut self, value: impl Into<i64>) -> &mut Self {
        match value.into() {
            small @ 0..10 => self.bytes.push(b'0' + small as u8),
            value => self.long_int(value),
        }
        self
    }

    #[inline(never)]
    fn long_int(&mut self, value: i64) {
        let digit = |unit: u32| b'0' + (value as u32 / unit % 10) as u8;
        match value {
            10..100 => self.bytes.extend_from_slice(&[10, 1].map(digit)),
            100..1000 => self.bytes.extend_from_slice(&[100, 10, 1].map(digit)),
            0.. => _ = self.unsigned(value as u64),
            _ => _ = self.str("-").unsigned(value.unsigned_abs()),
        }
    }

    #[inline(never)]
    pub fn unsigned(&mut self, value: u64) -> &mut Self {
        if value >= 100_000_000 {
            return self.display(value);
        }
        // Halves, pairs and digits side by side in one word, so nothing branches on the length.
        let halves = (value / 10_000) | (value % 10_000) << 32;
        let hundreds = (halves * 10_486) >> 20 & 0x7F_0000_007F;
        let pairs = hundreds | (halves - 100 * hundreds) << 16;
        let tens = (pairs * 103) >> 10 & 0x000F_000F_000F_000F;
        let digits = tens | (pairs - 10 * tens) << 8;
        let zeros = (digits | 1 << 56).trailing_zeros() / 8;
        let text = (digits | u64::from_le_bytes([b'0'; 8])) >> (8 * zeros);
        self.first_of(&text.to_le_bytes(), 8 - zeros as usize)
    }

    /// A copy of a known length needs no call.
    #[inline(always)]
    fn first_of<const N: usize>(&mut self, bytes: &[u8; N], count: usize) -> &mut Self {
        let length = self.bytes.len() + count;
        self.bytes.extend_from_slice(bytes);
        self.bytes.truncate(length);
        self
    }

    /// `%3d`, for a `width` of 3.
    pub fn right_aligned(&mut self, value: impl Into<i64>, width: usize) -> &mut Self {
        let value = value.into();
        self.fill(b' ', width.saturating_sub(width_of(value))).int(value)
    }

    /// `%04d`, for a `width` of 4.
    pub fn zero_padded(&mut self, value: i64, width: usize) -> &mut Self {
        self.str(if value < 0 { "-" } else { "" });
        self.fill(b'0', width.saturating_sub(width_of(value))).unsigned(value.unsigned_abs())
    }

    /// The count and the noun, in the plural unless the count is 1.
    pub fn counted(&mut self, count: usize, noun: &str) -> &mut Self {
        self.unsigned(count as u64).str(" ").str(noun).str(if count == 1 { "" } else { "s" })
    }

    /// The count of parameters as `luac` gives it, with `+` for `...`.
    pub fn parameters(&mut self, count: u32, is_vararg: bool) -> &mut Self {
        self.int(count).str(if is_vararg { "+" } else { "" });
        self.str(if count == 1 { " param" } else { " params" })
    }

    /// The number that starts a row of one of `luac`'s tables.
    pub fn row(&mut self, number: u32) -> &mut Self {
        self.paint(Paint::Margin).str("\t").int(number).str("\t").plain()
    }

    pub fn boolean(&mut self, value: bool) -> &mut Self {
        self.str(if value { "true" } else { "false" })
    }

    /// For what is rare enough to go through `core::fmt`.
    pub fn display(&mut self, value: impl core::fmt::Display) -> &mut Self {
        // Writing to a vector cannot fail.
        _ = core::fmt::write(self, format_args!("{value}"));
        self
    }

    /// A file offset, where a reference prints an address.
    pub fn address(&mut self, offset: usize) -> &mut Self {
        self.display(format_args!("{offset:#x}"))
    }

    /// The opcode's name, or `OP_` and its number, padded to `width`.
    #[inline]
    pub fn opcode(&mut self, opcode: Opcode, width: usize) -> &mut Self {
        let Some(name) = opcode.name() else {
            return self.paint(Paint::Bad).display(format_args!("{opcode:width$}")).plain();
        };
        self.paint(Paint::Opcode).str(name).plain().fill(b' ', width.saturating_sub(name.len()))
    }

    #[inline]
    pub fn fill(&mut self, byte: u8, count: usize) -> &mut Self {
        if count <= 16 {
            return self.first_of(&[byte; 16], count);
        }
        self.bytes.resize(self.bytes.len() + count, byte);
        self
    }

    /// Adds spaces up to `column` of the last line, which starts at `from` or later, and at least two.
    pub(super) fn pad_to_column(&mut self, from: usize, column: usize) -> &mut Self {
        const TAB_STOP: usize = 8;
        let (mut width, mut rest) = (0_usize, &self.bytes[from..]);
        let is_plain = |byte: &u8| (b' '..0x80).contains(byte);
        loop {
            let plain = rest.iter().position(|byte| !is_plain(byte)).unwrap_or(rest.len());
            width += plain;
            let [byte, ref after @ ..] = rest[plain..] else { break };
            rest = after;
            match byte {
                b'\t' => width = (width + 1).next_multiple_of(TAB_STOP),
                b'\n' => width = 0,
                ESCAPE if self.color => {
                    rest = rest.splitn(2, |&byte| byte == b'm').nth(1).unwrap_or_default();
                }
                // The later bytes of a UTF-8 character.
                0x80..0xC0 => {}
                _ => width += 1,
            }
        }
        self.fill(b' ', column.saturating_sub(width).max(2))
    }

    /// A byte as Lua's `\ddd`.
    pub fn decimal_escape(&mut self, byte: u8) -> &mut Self {
        self.str("\\").zero_padded(byte.into(), 3)
    }

    /// Bytes of the chunk, raw unless they are to be escaped.
    pub fn untrusted(&mut self, bytes: &[u8]) -> &mut Self {
        if !self.escape {
            self.bytes.extend_from_slice(bytes);
            return self;
        }
        self.escaped(bytes)
    }

    /// Bytes of the chunk, with all but printable ASCII as `\ddd`.
    pub fn escaped(&mut self, bytes: &[u8]) -> &mut Self {
        for &byte in bytes {
            match byte {
                b' '..=b'~' => self.bytes.push(byte),
                _ => _ = self.decimal_escape(byte),
            }
        }
        self
    }

    /// A name from the chunk as `%s` prints it, which is up to its first zero byte.
    pub fn name(&mut self, name: &[u8]) -> &mut Self {
        let (shown, ellipsis) = self.ration(name);
        self.untrusted(shown.split(|&byte| byte == 0).next().unwrap_or_default()).str(ellipsis)
    }

    /// A string as a Lua literal in printable ASCII, the way `luac` writes it.
    pub fn quoted(&mut self, string: &[u8]) -> &mut Self {
        let (shown, ellipsis) = self.ration(string);
        self.str("\"");
        let is_special = |&byte: &u8| IS_ESCAPED[usize::from(byte)];
        let mut rest = shown;
        while let Some(at) = rest.iter().position(is_special) {
            self.bytes.extend_from_slice(&rest[..at]);
            match rest[at] {
                byte @ (b'"' | b'\\') => self.bytes.extend([b'\\', byte]),
                byte @ 7..=13 => self.bytes.extend([b'\\', b"abtnvfr"[usize::from(byte - 7)]]),
                byte => _ = self.decimal_escape(byte),
            }
            rest = &rest[at + 1..];
        }
        self.bytes.extend_from_slice(rest);
        self.str("\"").str(ellipsis)
    }

    /// The part of a string to show, and what to write after it.
    ///
    /// The references repeat a string at each use, so a crafted chunk could ask for a listing as
    /// large as the square of its size. Past an allowance that no real program reaches, long
    /// strings are cut.
    fn ration<'s>(&mut self, string: &'s [u8]) -> (&'s [u8], &'static str) {
        if string.len() <= Self::SHORT {
            return (string, "");
        }
        match self.allowance.checked_sub(string.len()) {
            Some(left) => {
                self.allowance = left;
                (string, "")
            }
            None => (&string[..Self::SHORT], "..."),
        }
    }
}

/// The characters of `value` in decimal.
fn width_of(value: i64) -> usize {
    usize::from(value < 0) + 1 + (value.unsigned_abs() | 1).ilog10() as usize
}

impl core::fmt::Write for Text {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        self.str(text);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use alloc::format;

    use super::*;

    #[test]
    fn integers_are_written_as_core_writes_them() {
        let near_powers = (0..19).flat_map(|power| [-1, 0, 1].map(|by| 10_i64.pow(power) + by));
        // Each half of the word takes every value.
        let halves = (0..10_000).flat_map(|half| [half, half * 10_000 + 9_999 - half]);
        for value in near_powers.chain(halves).flat_map(|it| [it, -it]).chain([i64::MIN, i64::MAX])
        {
            let mut text = Text::new(false, false, 0);
            text.int(value).str(" ").right_aligned(value, 20).str(" ").zero_padded(value, 5);
            assert_eq!(text.as_bytes(), format!("{value} {value:20} {value:05}").as_bytes());
        }
    }
}
