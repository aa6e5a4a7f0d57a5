//! The text file in which users write an opcode map.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use format_core::OpcodeMap;

use crate::Format;

/// Reads an opcode map from the bytes of a text file, in UTF-8 or UTF-16.
///
/// Each line gives a stored number and the stock name of its opcode. `* = stock` says that the
/// opcodes which are not listed keep their numbers. `#`, `--`, `//` and `;` start a comment.
///
/// ```
/// let map = luachunk::parse_opcode_map(b"# Two opcodes trade places.\n0 = LOADK\n0x01 = move\n* = stock")?;
/// assert_eq!(map.name(1), Some("MOVE"));
///
/// let error = luachunk::parse_opcode_map(b"0 = LOADK\n1 = MOOVE").unwrap_err();
/// assert_eq!(error.line(), 2);
/// # Ok::<(), luachunk::OpcodeMapError>(())
/// ```
pub fn parse_opcode_map(file: &[u8]) -> Result<OpcodeMap, OpcodeMapError> {
    let text = decode(file).replace("\r\n", "\n");
    let mut entries: Vec<(usize, u8, &str)> = Vec::new();
    let mut rest_is_stock = false;
    for (line, content) in (1..).zip(text.split(['\n', '\r'])) {
        let mistake = |mistake| OpcodeMapError { line, mistake };
        match parse_line(content).map_err(mistake)? {
            Line::Blank => {}
            Line::RestIsStock => rest_is_stock = true,
            Line::Entry(number, name) => {
                let clashes = |other: &&(usize, u8, &str)| other.1 == number || other.2 == name;
                if let Some(&(first_line, other, _)) = entries.iter().find(clashes) {
                    let what = if other == number { number.to_string() } else { name.into() };
                    return Err(mistake(Mistake::Repeated { what, first_line }));
                }
                entries.push((line, number, name));
            }
        }
    }
    if entries.is_empty() && !rest_is_stock {
        return Err(OpcodeMapError { line: 1, mistake: Mistake::Empty });
    }
    let map = if rest_is_stock { OpcodeMap::stock() } else { OpcodeMap::new() };
    Ok(entries.into_iter().fold(map, |map, (_, number, name)| map.with(number, name)))
}

/// Without a byte-order mark, UTF-16 shows by the zero half of its first character.
fn decode(file: &[u8]) -> String {
    let unit = match file {
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(file).into_owned(),
    };
    let units = file.chunks(2).map(|pair| pair.try_into().map_or(0xFFFD, unit));
    char::decode_utf16(units).map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

enum Line {
    Blank,
    RestIsStock,
    Entry(u8, &'static str),
}

fn parse_line(line: &str) -> Result<Line, Mistake> {
    let comment = ["#", "--", "//", ";"].iter().filter_map(|mark| line.find(mark)).min();
    // Joined files have marks in the middle, and DOS editors end a file with Ctrl-Z.
    let separates =
        |c: char| c.is_whitespace() || matches!(c, '=' | ':' | ',' | '\u{FEFF}' | '\x1A');
    let mut words =
        line[..comment.unwrap_or(line.len())].split(separates).filter(|w| !w.is_empty());
    let is_numeric = |word: &str| word.starts_with(|c: char| c.is_ascii_digit() || c == '-');
    match (words.next(), words.next(), words.next()) {
        (None, ..) => Ok(Line::Blank),
        (Some("*"), Some(word), None) if word.eq_ignore_ascii_case("stock") => {
            Ok(Line::RestIsStock)
        }
        (Some(number), Some(name), None) | (Some(name), Some(number), None)
            if is_numeric(number) && !is_numeric(name) =>
        {
            Ok(Line::Entry(parse_number(number)?, stock_name(name)?))
        }
        _ => Err(Mistake::Shape),
    }
}

fn parse_number(word: &str) -> Result<u8, Mistake> {
    let hex = word.strip_prefix("0x").or(word.strip_prefix("0X"));
    hex.map_or(word.parse(), |digits| u8::from_str_radix(digits, 16))
        .map_err(|_| Mistake::Number(shown(word)))
}

/// The name of an opcode of any dialect, perhaps with the prefix that it has in that dialect's C.
fn stock_name(word: &str) -> Result<&'static str, Mistake> {
    let is_prefix =
        |prefix: &str| ["OP", "LOP", "BC"].iter().any(|p| p.eq_ignore_ascii_case(prefix));
    let name = word.split_once('_').filter(|(prefix, _)| is_prefix(prefix)).map_or(word, |s| s.1);
    let mut versions = Format::ALL.iter().flat_map(|format| format.versions());
    versions
        .find_map(|version| version.opcode(name)?.name())
        .ok_or_else(|| Mistake::Name(shown(word)))
}

fn shown(word: &str) -> String {
    word.chars().take(40).flat_map(char::escape_default).collect()
}

/// A mistake in the text of an opcode map. It prints as one sentence that names the line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OpcodeMapError {
    line: usize,
    mistake: Mistake,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Mistake {
    Empty,
    Shape,
    Number(String),
    Name(String),
    Repeated { what: String, first_line: usize },
}

impl OpcodeMapError {
    /// The line of the mistake, from 1.
    pub fn line(&self) -> usize {
        self.line
    }
}

impl fmt::Display for OpcodeMapError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: ", self.line)?;
        match &self.mistake {
            Mistake::Empty => write!(f, "the map names no opcode; write lines such as `0 = MOVE`"),
            Mistake::Shape => {
                write!(f, "expected a number and a name, such as `0 = MOVE`, or `* = stock`")
            }
            Mistake::Number(word) => write!(f, "`{word}` is not a number from 0 to 255"),
            Mistake::Name(word) => write!(f, "`{word}` is not an opcode of Lua, LuaJIT or Luau"),
            Mistake::Repeated { what, first_line } => {
                write!(f, "{what} is already mapped on line {first_line}")
            }
        }
    }
}

impl core::error::Error for OpcodeMapError {}
