//! One function (`lj_bcread_proto`).

use format_core::grammar::hint::{opaque, read_ahead};
use format_core::grammar::{Cursor, Mode, Step, array, repeat, varint, varints, words};
use format_core::parser::{self, Failure};
use format_core::{AnomalyKind, ErrorKind, Field};

use super::constant::{Object, StringTags, number, object};
use super::debug;
use super::entry::Entry;

/// Has children, vararg, FFI and bit operators. The others are the running machine's own.
const DUMPED_FLAGS: u8 = 0x87;

/// The loader takes the size of the code in 32 bits, so the top two of a count fall off.
const MOST_WORDS: u32 = u32::MAX >> 2;

/// Fills `entry` for the function that must end at `end`. Its size was read at `start`.
#[inline(always)]
pub(super) fn function<M: Mode>(
    [start, body]: [Cursor<'_, M>; 2],
    end: usize,
    has_debug_size: bool,
    entry: &mut Entry,
) -> Result<(), Failure> {
    let is_whole = end <= body.bytes.len();
    match parts(body.limited_to(end), end, has_debug_size, entry) {
        Ok((rest, ())) if rest.at == end && is_whole => Ok(()),
        Ok(_) => Err(start.fault(ErrorKind::SizeMismatch, Field::FunctionSize)),
        Err(failure) if M::IS_EXACT && is_whole => Err(parser::overrun(failure)),
        Err(failure) => Err(failure),
    }
}

#[inline(always)]
fn parts<'a, M: Mode>(
    input: Cursor<'a, M>,
    end: usize,
    has_debug_size: bool,
    entry: &mut Entry,
) -> Step<'a, M, ()> {
    let (rest, ()) = head(input, has_debug_size, entry)?;
    read_ahead(rest.bytes, rest.at);
    entry.code = rest.position();
    let (rest, _) = words(entry.words, 4, Field::Code)(rest)?;
    let (mut rest, _) = words(entry.upvalues.into(), 2, Field::Upvalues)(rest)?;
    let (tags, mut children) = (StringTags::chained(), 0);
    for _ in 0..entry.objects {
        let constant;
        (rest, constant) = object(rest, tags)?;
        children += u32::from(matches!(constant, Object::Child));
    }
    entry.children = children;
    let (rest, ()) = repeat(
        entry.numbers,
        #[inline(always)]
        |input| number(input),
    )(rest)?;
    entry.debug = rest.position();
    if has_debug_size && entry.debug_size != 0 {
        debug_data(rest, end, entry)
    } else {
        Ok((rest, ()))
    }
}

#[inline(always)]
fn head<'a, M: Mode>(
    input: Cursor<'a, M>,
    has_debug_size: bool,
    entry: &mut Entry,
) -> Step<'a, M, ()> {
    const FIELD: Field = Field::FunctionHeader;
    let mut rest;
    (rest, [entry.flags, entry.parameters, entry.frame_size, entry.upvalues]) =
        array(FIELD)(input)?;
    if entry.flags & !DUMPED_FLAGS != 0 {
        input.odd(AnomalyKind::UnusualValue, FIELD, entry.flags.into())?;
    }
    (rest, entry.objects) = varint(FIELD)(rest)?;
    (rest, entry.numbers) = varint(FIELD)(rest)?;
    let at_words = rest;
    (rest, [entry.words]) = varints(FIELD)(rest)?;
    // A quick run finds that so much code is not there.
    if !M::IS_QUICK && entry.words > MOST_WORDS {
        at_words.odd(AnomalyKind::UnusualValue, FIELD, entry.words.into())?;
        entry.words &= MOST_WORDS;
    }
    if has_debug_size {
        (rest, [entry.debug_size]) = varints(FIELD)(rest)?;
        if entry.debug_size != 0 {
            (rest, [entry.first_line, entry.line_span]) = varints(FIELD)(rest)?;
        }
    }
    Ok((rest, ()))
}

/// The loader copies the section unread, so only its size can be wrong.
#[inline(always)]
fn debug_data<'a, M: Mode>(input: Cursor<'a, M>, end: usize, entry: &mut Entry) -> Step<'a, M, ()> {
    let size = entry.debug_size as usize;
    let rest = input.moved_to(input.at.saturating_add(size));
    if rest.at != end {
        return Ok((rest, ()));
    }
    // The same place, but found without waiting for the constants.
    let start = input.moved_to(opaque(end) - size);
    match debug::section(start, end, entry) {
        Err(failure) if end > input.bytes.len() => return Err(failure),
        Ok((after, _)) if end > input.bytes.len() => {
            let unused = after.rest().len() as u64;
            return Err(parser::truncated(after.rest(), unused + 1, Field::Locals));
        }
        Err(_) => start.odd(AnomalyKind::UnusableDebugData, Field::Lines, 0)?,
        Ok((after, variables)) => {
            (entry.variables, entry.locals) = variables;
            if after.at != end {
                after.odd(AnomalyKind::UnusedBytes, Field::Locals, (end - after.at) as i64)?;
            }
        }
    }
    Ok((rest, ()))
}
