//! The fast way through a function. It accepts nothing that `function` refuses.

mod constants;
mod names;
mod variables;

use format_core::parser::skim::{Skim, opaque, read_ahead};

use super::Entry;
pub(crate) use constants::table;

/// Fills `entry` if the function at `skim` is sound and ends at `end`.
#[inline(always)]
pub(super) fn function<const DEBUG: bool>(
    mut skim: Skim<'_>,
    end: usize,
    entry: &mut Entry,
) -> Option<()> {
    match skim.peek_array().and_then(|bytes| short_head::<DEBUG>(bytes, entry)) {
        Some(length) => skim.at += length,
        None => skim.at = long_head(skim.bytes, skim.at, DEBUG, entry)?,
    }
    read_ahead(skim.bytes, skim.at);
    entry.code = skim.position();
    skim.skip(entry.words, 4)?;
    skim.skip(entry.upvalues.into(), 2)?;
    entry.children = constants::objects(&mut skim, entry.objects)?;
    constants::numbers(&mut skim, entry.numbers)?;
    let debug = end.checked_sub(entry.debug_size as usize).filter(|&debug| debug == skim.at)?;
    entry.debug = debug as u32;
    if DEBUG && entry.debug_size != 0 {
        // The same place, but found without waiting for the constants.
        skim.at = opaque(end) - entry.debug_size as usize;
        skim.skip(entry.words, entry.line_width())?;
        names::skip(&mut skim, entry.upvalues)?;
        entry.variables = skim.position();
        entry.locals = variables::count(skim.bytes.get(..end)?, skim.at)?;
    }
    Some(())
}

/// The length of the header, if it has only short varints. Those that are as likely to take two
/// bytes as one are read without a branch.
#[inline(always)]
fn short_head<const DEBUG: bool>(bytes: &[u8; 14], entry: &mut Entry) -> Option<usize> {
    let [flags, parameters, frame_size, upvalues, objects, numbers, ..] = *bytes;
    (entry.flags, entry.parameters, entry.frame_size, entry.upvalues) =
        (flags, parameters, frame_size, upvalues);
    (entry.objects, entry.numbers) = (objects.into(), numbers.into());
    let (mut at, mut last_bytes) = (6, u32::from(objects | numbers));
    let mut varint = || {
        let more = (bytes[at] as i8 >> 7) as u32;
        let high = u32::from(bytes[at + 1]) & more;
        let value = u32::from(bytes[at] & 0x7F) | high << 7;
        at += 1 + (more & 1) as usize;
        last_bytes |= high;
        value
    };
    entry.words = varint();
    if DEBUG {
        (entry.debug_size, entry.first_line, entry.line_span) = (varint(), varint(), varint());
    }
    (last_bytes < 0x80 && (!DEBUG || entry.debug_size != 0)).then_some(at)
}

#[cold]
#[inline(never)]
fn long_head(bytes: &[u8], at: usize, has_debug_size: bool, entry: &mut Entry) -> Option<usize> {
    let rest;
    (rest, *entry) = super::function::head(bytes.get(at..)?, has_debug_size).ok()?;
    Some(bytes.len() - rest.len())
}
