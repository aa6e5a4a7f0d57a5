//! The search for Luau, which has no signature: by structure, and then by the verifier.

use format_core::parser::{bytes, leb128};
use format_core::{Field, Variant};

use super::search::{Attempt, Cursor, Hit, Window};
use crate::detect::starts_like_luau;
use crate::{Chunk, Format};

pub(super) fn find(window: &Window<'_, '_>, from: usize) -> Option<usize> {
    window.bytes.get(from..)?.windows(2).position(starts_like_luau).map(|at| from + at)
}

pub(super) fn attempt<'a>(window: &Window<'a, '_>, cursor: &mut Cursor) -> Attempt<'a> {
    let at = cursor.at;
    let attempt = match chunk_at(window, at, cursor) {
        Err(Some(needed)) => return Attempt::Needs(needed),
        Err(None) => Attempt::Miss,
        // Noise before a chunk can pass for its first strings. Then the real start lies inside.
        Ok((chunk, functions)) => {
            let window = &Window { is_partial: false, ..*window };
            let starts = (at + 1..functions).filter(|&at| starts_like_luau(&window.bytes[at..]));
            let mut inner = starts.filter_map(|at| chunk_at(window, at, cursor).ok());
            match inner.any(|(_, others)| others == functions) {
                true => Attempt::Miss,
                false => Attempt::Hit(Hit::Plain(chunk)),
            }
        }
    };
    cursor.move_to(at + 1, false);
    attempt
}

/// The chunk at `at` and the end of its string table, or how far the window must reach to tell.
fn chunk_at<'a>(
    window: &Window<'a, '_>,
    at: usize,
    cursor: &mut Cursor,
) -> Result<(Chunk<'a>, usize), Option<usize>> {
    /// What every candidate may do, even when false starts have used up the credit.
    const FREE: usize = 64;
    /// The part of the credit that is kept for candidates that start as programs do, so that other
    /// bytecode, which is full of false starts, cannot use it up.
    const RESERVE: usize = Cursor::FIRST_CREDIT as usize / 16 * 15;
    let reserve = if starts_with_text(&window.bytes[at..]) { 0 } else { RESERVE };
    let allowance = cursor.allowance().saturating_sub(reserve).max(FREE);
    let (functions, steps) = skip_strings(window, at, allowance);
    cursor.pay(steps);
    let functions = functions?;
    // Most of the code is skipped, not read, so it costs less than its length.
    let reach = (functions - at).saturating_add(allowance.saturating_mul(8));
    match window.read(Format::Luau, at, reach) {
        Ok(chunk) => {
            cursor.pay(chunk.bytes().len());
            if is_sound(&chunk) { Ok((chunk, functions)) } else { Err(None) }
        }
        Err(miss) => {
            if miss.needed.is_none() {
                cursor.pay(steps + miss.offset.saturating_sub(functions) / 8);
            }
            Err(miss.needed)
        }
    }
}

/// Whether the first few strings start with text.
fn starts_with_text(chunk: &[u8]) -> bool {
    let number = |input| leb128(Field::StringTable)(input).ok();
    let check = || {
        let (mut rest, count) = number(chunk.get(1 + usize::from(chunk[0] >= 4)..)?)?;
        for _ in 0..count.min(4) {
            let (after, length) = number(rest)?;
            let text;
            (text, rest) = after.split_at_checked(length as usize)?;
            text.iter()
                .take(16)
                .all(|byte| matches!(byte, b'\t' | b'\n' | b' '..=b'~'))
                .then_some(())?;
        }
        Some(count > 0)
    };
    check() == Some(true)
}

pub(super) fn is_sound(chunk: &Chunk<'_>) -> bool {
    chunk.variant() != Variant::UnknownOpcodes && chunk.main().is_vararg() && chunk.verify().is_ok()
}

/// Rules out nearly all false starts without building an index. Gives the end of the string table
/// and the number of strings that it looked at, at most `most`.
fn skip_strings(
    window: &Window<'_, '_>,
    at: usize,
    most: usize,
) -> (Result<usize, Option<usize>>, usize) {
    const FIELD: Field = Field::StringTable;
    let has_types = window.bytes[at] >= 4;
    let table = at + 1 + usize::from(has_types);
    let position = |rest: &[u8]| window.bytes.len() - rest.len();
    let wait = |rest: &[u8], length: u32| {
        let needed = position(rest).saturating_add(length as usize);
        let may_come = window.is_partial && needed > window.bytes.len();
        Some(needed).filter(|needed| may_come && needed - at <= window.max_size())
    };
    let mut steps = 0;
    let mut walk = || {
        let rest = &window.bytes[table..];
        let (mut rest, count) = leb128(FIELD)(rest).map_err(|_| wait(rest, 5))?;
        let mut empty = 0;
        for _ in 0..count {
            let (text, length) = leb128(FIELD)(rest).map_err(|_| wait(rest, 5))?;
            (rest, _) = bytes(length.into(), FIELD)(text).map_err(|_| wait(text, length))?;
            (steps, empty) = (steps + 1, empty + u32::from(length == 0));
            // The table holds no string twice, whereas other data is full of zeros.
            if empty > 1 || steps > most {
                return Err(None);
            }
        }
        if !has_types {
            // With no types version to go by, check the first function's vararg byte.
            let (header, _) = leb128(FIELD)(rest).map_err(|_| wait(rest, 5))?;
            if *header.get(3).ok_or_else(|| wait(header, 4))? > 1 {
                return Err(None);
            }
        }
        Ok(position(rest))
    };
    (walk(), steps)
}
