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

/// The input from the first variable on, and the count of variables.
type Variables<'a> = (&'a [u8], u32);

/// Checks the section, and finds the variables in it.
pub(super) fn check<'a>(input: &'a [u8], entry: &Entry) -> Parsed<'a, Variables<'a>> {
    let Entry { debug_size: size, upvalues, .. } = *entry;
    let lines = u64::from(entry.words) * u64::from(entry.line_width());
    match input.split_at_checked(size as usize) {
        // Bytes may be left over: LuaJIT never looks at them.
        Some((section, rest)) => {
            Ok((rest, contents(section, lines, upvalues).map_err(parser::overrun)?.1))
        }
        None => {
            let (rest, _) = contents(input, lines, upvalues)?;
            Err(parser::truncated(rest, rest.len() as u64 + 1, Field::Locals))
        }
    }
}

fn contents(input: &[u8], lines: u64, upvalues: u8) -> Parsed<'_, Variables<'_>> {
    let (mut rest, _) = parser::bytes(lines, Field::Lines)(input)?;
    for _ in 0..upvalues {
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
