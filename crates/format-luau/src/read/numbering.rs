//! Finding out how a chunk numbers its opcodes.

use format_core::code::Numbering;
use format_core::semantics::Operation;
use format_core::{Error, OpcodeMap, Variant};

use crate::opcode::{EARLY_CLASSES, Tables};
use crate::{Chunk, Version};

#[inline]
pub(super) fn choose(chunk: &mut Chunk<'_>, map: Option<&OpcodeMap>) -> Result<(), Error> {
    let has_old_classes = chunk.index.has_class && !chunk.dialect.private_members;
    if has_old_classes
        && chunk.version() == Version::CLASSES
        && let Some(numbering) = early_classes(chunk, map)
    {
        (chunk.tables, chunk.numbering) = (&EARLY_CLASSES, numbering);
        return Ok(());
    }
    if let Some(map) = map {
        chunk.numbering = Numbering::custom(&chunk.tables.stock, map, chunk.offset())?;
    } else if let Some(numbering) = among(chunk.tables, chunk) {
        chunk.numbering = numbering;
    }
    Ok(())
}

/// Like [`Numbering::detect`], it may give nothing for the stock one.
#[inline(always)]
fn among(tables: &'static Tables, chunk: &Chunk<'_>) -> Option<Numbering> {
    let roblox = Some((&tables.roblox, Variant::Roblox));
    let (stock, count, main) =
        (&tables.stock, chunk.index.functions.len() as u32, chunk.index.main);
    let code = |id, table| chunk.checked_function(id).code_under(table);
    match Numbering::detect(stock, roblox, count, main, code)? {
        // NOP is 0 in both, so a run of them and a dead return would pass stock code off as Roblox's.
        Numbering::Vendor(..) if !code(main, stock).fails_at_once() => {
            Some(Numbering::weigh(stock, roblox, count, main, &code))
        }
        numbering => Some(numbering),
    }
}

/// A chunk with a class shape has a NEWCLASS. If the early numbering finds one and knows every
/// other opcode too, it is the right one: it has no name for the later number.
#[cold]
fn early_classes(chunk: &Chunk<'_>, map: Option<&OpcodeMap>) -> Option<Numbering> {
    let numbering = match map {
        Some(map) => Numbering::custom(&EARLY_CLASSES.stock, map, chunk.offset()).ok()?,
        None => among(&EARLY_CLASSES, chunk).unwrap_or(Numbering::Stock(&EARLY_CLASSES.stock)),
    };
    let mut makes_class = false;
    for function in chunk.functions() {
        for instruction in function.code_under(numbering.table()).instructions {
            match instruction.operation() {
                Operation::Unknown => return None,
                Operation::NewClass { .. } => makes_class = true,
                _ => {}
            }
        }
    }
    makes_class.then_some(numbering)
}
