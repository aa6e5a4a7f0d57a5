//! The one checked pass, which follows each version's `lundump.c`.

mod entries;
mod functions;
pub(crate) mod header;
pub(crate) mod index;
mod parts;
pub(crate) mod usual;
pub(crate) mod values;

use alloc::vec::Vec;

use format_core::code::Numbering;
use format_core::input::{Settings, Window};
use format_core::{AnomalyKind, Error, ErrorKind, Field};

use self::header::SIGNATURE;
use self::usual::Usual;
use crate::vendor::{self, xiaomi};
use crate::{Chunk, Layout, Version};

/// Reads the chunk at `settings.start`, as `version` if one is given.
#[inline(always)]
pub fn read<'a>(
    input: &'a [u8],
    settings: &Settings<'_>,
    version: Option<Version>,
) -> Result<Chunk<'a>, Error> {
    let window = Window::new(input, settings);
    if settings.any_signature || !window.bytes.starts_with(SIGNATURE) {
        return read_past_other_signature(input, settings, version);
    }
    let (header_len, layout) = header::read(&window, settings, SIGNATURE.len(), version)?;
    read_body(window, header_len, layout, settings)
}

#[inline(never)]
fn read_past_other_signature<'a>(
    input: &'a [u8],
    settings: &Settings<'_>,
    version: Option<Version>,
) -> Result<Chunk<'a>, Error> {
    let window = Window::new(input, settings);
    let at_start = |kind| Error::new(kind, Field::Signature, window.start());
    if xiaomi::is_unmasked(window.bytes) || window.bytes.starts_with(xiaomi::SIGNATURE) {
        let (header_len, layout) = header::read_xiaomi(&window, settings)?;
        let mut chunk = unread(window, header_len, layout);
        fill(&mut chunk, settings)?;
        // A masked chunk is read this far so that damage is told, as `unmask` leaves that alone.
        let is_readable = xiaomi::is_unmasked(window.bytes);
        return if is_readable { Ok(chunk) } else { Err(at_start(ErrorKind::Xiaomi)) };
    }
    if !settings.any_signature && !SIGNATURE.starts_with(window.bytes) {
        return Err(at_start(ErrorKind::Unrecognized));
    }
    let read = |signature| {
        let (header_len, layout) = header::read(&window, settings, signature, version)?;
        read_body(window, header_len, layout, settings)
    };
    let size = |chunk: &Chunk<'_>| chunk.bytes().len();
    settings.read_past_signature(input, SIGNATURE, size, &read as &dyn Fn(_) -> _)
}

#[inline(always)]
fn read_body<'a>(
    window: Window<'a>,
    header_len: u32,
    layout: Layout,
    settings: &Settings<'_>,
) -> Result<Chunk<'a>, Error> {
    let mut chunk = unread(window, header_len, layout);
    let filled = fill(&mut chunk, settings);
    if filled.is_err() || chunk.numbering.is_unknown() {
        try_other_layouts(&mut chunk, filled, window, settings)?;
    }
    Ok(chunk)
}

/// Leaves the best reading in `best`, whose own gave `result`.
#[cold]
fn try_other_layouts<'a>(
    best: &mut Chunk<'a>,
    mut result: Result<(), Error>,
    window: Window<'a>,
    settings: &Settings<'_>,
) -> Result<(), Error> {
    for layout in vendor::other_layouts(best.layout) {
        let mut other = unread(window, best.header_len, layout);
        let filled = fill(&mut other, settings);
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
    result
}

/// A chunk for the pass to fill in place: its index is too large to move about.
#[inline(always)]
fn unread(window: Window<'_>, header_len: u32, layout: Layout) -> Chunk<'_> {
    Chunk {
        window,
        layout,
        usual: Usual::of(&layout),
        header_len,
        numbering: Numbering::Stock(vendor::opcodes(&layout)),
        anomalies: Default::default(),
        index: Default::default(),
    }
}

#[inline(never)]
fn fill(chunk: &mut Chunk<'_>, settings: &Settings<'_>) -> Result<(), Error> {
    let (rest, ()) = functions::read(chunk, &settings.limits)
        .map_err(|failure| chunk.window.error(failure, &settings.limits))?;
    chunk.window.close(chunk.window.position(rest));
    if let Some((at, flag)) = header::odd_order_flag(chunk.header(), &chunk.layout) {
        let offset = chunk.offset() + at;
        chunk.anomalies.note(AnomalyKind::UnusualValue, Field::Layout, offset, flag.into());
    }
    chunk.numbering = match settings.map_unless_multiplied() {
        Some(map) => Numbering::custom(chunk.version().opcodes(), map, chunk.offset())?,
        None => {
            let (own, other) =
                (vendor::opcodes(&chunk.layout), vendor::other_opcodes(&chunk.layout));
            let count = chunk.index.functions.len() as u32;
            Numbering::detect(own, other, count, 0, |id, table| chunk.view(id).code_under(table))
        }
    };
    Ok(())
}

/// A copy of `input` in which the Xiaomi chunk at `settings.start` can be read, if there is a whole
/// one that is still masked.
pub fn unmask(input: &[u8], settings: &Settings<'_>) -> Option<Vec<u8>> {
    let window = Some(Window::new(input, settings));
    let window = window.filter(|window| window.bytes.starts_with(xiaomi::SIGNATURE))?;
    let (header_len, layout) = header::read_xiaomi(&window, settings).ok()?;
    let (mut chunk, mut copy) = (unread(window, header_len, layout), input.to_vec());
    let readable = &mut copy[window.start()..];
    functions::unmask(&mut chunk, &settings.limits, readable).ok()?;
    for code in chunk.index.functions.iter().map(|record| record.code) {
        let words = &mut readable[code.at as usize..][..4 * code.count as usize];
        xiaomi::split_opcodes(words, layout.order);
    }
    readable[..xiaomi::SIGNATURE.len()].copy_from_slice(xiaomi::UNMASKED_SIGNATURE);
    Some(copy)
}

/// Like [`unmask`], but copies only the chunk, and says why if there is none.
pub fn unmask_chunk(input: &[u8], settings: &Settings<'_>) -> Result<Vec<u8>, Error> {
    let window = Window::new(input, settings);
    let (header_len, layout) = header::read_xiaomi(&window, settings)?;
    let mut chunk = unread(window, header_len, layout);
    fill(&mut chunk, settings)?;
    unmask(chunk.bytes(), &Settings { start: 0, ..*settings })
        .ok_or_else(|| Error::new(ErrorKind::Unrecognized, Field::Signature, window.start()))
}
