//! The one checked pass over a chunk, in the order of `loadsafe` in lvmload.cpp.

pub(crate) mod chunk;
pub(crate) mod constants;
pub(crate) mod debug;
mod detect;
pub(crate) mod function;
mod numbering;
mod quirks;
pub(crate) mod scope;
pub(crate) mod types;

use alloc::format;

use format_core::code::Numbering;
use format_core::input::{Settings, Window};
use format_core::parser::fault;
use format_core::{Error, ErrorKind, Field};
use smallvec::SmallVec;

use crate::version::Dialect;
use crate::{Chunk, Version};
pub use detect::detect;

/// All that the pass keeps. Positions count from the chunk's first byte.
#[derive(Clone, Default)]
pub(crate) struct Index {
    /// Where each string's length stands.
    pub(crate) strings: SmallVec<[u32; 64]>,
    pub(crate) functions: SmallVec<[function::Entry; 8]>,
    pub(crate) userdata_types: u32,
    pub(crate) userdata_type_count: u32,
    pub(crate) main: u32,
    /// The pass met a class shape, which may call for another reading.
    pub(crate) has_class: bool,
}

/// Fills an [`unread`] chunk from `settings.start`, as `version` if one is given.
pub fn read<'a>(
    chunk: &mut Chunk<'a>,
    _input: &'a [u8],
    settings: &Settings<'_>,
    version: Option<Version>,
) -> Result<(), Error> {
    set_dialect(chunk, header(&chunk.window, settings, version)?);
    quirks::read_best(chunk, &settings.limits)?;
    numbering::choose(chunk, settings.opcode_map)
}

/// A chunk for the pass to fill in place: its index is too large to move about.
#[inline(always)]
pub fn unread(window: Window<'_>) -> Chunk<'_> {
    unread_as(window, Dialect::usual(Version::NEWEST, Dialect::NEWEST_TYPES))
}

#[inline(always)]
fn unread_as(window: Window<'_>, dialect: Dialect) -> Chunk<'_> {
    let tables = crate::opcode::tables(dialect.version);
    let numbering = Numbering::Stock(&tables.stock);
    Chunk {
        window,
        dialect,
        tables,
        numbering,
        anomalies: Default::default(),
        index: Index::default(),
    }
}

#[inline(always)]
fn set_dialect(chunk: &mut Chunk<'_>, dialect: Dialect) {
    (chunk.dialect, chunk.tables) = (dialect, crate::opcode::tables(dialect.version));
    chunk.numbering = Numbering::Stock(&chunk.tables.stock);
}

#[inline]
fn header(
    window: &Window<'_>,
    settings: &Settings<'_>,
    version: Option<Version>,
) -> Result<Dialect, Error> {
    let start = window.start();
    let truncated = |at: u32, field| {
        window.error(fault(window.from(at), ErrorKind::Truncated, field), &settings.limits)
    };
    let version = match (window.bytes, version) {
        ([], _) if window.trailing() == 0 => {
            return Err(Error::new(ErrorKind::Empty, Field::Version, start));
        }
        ([], _) => return Err(truncated(0, Field::Version)),
        (_, Some(version)) => version,
        ([0, message @ ..], None) => return Err(compile_error(message, start)),
        (&[number, ..], None) => {
            Version::new(number).ok_or_else(|| unsupported(Field::Version, number, start))?
        }
    };
    match window.bytes.get(1) {
        _ if !version.has_types() => Ok(Dialect::usual(version, 0)),
        Some(&types @ 1..=Dialect::NEWEST_TYPES) => Ok(Dialect::usual(version, types)),
        Some(&types) => Err(unsupported(Field::TypesVersion, types, start + 1)),
        None => Err(truncated(1, Field::TypesVersion)),
    }
}

#[cold]
fn compile_error(message: &[u8], offset: usize) -> Error {
    Error::new(ErrorKind::CompileError, Field::Version, offset).with_detail(message)
}

#[cold]
fn unsupported(field: Field, number: u8, offset: usize) -> Error {
    let name = if field == Field::Version { "Luau bytecode" } else { "Luau types" };
    Error::new(ErrorKind::UnsupportedVersion, field, offset)
        .with_found(number.into())
        .with_detail(format!("{name} {number}"))
}
