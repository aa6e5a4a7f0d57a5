//! The one checked pass over a chunk. It follows `lj_bcread` in lj_bcread.c.

mod automaton;
pub(crate) mod constant;
pub(crate) mod debug;
mod entry;
mod function;
mod header;
mod index;

use core::cell::RefCell;

use format_core::code::Numbering;
use format_core::input::{Settings, Window};
use format_core::opcode::OpcodeTable;
use format_core::{Error, ErrorKind};

pub(crate) use entry::Entry;
pub(crate) use header::Header;
pub(crate) use index::Index;

use crate::{Chunk, SIGNATURE, Version, opcode};

/// Reads the chunk at `settings.start`, as `version` if one is given.
#[inline(always)]
pub fn read<'a>(
    input: &'a [u8],
    settings: &Settings<'_>,
    version: Option<Version>,
) -> Result<Chunk<'a>, Error> {
    let window = Window::new(input, settings);
    if !settings.any_signature {
        header::check_signature(&window, settings)?;
    }
    settings.read_past_signature(
        input,
        SIGNATURE,
        |chunk: &Chunk<'_>| chunk.bytes().len(),
        #[inline(always)]
        |signature| read_after(signature, window, settings, version),
    )
}

#[inline(always)]
fn read_after<'a>(
    signature: usize,
    window: Window<'a>,
    settings: &Settings<'_>,
    version: Option<Version>,
) -> Result<Chunk<'a>, Error> {
    let number = header::version_byte(&window, signature, settings)?;
    let version = match version.or(Version::new(number)) {
        Some(version) => version,
        None => private_version(number, signature, window, settings)?,
    };
    read_as(version, signature, window, settings)
}

/// Most private builds keep the container, which is the same in both versions, so the code decides.
/// A number below those for private use may be a future LuaJIT's, and needs the caller's word.
#[cold]
#[inline(never)]
fn private_version(
    number: u8,
    signature: usize,
    window: Window<'_>,
    settings: &Settings<'_>,
) -> Result<Version, Error> {
    let unreadable = header::unreadable_version(number, window.start() + signature);
    if number < header::FIRST_PRIVATE_VERSION && !settings.any_signature {
        return Err(unreadable);
    }
    let read = |version| read_as(version, signature, window, settings);
    let chunk = read(Version::V2).map_err(|error| match error.kind() {
        ErrorKind::OpcodeMap => error,
        _ => unreadable.with_needed_len(error.needed_len()),
    })?;
    if settings.map_unless_multiplied().is_some() || chunk.has_two_slot_frames() {
        return Ok(Version::V2);
    }
    let misfits = |chunk: &Chunk<'_>| -> (bool, usize) {
        let misfits = chunk.functions().map(|f| f.code_under(chunk.opcodes()).misfits(u32::MAX).0);
        (chunk.numbering.is_unknown(), if chunk.numbering.is_unknown() { 0 } else { misfits.sum() })
    };
    let is_older = read(Version::V1).is_ok_and(|older| misfits(&older) < misfits(&chunk));
    Ok(if is_older { Version::V1 } else { Version::V2 })
}

#[inline(always)]
fn read_as<'a>(
    version: Version,
    signature: usize,
    window: Window<'a>,
    settings: &Settings<'_>,
) -> Result<Chunk<'a>, Error> {
    let (rest, header) = header::header(&window, signature, settings, version)?;
    let numbering = Numbering::Stock(stock_opcodes(&header));
    let mut chunk = Chunk {
        window,
        header,
        index: Index::blank(&settings.limits),
        numbering,
        anomalies: Default::default(),
    };
    fill(&mut chunk, rest, settings)?;
    Ok(chunk)
}

#[inline]
fn stock_opcodes(header: &Header<'_>) -> &'static OpcodeTable {
    opcode::stock(header.version, header.has_two_slot_frames())
}

/// Fills the chunk in place: its index is too large to move about.
#[inline(never)]
fn fill<'a>(chunk: &mut Chunk<'a>, rest: &'a [u8], settings: &Settings<'_>) -> Result<(), Error> {
    let Chunk { window, header, .. } = *chunk;
    let log = RefCell::default();
    let name_len = header.name.map_or(0, <[u8]>::len);
    let signature_len = usize::from(header.signature_len);
    let is_short = window.position(rest) as usize - signature_len - name_len <= 6;
    if !is_short || window.bytes.get(signature_len) != Some(&header.version.number()) {
        header::note_anomalies(&header, &window, &log);
    }
    let (rest, ()) = (chunk.index.fill(rest, &window, &header, &settings.limits, &log))
        .map_err(|failure| window.error(failure, &settings.limits))?;
    chunk.anomalies = log.into_inner();
    chunk.window.close(window.position(rest));

    let (stock, count) = (stock_opcodes(&header), chunk.index.entries.len() as u32);
    chunk.numbering = match settings.map_unless_multiplied() {
        Some(map) => Numbering::custom(stock, map, window.start())?,
        None => Numbering::detect(stock, None, count, count - 1, |id, table| {
            chunk.indexed(id).code_under(table)
        }),
    };
    Ok(())
}
