//! Encoding a function's debug data (`fs_fixup_line` and `fs_prep_var` in lj_parse.c).

use alloc::vec::Vec;
use core::ops::Range;

use format_core::write::{WriteError, put_leb128};
use format_core::{ByteOrder, write_error};

use crate::read::Entry;
use crate::read::debug::HIDDEN_NAMES;

/// Each line is stored as its distance from the first, in a width that the span decides.
pub(super) fn put_lines(
    out: &mut Vec<u8>,
    head: &Entry,
    order: ByteOrder,
    mut lines: impl Iterator<Item = u32>,
) -> Result<(), WriteError> {
    let (first, width) = (head.first_line, head.line_width());
    lines.try_for_each(|line| {
        let offset = line.wrapping_sub(first);
        match (width, order) {
            _ if u64::from(offset) >> (8 * width) != 0 => {
                let last = first.wrapping_add(head.line_span);
                return Err(write_error!(
                    DoesNotFit,
                    "line {line} lies outside the function's lines, {first} to {last}"
                ));
            }
            (1, _) => out.push(offset as u8),
            (2, ByteOrder::Little) => out.extend((offset as u16).to_le_bytes()),
            (2, ByteOrder::Big) => out.extend((offset as u16).to_be_bytes()),
            (_, ByteOrder::Little) => out.extend(offset.to_le_bytes()),
            (_, ByteOrder::Big) => out.extend(offset.to_be_bytes()),
        }
        Ok(())
    })
}

pub(super) fn put_name(out: &mut Vec<u8>, name: &[u8]) -> Result<(), WriteError> {
    if name.contains(&0) {
        return Err(unusable(name));
    }
    out.extend_from_slice(name);
    out.push(0);
    Ok(())
}

/// Each is a name and the live range as it is stored.
pub(super) fn put_variables<'m>(
    out: &mut Vec<u8>,
    variables: impl Iterator<Item = (Option<&'m [u8]>, Range<u32>)>,
) -> Result<(), WriteError> {
    let mut previous_start = 0;
    for (name, live) in variables {
        let name = name.unwrap_or_default();
        if let Some(code) = HIDDEN_NAMES.iter().position(|hidden| hidden.as_bytes() == name) {
            out.push(code as u8 + 1);
        } else if name.first().is_some_and(|&lead| usize::from(lead) > HIDDEN_NAMES.len()) {
            put_name(out, name)?;
        } else {
            return Err(unusable(name));
        }
        put_leb128(out, live.start.wrapping_sub(previous_start).into());
        put_leb128(out, live.end.wrapping_sub(live.start).into());
        previous_start = live.start;
    }
    out.push(0);
    Ok(())
}

#[cold]
fn unusable(name: &[u8]) -> WriteError {
    write_error!(DoesNotFit, "LuaJIT cannot store the name \"{}\"", name.escape_ascii())
}
