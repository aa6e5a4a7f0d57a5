//! The inside of a JSON string.

use std::fmt;

use crate::text::{is_hidden, is_plain, plain_len};

/// Appends `text`, escaping what JSON demands and also what could steer a terminal.
fn append(out: &mut Vec<u8>, text: &str) {
    if is_plain(text.as_bytes()) {
        out.extend_from_slice(text.as_bytes());
    } else {
        append_escaped(out, text);
    }
}

pub(super) fn append_escaped(out: &mut Vec<u8>, mut text: &str) {
    loop {
        let (plain, rest) = text.split_at(plain_len(text.as_bytes()));
        out.extend_from_slice(plain.as_bytes());
        let mut letters = rest.chars();
        match letters.next() {
            None => return,
            Some('"') => out.extend_from_slice(b"\\\""),
            Some('\\') => out.extend_from_slice(b"\\\\"),
            Some('\x08') => out.extend_from_slice(b"\\b"),
            Some('\x0C') => out.extend_from_slice(b"\\f"),
            Some('\n') => out.extend_from_slice(b"\\n"),
            Some('\r') => out.extend_from_slice(b"\\r"),
            Some('\t') => out.extend_from_slice(b"\\t"),
            Some(letter) if is_hidden(letter) => {
                let digit = |shift: usize| b"0123456789abcdef"[letter as usize >> shift & 15];
                out.extend_from_slice(&[b'\\', b'u', digit(12), digit(8), digit(4), digit(0)]);
            }
            Some(letter) => out.extend_from_slice(&rest.as_bytes()[..letter.len_utf8()]),
        }
        text = letters.as_str();
    }
}

/// Escapes what is formatted into it.
pub(super) struct Escaping<'e>(pub &'e mut Vec<u8>);

impl fmt::Write for Escaping<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        append(self.0, text);
        Ok(())
    }
}
