//! The one checked pass over a chunk. It follows `lj_bcread` in lj_bcread.c.

pub(crate) mod constant;
pub(crate) mod debug;
mod function;
mod header;
mod index;
pub(crate) mod skim;

use format_core::Error;
use format_core::code::Numbering;
use format_core::input::{Settings, Window};
use format_core::opcode::OpcodeTable;

pub(crate) use function::Entry;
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
    let (rest, ()) = (chunk.index.fill(rest, &window, &header, &settings.limits))
        .map_err(|failure| window.error(failure, &settings.limits))?;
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
