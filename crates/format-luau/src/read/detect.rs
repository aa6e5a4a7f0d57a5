//! Telling a chunk from other data. Luau has no signature, so only its structure can.

use format_core::input::Settings;
use format_core::opcode::OpcodeTable;
use format_core::{Error, ErrorKind, Field};

use super::chunk::leading_strings;
use super::{compile_error, numbering, quirks, set_dialect, unsupported};
use crate::version::Dialect;
use crate::{Chunk, Function, Version};

/// Like [`read`](super::read), if the input is convincingly Luau, whole or damaged. Anything else
/// is [`ErrorKind::Unrecognized`], with `needed_len` if more input could change the verdict.
#[inline]
pub fn detect(chunk: &mut Chunk<'_>, settings: &Settings<'_>) -> Result<(), Error> {
    match known_dialect(chunk.window.bytes) {
        Some(dialect) => recognise(chunk, dialect, settings),
        None => Err(without_known_version(chunk, settings)),
    }
}

/// Text never gets past this: where a version is white space or `d`, a control byte must follow.
#[inline]
fn known_dialect(bytes: &[u8]) -> Option<Dialect> {
    let &[number, types] = bytes.first_chunk()?;
    let version = Version::new(number)?;
    match types {
        _ if !version.has_types() => Some(Dialect::usual(version, 0)),
        1..=Dialect::NEWEST_TYPES => Some(Dialect::usual(version, types)),
        _ => None,
    }
}

#[inline(never)]
fn recognise(
    chunk: &mut Chunk<'_>,
    dialect: Dialect,
    settings: &Settings<'_>,
) -> Result<(), Error> {
    set_dialect(chunk, dialect);
    if let Err(error) = quirks::read_best(chunk, &settings.limits) {
        return Err(damaged_or_foreign(chunk, error));
    }
    let numbered = numbering::choose(chunk, settings.opcode_map);
    let has_known_opcodes = settings.opcode_map.is_none() && !chunk.numbering.is_unknown();
    if has_known_opcodes && is_main_shaped(chunk.main()) || has_other_marks(chunk) {
        // Returned as it is, a success would be copied whole.
        numbered?;
        Ok(())
    } else {
        Err(unrecognized(chunk.offset(), chunk.anomalies.rivals.needed_len()))
    }
}

/// For a whole chunk whose main function or numbering is not the usual one. The machine runs any
/// header and ignores dead code, so each of these is enough alone.
#[cold]
fn has_other_marks(chunk: &Chunk<'_>) -> bool {
    let (main, is_all) = (chunk.main(), chunk.trailing() == 0);
    chunk.anomalies().is_empty() && is_main_shaped(main) && (is_all || chunk.strings().len() >= 2)
        || is_plausible(main, chunk)
        || main.word_count() >= 2 && has_names(chunk, if is_all { 1 } else { 2 })
        || is_all && numberings(chunk).iter().any(|table| main.code_under(table).can_finish())
}

fn numberings<'c>(chunk: &'c Chunk<'_>) -> [&'c OpcodeTable; 3] {
    [chunk.opcodes(), &chunk.tables.stock, &chunk.tables.roblox]
}

/// Compilers make the main function variadic, so it holds at least PREPVARARGS and RETURN.
#[inline]
fn is_main_shaped(main: Function<'_, '_>) -> bool {
    matches!(main.header(), [_, 0, 0, 1..=255]) && main.word_count() >= 2
}

/// Whether a compiler could have written `function`, in a numbering that we know.
fn is_plausible(function: Function<'_, '_>, chunk: &Chunk<'_>) -> bool {
    let [frame_size, parameters, _, vararg] = function.header();
    parameters <= frame_size
        && vararg <= 1
        && numberings(chunk).iter().any(|table| function.code_under(table).passes_a_glance())
}

#[cold]
fn damaged_or_foreign(partial: &Chunk<'_>, error: Error) -> Error {
    if partial.functions().any(|function| is_plausible(function, partial)) || has_names(partial, 4)
    {
        error
    } else {
        // Noise that starts with a version passes for a table of huge strings. Following that with
        // nothing else to go by would make a scanner load all of one large file in a hundred.
        const FURTHEST: u64 = 16 << 20;
        let is_near = |needed: &u64| needed.saturating_sub(partial.offset() as u64) <= FURTHEST;
        unrecognized(partial.offset(), error.needed_len().filter(is_near))
    }
}

/// Whether the string table starts like a program's, however much of it is there.
fn has_names(chunk: &Chunk<'_>, enough: usize) -> bool {
    const SAMPLE: usize = 32;
    let strings = leading_strings(&chunk.window, chunk.dialect).take(SAMPLE);
    // The table holds no string twice, whereas other data often repeats itself.
    let mut names: smallvec::SmallVec<[&[u8]; SAMPLE]> = smallvec::SmallVec::new();
    let mut empty = 0;
    for string in strings {
        empty += usize::from(string.is_empty());
        if empty > 1 || names.contains(&string) {
            break;
        }
        if is_identifier(string) {
            names.push(string);
        }
    }
    names.len() >= enough
}

fn is_identifier(string: &[u8]) -> bool {
    string.first().is_some_and(|first| !first.is_ascii_digit())
        && string.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

/// A compile error, a chunk of a future version, or other data.
#[cold]
fn without_known_version(chunk: &mut Chunk<'_>, settings: &Settings<'_>) -> Error {
    let start = chunk.offset();
    let (dialect, field, number, offset) = match *chunk.window.bytes {
        [0, ref message @ ..] if is_compiler_message(message) => {
            return compile_error(message, start);
        }
        [number @ 15..=31, types @ 1..=7, ..] => {
            let types = types.min(Dialect::NEWEST_TYPES);
            (Dialect::usual(Version::NEWEST, types), Field::Version, number, start)
        }
        [number, ref rest @ ..] => match (Version::new(number), rest) {
            (Some(version), &[types @ 4..=7, ..]) => {
                let dialect = Dialect::usual(version, Dialect::NEWEST_TYPES);
                (dialect, Field::TypesVersion, types, start + 1)
            }
            (Some(_), []) => return unrecognized(start, Some(start as u64 + 2)),
            _ => return unrecognized(start, None),
        },
        [] => return unrecognized(start, None),
    };
    match recognise(chunk, dialect, &Settings { opcode_map: None, ..*settings }) {
        Ok(()) => unsupported(field, number, offset),
        Err(error) => unrecognized(start, error.needed_len()),
    }
}

/// The compiler leaves out the chunk's name and starts with `:LINE: `.
fn is_compiler_message(message: &[u8]) -> bool {
    let [b':', rest @ ..] = message else { return false };
    let digits = rest.iter().take(10).take_while(|byte| byte.is_ascii_digit()).count();
    digits > 0 && rest[digits..].starts_with(b": ")
}

#[cold]
fn unrecognized(offset: usize, needed_len: Option<u64>) -> Error {
    Error::new(ErrorKind::Unrecognized, Field::Version, offset).with_needed_len(needed_len)
}
