//! The numbers and names that every form of map is made of.

use alloc::string::String;

use super::error::{Mistake, OpcodeMapError};
use crate::Format;

#[derive(Clone, Copy)]
pub(super) enum Entry {
    Opcode(u8, &'static str),
    RestIsStock,
}

/// Takes an entry and its line.
pub(super) type Add<'a> = &'a mut dyn FnMut(usize, Entry) -> Result<(), OpcodeMapError>;

pub(super) const COMMENT_MARKS: [&str; 4] = ["#", "--", "//", ";"];

/// Joined files have marks in the middle, and DOS editors end a file with Ctrl-Z.
pub(super) fn is_blank(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{FEFF}' | '\u{200B}' | '\x1A')
}

pub(super) fn is_quote(letter: char) -> bool {
    matches!(letter, '"' | '\'' | '`' | '“' | '”' | '‘' | '’')
}

pub(super) fn is_numeric(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit() || c == '-')
}

/// A number and a name, in either order.
pub(super) fn entry(words: &[&str]) -> Result<Entry, Mistake> {
    match *words {
        ["*", word] if word.eq_ignore_ascii_case("stock") => Ok(Entry::RestIsStock),
        [digits, word] | [word, digits] if is_numeric(digits) && !is_numeric(word) => {
            Ok(Entry::Opcode(number(digits)?, name(word)?))
        }
        _ => Err(Mistake::Shape),
    }
}

pub(super) fn number(word: &str) -> Result<u8, Mistake> {
    let hex = word.strip_prefix("0x").or(word.strip_prefix("0X"));
    // Spreadsheets may write a whole number as `12.0`.
    let whole = word.strip_suffix(".0").or(word.strip_suffix(".00")).unwrap_or(word);
    hex.map_or(whole.parse(), |digits| u8::from_str_radix(digits, 16))
        .map_err(|_| Mistake::Number(shown(word)))
}

/// What follows the prefix that opcodes have in some dialect's C.
pub(super) fn without_prefix(word: &str) -> Option<&str> {
    let (prefix, rest) = word.split_once('_')?;
    ["OP", "LOP", "BC"].iter().any(|known| known.eq_ignore_ascii_case(prefix)).then_some(rest)
}

/// The name of an opcode of any dialect.
pub(super) fn name(word: &str) -> Result<&'static str, Mistake> {
    let name = without_prefix(word).unwrap_or(word);
    let mut versions = Format::ALL.iter().flat_map(|format| format.versions());
    versions
        .find_map(|version| version.opcode(name)?.name())
        .ok_or_else(|| Mistake::Name(shown(word)))
}

pub(super) fn shown(word: &str) -> String {
    word.chars().take(40).flat_map(char::escape_default).collect()
}
