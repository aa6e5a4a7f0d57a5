//! The one checked pass, which follows each version's `lundump.c`.

mod functions;
pub(crate) mod header;
pub(crate) mod values;

use format_core::internal::{Numbering, Settings, Window};
use format_core::{Error, Variant};

pub(crate) use functions::{Index, Record, padding};
pub use header::SIGNATURE;

use crate::layout::Flavour;
use crate::opcode::TP_LINK;
use crate::{Chunk, Layout, Version};

/// Reads the chunk at `settings.start`, as `version` if one is given.
pub fn read<'a>(
    input: &'a [u8],
    settings: &Settings<'_>,
    version: Option<Version>,
) -> Result<Chunk<'a>, Error> {
    let window = Window::new(input, settings);
    settings.read_past_signature(SIGNATURE.len(), |signature| {
        let (body, layout) = header::read(&window, settings, signature, version)?;
        let chunk = read_body(window, body, layout, settings);
        if matches!(&chunk, Ok(chunk) if !chunk.numbering.is_unknown()) {
            return chunk;
        }
        read_as_other_flavour(chunk, window, body, layout, settings)
    })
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
    match (first, read_body(window, body, Layout { flavour, ..layout }, settings)) {
        (Err(first), Err(second)) => Err(first.or_further(second)),
        (Err(_), second) => second,
        (_, Ok(second)) if !second.numbering.is_unknown() => Ok(second),
        (first, _) => first,
    }
}

#[inline(always)]
fn read_body<'a>(
    window: Window<'a>,
    body: &'a [u8],
    layout: Layout,
    settings: &Settings<'_>,
) -> Result<Chunk<'a>, Error> {
    let stock = layout.version.opcodes();
    let mut chunk = Chunk {
        window,
        layout,
        header_len: window.position(body),
        numbering: Numbering::Stock(stock),
        index: Index::default(),
    };
    let (rest, ()) = functions::read(&window, body, layout, &settings.limits, &mut chunk.index)
        .map_err(|failure| window.error(failure, &settings.limits))?;
    chunk.window.close(window.position(rest));
    chunk.numbering = match settings.map_unless_multiplied() {
        Some(map) => Numbering::custom(stock, map, window.start())?,
        None => {
            let lnum = matches!(layout.flavour, Flavour::Lnum | Flavour::PlainLnum);
            let vendor = lnum.then_some((&TP_LINK, Variant::TpLink));
            let count = chunk.index.functions.len() as u32;
            Numbering::detect(stock, vendor, count, 0, |id, table| chunk.view(id).code_under(table))
        }
    };
    Ok(chunk)
}
