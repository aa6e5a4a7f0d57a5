//! The inside of a JSON string.

use crate::text::{is_hidden, plain_len};

/// Appends `text`, escaping what JSON demands and also what could steer a terminal.
pub(super) fn append(out: &mut Vec<u8>, text: &str) {
    let (bytes, mut start) = (text.as_bytes(), 0);
    loop {
        let at = start + plain_len(&bytes[start..]);
        out.extend_from_slice(&bytes[start..at]);
        start = at + 1;
        let short = match bytes.get(at) {
            None => return,
            Some(&byte @ (b'"' | b'\\')) => byte,
            Some(b'\x08') => b'b',
            Some(b'\x0C') => b'f',
            Some(b'\n') => b'n',
            Some(b'\r') => b'r',
            Some(b'\t') => b't',
            Some(_) => {
                start = text.len() - append_unusual(out, &text[at..]).len();
                continue;
            }
        };
        out.extend_from_slice(&[b'\\', short]);
    }
}

/// Appends a control character, or a run of characters outside ASCII, and gives the rest.
fn append_unusual<'t>(out: &mut Vec<u8>, text: &'t str) -> &'t str {
    let mut letters = text.chars();
    if let Some(letter) = letters.next().filter(|&letter| is_hidden(letter)) {
        let digit = |shift: usize| b"0123456789abcdef"[letter as usize >> shift & 15];
        out.extend_from_slice(&[b'\\', b'u', digit(12), digit(8), digit(4), digit(0)]);
        return letters.as_str();
    }
    let (run, rest) =
        text.split_at(text.find(|it: char| it.is_ascii() || is_hidden(it)).unwrap_or(text.len()));
    out.extend_from_slice(run.as_bytes());
    rest
}
