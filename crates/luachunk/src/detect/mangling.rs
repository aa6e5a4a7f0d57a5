//! Recognises chunks that were handled as text.
//!
//! From Lua 5.2 on, the header's check bytes show most of this. The other formats have none, so
//! the change is undone, and a chunk that then reads is the proof.

use alloc::vec::Vec;

use format_core::{Error, ErrorKind, Field, Status};
use memchr::{memchr, memchr_iter, memmem};

use super::reading::{in_slot, read, signed_format, starts_like_luau};
use crate::Options;

/// Gives the cause of `error` if it was such handling, and otherwise `error`.
pub(super) fn explain(input: &[u8], options: &Options<'_>, error: Error) -> Error {
    let start = options.settings.start;
    let bytes = &input[start..];
    let bytes = &bytes[..bytes.len().min(options.settings.limits.max_size())];
    let found = |kind, offset| Error::new(kind, Field::Functions, start + offset);
    if is_utf16_chunk(bytes) {
        return found(ErrorKind::Utf16, 0);
    }
    let suspect = match error.kind() {
        ErrorKind::LineEndings | ErrorKind::Utf8 => false,
        ErrorKind::Unrecognized => {
            let is_luau = matches!(bytes, [b'\r', b'\n', 1..=3, ..]) || starts_like_luau(bytes);
            is_luau && shows_a_change(bytes)
        }
        _ => error.status() == Status::Damaged,
    };
    if !suspect {
        return error;
    }
    let text = as_utf8(bytes);
    if error.status() == Status::Damaged
        && let Some(offset) = text.and_then(|text| text.find(char::REPLACEMENT_CHARACTER))
    {
        return found(ErrorKind::Utf8, offset);
    }
    let undone = [
        (ErrorKind::LineEndings, without_carriage_returns(bytes)),
        (ErrorKind::Utf8, text.and_then(as_latin1)),
    ];
    let mut needed_len = error.needed_len();
    for (kind, undone) in undone {
        let Some((offset, original)) = undone else { continue };
        match in_slot(|slot| read(slot, &original, &options.at(0))) {
            Ok(_) => return found(kind, offset),
            Err(other) => {
                let longer = other.needed_len().map(|length| length.max(input.len() as u64 + 1));
                needed_len = [needed_len, longer].into_iter().flatten().min();
            }
        }
    }
    error.with_needed_len(needed_len)
}

/// Whether the start shows either change. If Luau's first strings were whole, it would be recognised.
/// So other files, of which one in sixty starts as Luau does, need not be read to their ends.
fn shows_a_change(bytes: &[u8]) -> bool {
    const SAMPLE: usize = 4096;
    let sample = &bytes[..bytes.len().min(SAMPLE)];
    let mut feeds = memchr_iter(b'\n', sample).peekable();
    feeds.peek().is_some() && feeds.all(|at| sample[..at].ends_with(b"\r"))
        || as_utf8(sample).is_some_and(|text| !text.is_ascii())
}

fn is_utf16_chunk(bytes: &[u8]) -> bool {
    let unmarked = bytes.strip_prefix(b"\xFF\xFE").or(bytes.strip_prefix(b"\xFE\xFF"));
    let narrowed = match *unmarked.unwrap_or(bytes) {
        [a, 0, b, 0, c, 0, d, 0, ..] | [0, a, 0, b, 0, c, 0, d, ..] => [a, b, c, d],
        // Luau's third byte is a count, which a code page may turn into any character.
        [a, 0, b, 0, ..] | [0, a, 0, b, ..] => [a, b, 0, 0],
        _ => return false,
    };
    let is_luau = unmarked.is_some() && narrowed[0] > 3 && starts_like_luau(&narrowed);
    is_luau || signed_format(&narrowed).is_some()
}

/// Bytecode is hardly ever valid UTF-8. The input may be a file's first block, cut anywhere.
fn as_utf8(bytes: &[u8]) -> Option<&str> {
    match core::str::from_utf8(bytes) {
        Err(error) if error.error_len().is_none() => as_utf8(&bytes[..error.valid_up_to()]),
        result => result.ok(),
    }
}

/// Undoes LF to CRLF, and gives the place of the first change.
fn without_carriage_returns(bytes: &[u8]) -> Option<(usize, Vec<u8>)> {
    let first = memchr(b'\n', bytes)?.checked_sub(1).filter(|&first| bytes[first] == b'\r')?;
    let (mut original, mut kept) = (Vec::with_capacity(bytes.len()), 0);
    for position in memmem::find_iter(bytes, b"\r\n") {
        original.extend_from_slice(&bytes[kept..position]);
        kept = position + 1;
    }
    original.extend_from_slice(&bytes[kept..]);
    Some((first, original))
}

/// Undoes Latin-1 to UTF-8, and gives the place of the first change.
fn as_latin1(text: &str) -> Option<(usize, Vec<u8>)> {
    let first = text.find(|letter: char| !letter.is_ascii())?;
    Some((first, text.chars().map(|letter| u8::try_from(letter).ok()).collect::<Option<_>>()?))
}
