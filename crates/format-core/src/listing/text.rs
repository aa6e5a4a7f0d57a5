//! A buffer of text, with the few conversions of C's `printf` that the references use.

use alloc::vec::Vec;

use crate::Opcode;

const ESCAPE: u8 = 0x1B;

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

    fn long_int(&mut self, value: i64) {
        // A copy of a known length needs no call, and nearly every operand, pc and line is short.
        let digit = |unit: i64| b'0' + (value / unit % 10) as u8;
        match value {
            10..100 => self.bytes.extend_from_slice(&[10, 1].map(digit)),
            100..1000 => self.bytes.extend_from_slice(&[100, 10, 1].map(digit)),
            _ => _ = self.str(itoa::Buffer::new().format(value)),
        }
    }

    pub fn unsigned(&mut self, value: u64) -> &mut Self {
        self.str(itoa::Buffer::new().format(value))
    }

    /// `%3d`, for a `width` of 3.
    pub fn right_aligned(&mut self, value: impl Into<i64>, width: usize) -> &mut Self {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(value.into());
        self.fill(b' ', width.saturating_sub(digits.len())).str(digits)
    }

    /// `%04d`, for a `width` of 4.
    pub fn zero_padded(&mut self, value: i64, width: usize) -> &mut Self {
        let mut buffer = itoa::Buffer::new();
        let (sign, digits) =
            (if value < 0 { "-" } else { "" }, buffer.format(value.unsigned_abs()));
        self.str(sign).fill(b'0', width.saturating_sub(sign.len() + digits.len())).str(digits)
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
        self.bytes.resize(self.bytes.len() + count, byte);
        self
    }

    /// Adds spaces up to `column` of the last line, and at least two.
    pub(super) fn pad_to_column(&mut self, column: usize) -> &mut Self {
        const TAB_STOP: usize = 8;
        let line = self.bytes.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
        let (mut width, mut in_sequence) = (0_usize, false);
        for &byte in line {
            match byte {
                _ if in_sequence => in_sequence = byte != b'm',
                ESCAPE if self.color => in_sequence = true,
                b'\t' => width = (width + 1).next_multiple_of(TAB_STOP),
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
        let is_special = |byte: &u8| !matches!(byte, b' '..=b'~') || matches!(byte, b'"' | b'\\');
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

impl core::fmt::Write for Text {
    fn write_str(&mut self, text: &str) -> core::fmt::Result {
        self.str(text);
        Ok(())
    }
}
