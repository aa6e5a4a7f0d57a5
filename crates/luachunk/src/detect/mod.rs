//! Which format the input is in, and a verdict when it is in none.
//!
//! A sound chunk is parsed once. Everything else here runs only after that has failed.

mod foreign;
mod mangling;

use format_core::input::Settings;
use format_core::{Error, ErrorKind, Field};

use crate::{Chunk, Format, Options, Version};

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

pub(crate) fn read<'a>(input: &'a [u8], options: &Options<'_>) -> Result<Chunk<'a>, Error> {
    if options.format.is_some() {
        return read_named(input, options);
    }
    let settings = Settings { any_signature: false, ..options.settings };
    let format = signed_format(&input[settings.start..]);
    read_or_else(format, input, &settings, None, |error| read_on(input, options, error))
}

#[inline(never)]
fn read_named<'a>(input: &'a [u8], options: &Options<'_>) -> Result<Chunk<'a>, Error> {
    // A first line must not pass for part of a changed signature.
    let options = &options.at(past_first_line(input, options.settings.start));
    read_here(input, options).or_else(|error| read_on(input, options, error))
}

/// The format whose stock signature `bytes` start with.
#[inline]
pub(crate) fn signed_format(bytes: &[u8]) -> Option<Format> {
    match bytes {
        [0x1B, b'L', b'u', b'a', ..] | [0x1B, b'L', b'u'] => Some(Format::Lua),
        [0x1B, b'L', b'J', ..] => Some(Format::LuaJit),
        _ => None,
    }
}

/// Whether `bytes` start with a Luau version and, from version 4 on, a types version.
#[inline]
pub(crate) fn starts_like_luau(bytes: &[u8]) -> bool {
    matches!(bytes, [1..=3, ..] | [4..=14 | 100, 1..=3, ..])
}

/// Reads a chunk that starts exactly at the options' offset.
pub(crate) fn read_here<'a>(input: &'a [u8], options: &Options<'_>) -> Result<Chunk<'a>, Error> {
    let settings = Settings { any_signature: options.format.is_some(), ..options.settings };
    let format = options.format.or_else(|| signed_format(&input[settings.start..]));
    read_as(format, input, &settings, options.version)
}

/// Without a format, the input is read if it is convincingly Luau.
#[inline(never)]
pub(crate) fn read_as<'a>(
    format: Option<Format>,
    input: &'a [u8],
    settings: &Settings<'_>,
    version: Option<Version>,
) -> Result<Chunk<'a>, Error> {
    read_or_else(format, input, settings, version, Err)
}

/// Each arm calls `recover` itself, which saves a copy of the chunk and its inline index.
#[inline(always)]
fn read_or_else<'a>(
    format: Option<Format>,
    input: &'a [u8],
    settings: &Settings<'_>,
    version: Option<Version>,
    recover: impl FnOnce(Error) -> Result<Chunk<'a>, Error>,
) -> Result<Chunk<'a>, Error> {
    macro_rules! wrap {
        ($variant:ident, $result:expr) => {
            match $result {
                Ok(chunk) => Ok(Chunk::$variant(chunk)),
                Err(error) => recover(error),
            }
        };
    }
    macro_rules! read {
        ($reader:ident, $variant:ident) => {{
            #[allow(irrefutable_let_patterns)]
            let version =
                version.and_then(|v| if let Version::$variant(v) = v { Some(v) } else { None });
            wrap!($variant, $reader::read(input, settings, version))
        }};
    }
    let error = |kind| Error::new(kind, Field::Signature, settings.start);
    match format {
        #[cfg(feature = "lua5x")]
        Some(Format::Lua) => read!(format_lua5x, Lua),
        #[cfg(feature = "luajit")]
        Some(Format::LuaJit) => read!(format_luajit, LuaJit),
        #[cfg(feature = "luau")]
        Some(Format::Luau) => read!(format_luau, Luau),
        #[cfg(feature = "luau")]
        None => wrap!(Luau, format_luau::detect(input, settings)),
        #[cfg(not(feature = "luau"))]
        None => recover(error(ErrorKind::Unrecognized)),
        #[allow(unreachable_patterns)]
        Some(format) => {
            let feature = if format == Format::Lua { "lua5x" } else { format.name() };
            recover(error(ErrorKind::FormatDisabled).with_detail(feature))
        }
    }
}

/// Looks for the chunk past a first line, and otherwise for the cause of `error`.
#[cold]
fn read_on<'a>(input: &'a [u8], options: &Options<'_>, error: Error) -> Result<Chunk<'a>, Error> {
    let start = options.settings.start;
    let chunk_start = past_first_line(input, start);
    if chunk_start > start {
        let options = options.at(chunk_start);
        return read_here(input, &options).map_err(|error| explain(input, &options, error));
    }
    let past_line = first_line_len(&input[start..]).map(|length| start + length);
    if let Some(past_line) = past_line.filter(|&past_line| past_line > start)
        && options.format.is_some()
        && let Ok(chunk) = read_here(input, &options.at(past_line))
    {
        return Ok(chunk);
    }
    let error = explain(input, options, error);
    // The input may end in the first line, or too soon after it to show a signature.
    if past_line.is_none_or(|past_line| b"\x1bL".starts_with(&input[past_line..])) {
        return Err(error.with_needed_len(Some(input.len() as u64 + 1)));
    }
    Err(error)
}

/// The start of the stock signature that follows a first line, or else `start`.
fn past_first_line(input: &[u8], start: usize) -> usize {
    let past_line = first_line_len(&input[start..]).map(|length| start + length);
    past_line.filter(|&past_line| signed_format(&input[past_line..]).is_some()).unwrap_or(start)
}

/// What `luaL_loadfilex` skips: a UTF-8 mark, and a line that starts with `#`.
fn first_line_len(bytes: &[u8]) -> Option<usize> {
    let mark = if bytes.starts_with(UTF8_MARK) { UTF8_MARK.len() } else { 0 };
    match bytes.get(mark) {
        Some(b'#') => memchr::memchr(b'\n', bytes).map(|end| end + 1),
        _ => Some(mark),
    }
}

fn explain(input: &[u8], options: &Options<'_>, error: Error) -> Error {
    let error = mangling::explain(input, options, error);
    if error.kind() == ErrorKind::Unrecognized {
        return foreign::verdict(input, options, error.needed_len());
    }
    // Under a named format every file fails somehow. Text deserves its own verdict even then.
    let (start, named) = (options.settings.start, options.format.is_some());
    let blames_the_chunk =
        named && !matches!(error.kind(), ErrorKind::CompileError | ErrorKind::Utf16);
    foreign::empty_or_text(&input[start..], start).filter(|_| blames_the_chunk).unwrap_or(error)
}
