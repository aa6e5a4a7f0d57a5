//! A function's debug data: lines, upvalue names and variables.
//!
//! LuaJIT's loader copies this section unread. Its layout is that which `lj_debug_line`,
//! `lj_debug_uvname` and `debug_varname` in lj_debug.c expect.

use format_core::Field;
use format_core::grammar::{
    Cursor, Mode, Step, byte, varint, words, zero_terminated, zero_terminated_run,
};

use super::automaton::{self, LAST_HIDDEN};
use super::entry::Entry;

/// The variables of a `for` loop are stored as their place in this list, from 1.
pub(crate) const HIDDEN_NAMES: [&str; LAST_HIDDEN as usize] =
    ["(for index)", "(for limit)", "(for step)", "(for generator)", "(for state)", "(for control)"];

/// The section that ends at `end`. Gives the position and the count of its variables.
#[inline(always)]
pub(super) fn section<'a, M: Mode>(
    input: Cursor<'a, M>,
    end: usize,
    entry: &Entry,
) -> Step<'a, M, (u32, u32)> {
    let (rest, _) = words(entry.words, entry.line_width(), Field::Lines)(input.limited_to(end))?;
    let (first, ()) = zero_terminated_run(entry.upvalues, Field::UpvalueNames)(rest)?;
    if M::IS_QUICK
        && let Some(count) = first.bytes.get(..end).and_then(|all| automaton::count(all, first.at))
    {
        return Ok((first.moved_to(end), (first.position(), count)));
    }
    first.rare()?;
    let (mut rest, mut count) = (first, 0);
    while rest.peek() != Some(0) {
        (rest, _) = variable(rest)?;
        count += 1;
    }
    Ok((rest.moved_to(rest.at + 1), (first.position(), count)))
}

pub(crate) struct Variable<'a> {
    pub(crate) name: &'a [u8],
    pub(crate) is_hidden: bool,
    /// From the start of the variable before.
    pub(crate) distance: u32,
    pub(crate) length: u32,
}

#[inline(always)]
pub(crate) fn variable<M: Mode>(input: Cursor<'_, M>) -> Step<'_, M, Variable<'_>> {
    let (rest, lead) = byte(Field::Locals)(input)?;
    let hidden = HIDDEN_NAMES.get(usize::from(lead).wrapping_sub(1));
    let (rest, name) = match hidden {
        Some(name) => (rest, name.as_bytes()),
        None => zero_terminated(Field::Locals)(input)?,
    };
    let (rest, distance) = varint(Field::Locals)(rest)?;
    let (rest, length) = varint(Field::Locals)(rest)?;
    Ok((rest, Variable { name, is_hidden: hidden.is_some(), distance, length }))
}
