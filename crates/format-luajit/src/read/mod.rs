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
use format_core::input::{AnomalyLog, Settings, Window};
use format_core::opcode::OpcodeTable;
use format_core::{Error, ErrorKind};

pub(crate) use entry::Entry;
pub(crate) use header::Header;
pub(crate) use index::Index;

use crate::{Chunk, SIGNATURE, Version, opcode};

/// A chunk for the pass to fill in place: its index is too large to move about.
#[inline(always)]
pub fn unread(window: Window<'_>) -> Chunk<'_> {
    Chunk {
        window,
        header: Header::ANY,
        index: Index::default(),
        numbering: Numbering::Stock(stock_opcodes(&Header::ANY)),
        anomalies: Default::default(),
    }
}

/// Fills an [`unread`] chunk from `settings.start`, as `version` if one is given.
#[inline(never)]
pub fn read<'a>(
    chunk: &mut Chunk<'a>,
    input: &'a [u8],
    settings: &Settings<'_>,
    version: Option<Version>,
) -> Result<(), Error> {
    if settings.any_signature {
        let read = |signature, chunk: &mut _| read_past(signature, chunk, settings, version);
        return settings.read_past_any_signature(
            chunk,
            input,
            SIGNATURE,
            |it| (it.bytes().len(), &mut it.anomalies),
            &read,
        );
    }
    header::check_signature(&chunk.window, settings)?;
    read_past(SIGNATURE.len(), chunk, settings, version)
}

#[inline(always)]
fn read_past(
    signature: usize,
    chunk: &mut Chunk<'_>,
    settings: &Settings<'_>,
    version: Option<Version>,
) -> Result<(), Error> {
    let number = header::version_byte(&chunk.window, signature, settings)?;
    let version = match version.or(Version::new(number)) {
        Some(version) => version,
        None => private_version(number, signature, chunk.window, settings)?,
    };
    fill(chunk, version, signature, settings)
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
    let read = |version| {
        let mut chunk = unread(window);
        fill(&mut chunk, version, signature, settings).map(|()| chunk)
    };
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

#[inline]
fn stock_opcodes(header: &Header<'_>) -> &'static OpcodeTable {
    opcode::stock(header.version, header.has_two_slot_frames())
}

#[inline(never)]
fn fill(
    chunk: &mut Chunk<'_>,
    version: Version,
    signature: usize,
    settings: &Settings<'_>,
) -> Result<(), Error> {
    let Chunk { ref window, ref mut index, .. } = *chunk;
    let (rest, header) = header::header(window, signature, settings, version)?;
    let (mut log, stock) = (RefCell::<AnomalyLog>::default(), stock_opcodes(&header));
    log.get_mut().is_trial = settings.is_trial;
    (chunk.header, chunk.numbering) = (header, Numbering::Stock(stock));
    let name_len = header.name.map_or(0, <[u8]>::len);
    let is_short = window.position(rest) as usize - signature - name_len <= 6;
    if !is_short || window.bytes.get(signature) != Some(&version.number()) {
        header::note_anomalies(&chunk.header, window, &log);
    }
    let (rest, ()) = (index.fill(rest, window, &header, &settings.limits, &log))
        .map_err(|failure| window.error(failure, &settings.limits))?;
    chunk.anomalies.take_over(log.into_inner());
    chunk.window.close(window.position(rest));

    let count = chunk.index.entries.len() as u32;
    let code = |id, table| chunk.indexed(id).code_under(table);
    if let Some(map) = settings.map_unless_multiplied() {
        chunk.numbering = Numbering::custom(stock, map, chunk.offset())?;
    } else if let Some(numbering) = Numbering::detect(stock, None, count, count - 1, code) {
        chunk.numbering = numbering;
    }
    Ok(())
}
