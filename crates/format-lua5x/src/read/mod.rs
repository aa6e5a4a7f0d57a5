//! The one checked pass, which follows each version's `lundump.c`.

mod cursor;
mod entries;
mod functions;
pub(crate) mod header;
pub(crate) mod index;
mod parts;
pub(crate) mod usual;
pub(crate) mod values;

use alloc::vec::Vec;

use format_core::code::Numbering;
use format_core::input::{Rivals, Settings, Window};
use format_core::{AnomalyKind, Error, ErrorKind, Field};

use self::header::SIGNATURE;
use self::usual::Usual;
use crate::vendor::{self, xiaomi};
use crate::{Chunk, Layout, Version};

/// Fills an [`unread`] chunk from `settings.start`, as `version` if one is given.
#[inline(never)]
pub fn read<'a>(
    chunk: &mut Chunk<'a>,
    input: &'a [u8],
    settings: &Settings<'_>,
    version: Option<Version>,
) -> Result<(), Error> {
    let window = chunk.window;
    let at_start = |kind| Err(Error::new(kind, Field::Signature, window.start()));
    if window.bytes.starts_with(SIGNATURE) && !settings.any_signature {
        read_past(SIGNATURE.len(), chunk, settings, version)
    } else if xiaomi::is_unmasked(window.bytes) {
        read_xiaomi(chunk, settings)
    } else if window.bytes.starts_with(xiaomi::SIGNATURE) {
        // It is read all the same so that damage is told, since `unmask` leaves that alone.
        read_xiaomi(chunk, settings)?;
        at_start(ErrorKind::Xiaomi)
    } else if settings.any_signature || SIGNATURE.starts_with(window.bytes) {
        let read = |signature, chunk: &mut _| read_past(signature, chunk, settings, version);
        settings.read_past_any_signature(
            chunk,
            input,
            SIGNATURE,
            |it| (it.bytes().len(), &mut it.anomalies),
            &read,
        )
    } else {
        at_start(ErrorKind::Unrecognized)
    }
}

/// Reads what follows a signature of `signature` bytes: as the header says, or else as a vendor's.
fn read_past(
    signature: usize,
    chunk: &mut Chunk<'_>,
    settings: &Settings<'_>,
    version: Option<Version>,
) -> Result<(), Error> {
    let window = chunk.window;
    chunk.header_len = header::read(&window, settings, signature, version, &mut chunk.layout)?;
    if !vendor::has_other_layouts(chunk.layout.version) {
        return fill(chunk, settings);
    }
    match fill(chunk, settings) {
        Ok(()) if !chunk.numbering.is_unknown() => Ok(()),
        result => try_other_layouts(chunk, result, window, settings),
    }
}

fn read_xiaomi(chunk: &mut Chunk<'_>, settings: &Settings<'_>) -> Result<(), Error> {
    chunk.header_len = header::read_xiaomi(&chunk.window, settings, &mut chunk.layout)?;
    fill(chunk, settings)
}

/// Leaves the best reading in `best`, whose own gave `result`.
#[cold]
fn try_other_layouts<'a>(
    best: &mut Chunk<'a>,
    mut result: Result<(), Error>,
    window: Window<'a>,
    settings: &Settings<'_>,
) -> Result<(), Error> {
    let mut rivals = Rivals::default();
    rivals.note(&result);
    for layout in vendor::other_layouts(best.layout) {
        // Only an odd count of names sets the releases of Lua 5.4 apart.
        if layout.build.trusts_name_count && !best.anomalies.has(AnomalyKind::Ambiguous) {
            continue;
        }
        let mut other = Chunk { header_len: best.header_len, layout, ..unread(window) };
        let filled = fill(&mut other, settings);
        rivals.note(&filled);
        let is_known = filled.is_ok() && !other.numbering.is_unknown();
        match (result, filled) {
            (Err(first), Err(second)) => result = Err(first.or_further(second)),
            // If the opcodes cannot tell, the reading that explains more of the input wins.
            (Ok(()), Ok(())) if !is_known && other.trailing() >= best.trailing() => result = Ok(()),
            (Ok(()), Err(_)) => result = Ok(()),
            (_, Ok(())) => (*best, result) = (other, Ok(())),
        }
        if is_known {
            break;
        }
    }
    best.anomalies.rivals = rivals;
    result
}

/// A chunk for the pass to fill in place: its index is too large to move about.
#[inline(always)]
pub fn unread(window: Window<'_>) -> Chunk<'_> {
    // As a constant, the layout would be copied in one piece with the blank index beside it.
    let layout = Layout::common(Version::Lua51);
    Chunk {
        window,
        layout,
        usual: Usual::NOTHING,
        header_len: 0,
        numbering: Numbering::Stock(layout.version.opcodes()),
        anomalies: Default::default(),
        index: Default::default(),
    }
}

#[inline(never)]
fn fill(chunk: &mut Chunk<'_>, settings: &Settings<'_>) -> Result<(), Error> {
    chunk.anomalies.is_trial = settings.is_trial;
    match functions::read(chunk, &settings.limits, None) {
        Ok(end) => chunk.window.close(end),
        Err(failure) => return Err(chunk.window.error(failure, &settings.limits)),
    }
    chunk.usual = Usual::of(&chunk.layout);
    if let Some((at, flag)) = header::odd_order_flag(chunk.header(), &chunk.layout) {
        let offset = chunk.offset() + at;
        chunk.anomalies.note(AnomalyKind::UnusualValue, Field::Layout, offset, flag.into());
    }
    if let Some(map) = settings.map_unless_multiplied() {
        chunk.numbering = Numbering::custom(chunk.version().opcodes(), map, chunk.offset())?;
        return Ok(());
    }
    let (own, other) = (vendor::opcodes(&chunk.layout), vendor::other_opcodes(&chunk.layout));
    chunk.numbering = Numbering::Stock(own);
    let (count, code) =
        (chunk.index.functions.len() as u32, |id, table| chunk.view(id).code_under(table));
    if let Some(numbering) = Numbering::detect(own, other, count, 0, code) {
        chunk.numbering = numbering;
    }
    Ok(())
}

/// A copy of `input` in which the Xiaomi chunk at `settings.start` can be read, if there is a whole
/// one that is still masked.
pub fn unmask(input: &[u8], settings: &Settings<'_>) -> Option<Vec<u8>> {
    let window = Some(Window::new(input, settings));
    let window = window.filter(|window| window.bytes.starts_with(xiaomi::SIGNATURE))?;
    let mut chunk = unread(window);
    chunk.header_len = header::read_xiaomi(&window, settings, &mut chunk.layout).ok()?;
    let mut copy = input.to_vec();
    let readable = &mut copy[window.start()..];
    functions::read(&mut chunk, &settings.limits, Some(readable)).ok()?;
    for code in chunk.index.functions.iter().map(|record| record.code) {
        let words = &mut readable[code.at as usize..][..4 * code.count as usize];
        xiaomi::split_opcodes(words, chunk.layout.order);
    }
    readable[..xiaomi::SIGNATURE.len()].copy_from_slice(xiaomi::UNMASKED_SIGNATURE);
    Some(copy)
}

/// Like [`unmask`], but copies only the chunk, and says why if there is none.
pub fn unmask_chunk(input: &[u8], settings: &Settings<'_>) -> Result<Vec<u8>, Error> {
    let window = Window::new(input, settings);
    let mut chunk = unread(window);
    read_xiaomi(&mut chunk, settings)?;
    unmask(chunk.bytes(), &Settings { start: 0, ..*settings })
        .ok_or_else(|| Error::new(ErrorKind::Unrecognized, Field::Signature, window.start()))
}
