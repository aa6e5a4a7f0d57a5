//! Whether something that parses is a chunk, or other data that happens to.

use format_core::Field;
use format_core::parser::leb128;

use crate::{Chunk, Format, Function, Rule, Variant};

pub(super) fn is_convincing(chunk: &Chunk<'_>) -> bool {
    match (chunk.format(), chunk.variant()) {
        (Format::Luau, Variant::UnknownOpcodes) => false,
        // Names vouch for a chunk as a signature does, so it may be protected.
        (Format::Luau, _) if starts_with_names(chunk.bytes()) => {
            is_main_shaped(chunk.main()) || runs(chunk)
        }
        (Format::Luau, _) => is_main_shaped(chunk.main()) && runs(chunk),
        // Where no opcode can vouch for it, the rest must look like a whole file.
        (Format::Lua, Variant::UnknownOpcodes) => {
            chunk.main().line_defined() == 0 && chunk.functions().all(is_whole)
        }
        // A header before zeros parses, as one empty function.
        _ => chunk.functions().all(|function| function.word_count() > 0) || runs(chunk),
    }
}

fn is_main_shaped(main: Function<'_, '_>) -> bool {
    main.is_vararg() && main.word_count() >= 2
}

/// Whether the code that can run is sound.
fn runs(chunk: &Chunk<'_>) -> bool {
    chunk.main().word_count() > 0
        && chunk.findings().all(|finding| {
            matches!(finding.rule(), Rule::Anomaly | Rule::UnsetRegister)
                || finding.is_reachable() == Some(false)
        })
}

fn is_whole(function: Function<'_, '_>) -> bool {
    let lines = function.lines().len();
    // Whatever its number, the RETURN that ends each function of PUC Lua has a B of 1.
    (lines == 0 || lines == function.word_count() as usize)
        && function.parameter_count() <= function.frame_size()
        && function.instructions().last().is_some_and(|last| last.b() == 1)
}

/// Whether the first few strings of a Luau chunk are text and some are short, as in most programs.
pub(super) fn starts_with_names(chunk: &[u8]) -> bool {
    const STRINGS: u32 = 4;
    const SHORT: u32 = 32;
    let number = |input| leb128(Field::StringTable)(input).ok();
    let (mut text, mut names) = (0, 0);
    let mut check = || {
        let (mut rest, count) = number(chunk.get(1 + usize::from(*chunk.first()? >= 4)..)?)?;
        for _ in 0..count.min(STRINGS) {
            let (after, length) = number(rest)?;
            let start = after.get(..length.min(SHORT) as usize)?;
            start.iter().all(|byte| matches!(byte, b'\t' | b'\n' | b' '..=b'~')).then_some(())?;
            (text, names) = (text + start.len(), names + usize::from((1..SHORT).contains(&length)));
            // What lies past a long string may not have been read yet.
            if length >= 128 {
                break;
            }
            rest = after.get(length as usize..)?;
        }
        Some(())
    };
    check().is_some() && names >= 2 && text >= 6
}
