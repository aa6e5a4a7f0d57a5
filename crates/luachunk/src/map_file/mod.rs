//! The text files in which users keep an opcode map.

mod error;
mod lists;
mod rows;
mod words;

use alloc::string::{String, ToString};
use alloc::vec::Vec;

use format_core::OpcodeMap;

use error::Mistake;
pub use error::OpcodeMapError;
use words::Entry;

/// Reads an opcode map from the bytes of a text file, in UTF-8 or UTF-16.
///
/// Each line gives a stored number and the stock name of its opcode. `* = stock` says that the
/// opcodes which are not listed keep their numbers. `#`, `--`, `//` and `;` start a comment.
/// It also reads the `.op` lines of unluac, a table with a header row, JSON, and a C `enum`.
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
    let text = decode(file).replace("\r\n", "\n").replace('\r', "\n");
    // The fence of a Markdown block, from a thread that the map was copied out of.
    let lines = text.split('\n').map(|line| if line.starts_with("```") { "" } else { line });
    let text = lines.collect::<Vec<_>>().join("\n");
    let mut entries: Vec<(usize, u8, &str)> = Vec::new();
    let mut rest_is_stock = false;
    let mut add = |line, entry| {
        let Entry::Opcode(number, name) = entry else {
            rest_is_stock = true;
            return Ok(());
        };
        let clashes = |other: &&(usize, u8, &str)| other.1 == number || other.2 == name;
        if let Some(&(first_line, other, _)) = entries.iter().find(clashes) {
            let what = if other == number { number.to_string() } else { name.into() };
            return Err(Mistake::Repeated { what, first_line }.at(line));
        }
        entries.push((line, number, name));
        Ok(())
    };
    lists::read(&text, &mut add).unwrap_or_else(|| rows::read(&text, &mut add))?;
    if entries.is_empty() && !rest_is_stock {
        return Err(Mistake::Empty.at(1));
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
