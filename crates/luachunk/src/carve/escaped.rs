//! The search for chunks written as Lua string literals.

use alloc::vec::Vec;

use memchr::memchr3_iter;

use super::attempt::{Attempt, Cursor, EscapedChunk, Hit};
use super::window::Window;
use super::{evidence, signature};
use crate::Format;

/// A candidate is an opening quote or, in text that has none, the first escape.
pub(super) fn find(window: &Window<'_, '_>, from: usize) -> Option<usize> {
    let starts = memchr3_iter(b'"', b'\'', b'\\', window.bytes.get(from..)?);
    starts.map(|at| from + at).find(|&at| format_at(window, at).is_some())
}

fn format_at(window: &Window<'_, '_>, at: usize) -> Option<Format> {
    /// Room for the longest escapes of a signature and a version.
    const GLIMPSE: usize = 64;
    let text = &window.bytes[at..];
    let mut literal = Literal::new(&text[..text.len().min(GLIMPSE)]);
    let first = literal.next()?;
    #[cfg(feature = "luau")]
    if first != 0x1B && literal.quote.is_some() && window.wanted.includes(Format::Luau) {
        return crate::detect::starts_like_luau(&[first, literal.next()?]).then_some(Format::Luau);
    }
    let mut head = [first, 0, 0, 0, 0, 0, 0, 0];
    for byte in head.iter_mut().skip(1).take_while(|_| first == 0x1B) {
        *byte = literal.next()?;
    }
    signature::format_of(window, &head)
}

pub(super) fn attempt<'a>(window: &Window<'a, '_>, cursor: &mut Cursor) -> Attempt<'a> {
    let at = cursor.at;
    let text = &window.bytes[at..];
    let text = &text[..text.len().min(window.max_size())];
    let start = Literal::new(text);
    let mut literal = start;
    let mut bytes: Vec<u8> = literal.by_ref().collect();
    // The literal may yet go on, or be joined to another.
    if window.is_partial && literal.rest.len() < LONGEST_JOIN && text.len() < window.max_size() {
        return Attempt::Needs(window.bytes.len() + 1);
    }
    let position = |literal: Literal<'_>| at + text.len() - literal.rest.len();
    // Going on after the literal, and not inside it, is what keeps this search linear.
    cursor.move_to(position(literal).max(at + 1), false);

    let length = format_at(window, at).and_then(|format| {
        let (wanted, readable) = (window.wanted, window.wanted.options.unmask(&bytes));
        let chunk = wanted.read(format, &readable, &wanted.settings(0, usize::MAX)).ok();
        Some(chunk.filter(|chunk| evidence::is_convincing(chunk))?.bytes().len())
    });
    let Some(length) = length else {
        return Attempt::Miss;
    };
    let mut end = start;
    end.by_ref().take(length).for_each(drop);
    let (offset, size) = (position(start), position(end) - position(start));
    bytes.truncate(length);
    // With no escape in it, it is a plain chunk that happens to follow a quote.
    if size == length {
        Attempt::Miss
    } else {
        Attempt::Hit(Hit::Escaped(EscapedChunk { offset, size, bytes }))
    }
}

/// The most text between two literals that `..` joins.
const LONGEST_JOIN: usize = 256;

/// The bytes that a short string literal stands for, as `read_string` in llex.c reads them.
#[derive(Clone, Copy)]
struct Literal<'a> {
    rest: &'a [u8],
    quote: Option<u8>,
}

impl<'a> Literal<'a> {
    fn new(text: &'a [u8]) -> Self {
        match *text {
            [quote @ (b'"' | b'\''), ref rest @ ..] => Self { rest, quote: Some(quote) },
            _ => Self { rest: text, quote: None },
        }
    }

    /// The literal that `..` joins to this one, which stands at its closing quote.
    fn joined(self) -> Option<Self> {
        let between = &self.rest[1..self.rest.len().min(LONGEST_JOIN)];
        let next = between.trim_ascii_start().strip_prefix(b"..")?.trim_ascii_start();
        let next = Self::new(&self.rest[1 + between.len() - next.len()..]);
        next.quote.map(|_| next)
    }
}

impl Iterator for Literal<'_> {
    type Item = u8;

    fn next(&mut self) -> Option<u8> {
        loop {
            let (byte, rest) = match *self.rest {
                [b'\\', b'z', ref rest @ ..] => {
                    self.rest = rest.trim_ascii_start();
                    continue;
                }
                [b'\\', ref rest @ ..] => escape(rest)?,
                [quote @ (b'"' | b'\''), ..] if self.quote.is_none_or(|own| own == quote) => {
                    *self = self.joined()?;
                    continue;
                }
                [] | [b'\n' | b'\r', ..] => return None,
                [byte, ref rest @ ..] => (byte, rest),
            };
            self.rest = rest;
            return Some(byte);
        }
    }
}

/// The escape after a backslash. Like Lua 5.1, it takes an unknown one for its letter.
fn escape(text: &[u8]) -> Option<(u8, &[u8])> {
    match *text {
        [b'0'..=b'9', ..] => number(text, 10, 3),
        [b'x', ref rest @ ..] => number(rest, 16, 2),
        // Above 127 this would be several bytes, which is no way to spell a chunk.
        [b'u', b'{', ref rest @ ..] => match number(rest, 16, 4)? {
            (byte @ ..0x80, [b'}', rest @ ..]) => Some((byte, rest)),
            _ => None,
        },
        [b'\r', b'\n', ref rest @ ..] | [b'\n', b'\r', ref rest @ ..] | [b'\r', ref rest @ ..] => {
            Some((b'\n', rest))
        }
        [letter, ref rest @ ..] => {
            let control = b"abtnvfr".iter().position(|&named| named == letter);
            Some((control.map_or(letter, |index| 7 + index as u8), rest))
        }
        [] => None,
    }
}

fn number(text: &[u8], radix: u32, most_digits: usize) -> Option<(u8, &[u8])> {
    let digits =
        text.iter().take(most_digits).map_while(|&digit| char::from(digit).to_digit(radix));
    let (count, value) =
        digits.fold((0, 0), |(count, value), digit| (count + 1, value * radix + digit));
    Some((u8::try_from(value).ok().filter(|_| count > 0)?, &text[count..]))
}
