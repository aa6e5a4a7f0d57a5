//! The one checked pass, which follows each version's `lundump.c`.

mod functions;
pub(crate) mod header;
mod strings;
pub(crate) mod values;

use format_core::code::Numbering;
use format_core::input::{Settings, Window};
use format_core::{Error, Variant};

pub(crate) use functions::{Index, Record, padding};
pub(crate) use header::SIGNATURE;

use crate::layout::Flavour;
use crate::opcode::TP_LINK;
use crate::{Chunk, Layout, Version};

/// Reads the chunk at `settings.start`, as `version` if one is given.
#[inline(always)]
pub fn read<'a>(
    input: &'a [u8],
    settings: &Settings<'_>,
    version: Option<Version>,
) -> Result<Chunk<'a>, Error> {
    settings.read_past_signature(
        input,
        SIGNATURE,
        |chunk: &Chunk<'_>| chunk.bytes().len(),
        #[inline(always)]
        |signature| {
            let window = Window::new(input, settings);
            let (body, layout) = header::read(&window, settings, signature, version)?;
            let mut chunk = unread(window, body, layout);
            match fill(&mut chunk, settings) {
                Ok(()) if !chunk.numbering.is_unknown() => Ok(chunk),
                result => {
                    read_as_other_flavour(result.map(|()| chunk), window, body, layout, settings)
                }
            }
        },
    )
}

/// eLua has a stock header, and the two kinds of LNUM share theirs.
#[cold]
fn read_as_other_flavour<'a>(
    first: Result<Chunk<'a>, Error>,
    window: Window<'a>,
    body: &'a [u8],
    layout: Layout,
    settings: &Settings<'_>,
) -> Result<Chunk<'a>, Error> {
    let flavour = match (layout.version, layout.flavour) {
        (Version::Lua51, Flavour::Stock) => Flavour::ELua,
        (Version::Lua51, Flavour::Lnum) => Flavour::PlainLnum,
        _ => return first,
    };
    let mut other = unread(window, body, Layout { flavour, ..layout });
    match (first, fill(&mut other, settings)) {
        (Err(first), Err(second)) => Err(first.or_further(second)),
        (Err(_), Ok(())) => Ok(other),
        // If the opcodes cannot tell, the reading that explains more of the input wins.
        (Ok(first), Ok(()))
            if !other.numbering.is_unknown() || other.trailing() < first.trailing() =>
        {
            Ok(other)
        }
        (first, _) => first,
    }
}

/// A chunk for the pass to fill in place: its index is too large to move about.
#[inline(always)]
fn unread<'a>(window: Window<'a>, body: &'a [u8], layout: Layout) -> Chunk<'a> {
    let (header_len, numbering) =
        (window.position(body), Numbering::Stock(layout.version.opcodes()));
    Chunk {
        window,
        layout,
        family: layout.family(),
        header_len,
        numbering,
        anomalies: Default::default(),
        index: Index::default(),
    }
}

fn fill(chunk: &mut Chunk<'_>, settings: &Settings<'_>) -> Result<(), Error> {
    let (rest, ()) = functions::read(chunk, &settings.limits)
        .map_err(|failure| chunk.window.error(failure, &settings.limits))?;
    chunk.window.close(chunk.window.position(rest));
    let stock = chunk.version().opcodes();
    chunk.numbering = match settings.map_unless_multiplied() {
        Some(map) => Numbering::custom(stock, map, chunk.offset())?,
        None => {
            let lnum = matches!(chunk.layout.flavour, Flavour::Lnum | Flavour::PlainLnum);
            let vendor = lnum.then_some((&TP_LINK, Variant::TpLink));
            let count = chunk.index.functions.len() as u32;
            Numbering::detect(stock, vendor, count, 0, |id, table| chunk.view(id).code_under(table))
        }
    };
    Ok(())
}
