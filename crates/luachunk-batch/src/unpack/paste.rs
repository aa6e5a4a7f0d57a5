//! A file that is one chunk written as text: base64, hex or Lua's escapes.

use base64::Engine;
use base64::engine::{GeneralPurpose, general_purpose::NO_PAD};
use luachunk::Status;

use crate::reading::Reading;
use crate::wrapper::Wrapper;

/// Some text, decoded as far as it goes.
pub(super) struct Paste {
    pub kind: Wrapper,
    pub bytes: Vec<u8>,
    /// Whether that was all of the text.
    is_whole: bool,
}

impl Paste {
    /// Ordinary text stops being any of these within a few words.
    pub(super) fn decode(text: &[u8]) -> Option<Self> {
        /// No chunk is shorter.
        const SHORTEST: usize = 12;
        let text = text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(text).trim_ascii_start();
        let (quote, text) = match text {
            [quote @ (b'"' | b'\''), rest @ ..] => (Some(*quote), rest),
            _ => (None, text),
        };
        let (kind, (bytes, rest)) = match text.first()? {
            b'\\' => (Wrapper::Escapes, unescape(text, quote)),
            _ => match unhex(text) {
                hex if hex.0.len() >= SHORTEST => (Wrapper::Hex, hex),
                _ => (Wrapper::Base64, unbase64(text)?),
            },
        };
        let is_whole = rest.iter().all(|it| it.is_ascii_whitespace() || b"=\"'".contains(it));
        (bytes.len() >= SHORTEST).then_some(Self { kind, bytes, is_whole })
    }

    /// Whether the bytes are a chunk or a wrapper, sound or not.
    pub(super) fn is_convincing(&self, reading: &Reading) -> bool {
        // Under a named format any data is a damaged chunk, so that counts only if it reads.
        Wrapper::signed(&self.bytes).is_some()
            || reading.options().parse(&self.bytes).is_ok()
            || luachunk::parse(&self.bytes).is_err_and(|error| {
                error.status() != Status::NotBytecode && (self.is_whole || self.bytes[0] == 0x1B)
            })
    }

    /// Whether more of the text could make it convincing.
    pub(super) fn may_convince(&self, reading: &Reading) -> bool {
        let parsed = reading.options().parse(&self.bytes);
        self.is_whole && parsed.is_err_and(|error| error.needed_len().is_some())
    }
}

/// The bytes, and the text that is left.
type Decoded<'t> = (Vec<u8>, &'t [u8]);

fn hex_pair(high: u8, low: u8) -> Option<u8> {
    Some((char::from(high).to_digit(16)? << 4 | char::from(low).to_digit(16)?) as u8)
}

/// Pairs of digits, perhaps each after `0x`, with any white space, commas or colons between.
fn unhex(mut text: &[u8]) -> Decoded<'_> {
    let mut bytes = Vec::new();
    loop {
        text = match text {
            [b'0', b'x' | b'X', rest @ ..] => rest,
            [b' ' | b'\t' | b'\r' | b'\n' | b',' | b':', rest @ ..] => rest,
            [high, low, rest @ ..] => match hex_pair(*high, *low) {
                Some(byte) => {
                    bytes.push(byte);
                    rest
                }
                None => return (bytes, text),
            },
            _ => return (bytes, &[]),
        };
    }
}

/// Either alphabet, with any white space, padded or not.
fn unbase64(text: &[u8]) -> Option<Decoded<'_>> {
    const ENGINE: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        NO_PAD.with_decode_allow_trailing_bits(true),
    );
    let belongs = |it: &u8| it.is_ascii_alphanumeric() || b"+/-_ \t\r\n".contains(it);
    let (text, rest) = text.split_at(text.iter().take_while(|it| belongs(it)).count());
    let letters = text.iter().filter(|it| !it.is_ascii_whitespace()).map(|&letter| match letter {
        b'-' => b'+',
        b'_' => b'/',
        _ => letter,
    });
    let mut letters: Vec<_> = letters.collect();
    if letters.len() % 4 == 1 {
        letters.pop();
    }
    Some((ENGINE.decode(letters).ok()?, rest))
}

/// The inside of a Lua string. A bare line break cannot be in one, and is taken for wrapping.
fn unescape(mut text: &[u8], quote: Option<u8>) -> Decoded<'_> {
    let mut bytes = Vec::new();
    loop {
        let (byte, length) = match *text {
            [] | [b'\\'] => return (bytes, &[]),
            [letter, ..] if Some(letter) == quote => return (bytes, text),
            [b'\r' | b'\n', ..] => (None, 1),
            [b'\\', b'z', ref rest @ ..] => (None, text.len() - rest.trim_ascii_start().len()),
            [b'\\', ref rest @ ..] => match escape(rest) {
                Some((byte, length)) => (Some(byte), 1 + length),
                // The first block of a file may end inside an escape.
                None => return (bytes, if rest.len() < 3 { &[] } else { text }),
            },
            [letter, ..] => (Some(letter), 1),
        };
        bytes.extend(byte);
        text = &text[length..];
    }
}

/// The byte that the text after a backslash stands for, and the length of that text.
fn escape(text: &[u8]) -> Option<(u8, usize)> {
    match *text {
        [b'0'..=b'9', ..] => {
            let length = text.iter().take(3).take_while(|it| it.is_ascii_digit()).count();
            let value = text[..length].iter().fold(0, |sum, it| 10 * sum + u32::from(it - b'0'));
            Some((value.try_into().ok()?, length))
        }
        [b'x', high, low, ..] => Some((hex_pair(high, low)?, 3)),
        [b'\r', b'\n', ..] => Some((b'\n', 2)),
        [letter, ..] => {
            let index = b"abfnrtv\\\"'\n".iter().position(|&it| it == letter)?;
            Some((b"\x07\x08\x0C\n\r\t\x0B\\\"'\n"[index], 1))
        }
        [] => None,
    }
}
