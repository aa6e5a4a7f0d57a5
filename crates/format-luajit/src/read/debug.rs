//! A function's debug data: lines, upvalue names and variables.
//!
//! LuaJIT's loader copies this section unread. Its layout is that which `lj_debug_line`,
//! `lj_debug_uvname` and `debug_varname` in lj_debug.c expect.

use format_core::Field;
use format_core::parser::{self, Parsed};

use super::Entry;

/// The variables of a `for` loop are stored as their place in this list, from 1.
pub(crate) const HIDDEN_NAMES: [&str; 6] =
    ["(for index)", "(for limit)", "(for step)", "(for generator)", "(for state)", "(for control)"];

/// Checks the section, and gives the input from the first variable on and the count of variables.
#[inline(always)]
pub(super) fn check<'a>(input: &'a [u8], entry: &Entry) -> Parsed<'a, (&'a [u8], u32)> {
    match (contents(input, entry), input.get(entry.debug_size as usize..)) {
        // Bytes may be left over: LuaJIT never looks at them.
        (Ok((end, found)), Some(rest)) if end.len() >= rest.len() => Ok((rest, found)),
        _ => Err(diagnose(input, *entry)),
    }
}

#[cold]
#[inline(never)]
fn diagnose(input: &[u8], entry: Entry) -> parser::Failure {
    let declared = input.get(..entry.debug_size as usize);
    match contents(declared.unwrap_or(input), &entry) {
        Ok((rest, _)) => parser::truncated(rest, rest.len() as u64 + 1, Field::Locals),
        Err(failure) if declared.is_some() => parser::overrun(failure),
        Err(failure) => failure,
    }
}

#[inline(always)]
fn contents<'a>(input: &'a [u8], entry: &Entry) -> Parsed<'a, (&'a [u8], u32)> {
    let (mut rest, _) = parser::words(entry.words, entry.line_width(), Field::Lines)(input)?;
    for _ in 0..entry.upvalues {
        (rest, _) = parser::zero_terminated(Field::UpvalueNames)(rest)?;
    }
    let (variables, mut count) = (rest, 0);
    loop {
        if let [0, after @ ..] = rest {
            return Ok((after, (variables, count)));
        }
        (rest, _) = variable(rest)?;
        count += 1;
    }
}

pub(crate) struct Variable<'a> {
    pub(crate) name: &'a [u8],
    pub(crate) is_hidden: bool,
    /// From the start of the variable before.
    pub(crate) distance: u32,
    pub(crate) length: u32,
}

#[inline(always)]
pub(crate) fn variable(input: &[u8]) -> Parsed<'_, Variable<'_>> {
    let (rest, lead) = parser::byte(Field::Locals)(input)?;
    let hidden = HIDDEN_NAMES.get(usize::from(lead).wrapping_sub(1));
    let (rest, name) = match hidden {
        Some(name) => (rest, name.as_bytes()),
        None => parser::zero_terminated(Field::Locals)(input)?,
    };
    let (rest, distance) = parser::leb128(Field::Locals)(rest)?;
    let (rest, length) = parser::leb128(Field::Locals)(rest)?;
    Ok((rest, Variable { name, is_hidden: hidden.is_some(), distance, length }))
}
