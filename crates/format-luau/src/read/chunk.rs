//! The chunk's own tables: strings, userdata types, functions and the main function's number.

use alloc::vec::Vec;

use format_core::internal::Window;
use format_core::parser::{Parsed, byte, bytes, fault, leb128, room};
use format_core::{Error, ErrorKind, Field, Limits};

use super::function::{Scope, function};
use super::{Index, name, reference};
use crate::Chunk;
use crate::version::Dialect;

/// Room is made for at most this many entries on the input's word; more must be read first.
const TRUSTED_COUNT: u32 = 4096;

/// Fills the index. After a failure it holds what was read until then.
#[inline]
pub(super) fn pass(chunk: &mut Chunk<'_>, limits: &Limits) -> Result<(), Error> {
    let end = match tables(&chunk.window, chunk.dialect, limits, &mut chunk.index) {
        Ok((rest, ())) => chunk.window.position(rest),
        Err(failure) => return Err(chunk.window.error(failure, limits)),
    };
    // Functions cannot nest deeper than they are many.
    if chunk.index.functions.len() > limits.max_depth() as usize {
        check_depth(chunk, limits)?;
    }
    chunk.window.close(end);
    Ok(())
}

fn tables<'a>(
    window: &Window<'a>,
    dialect: Dialect,
    limits: &Limits,
    index: &mut Index,
) -> Parsed<'a, ()> {
    let (mut rest, strings) = strings(after_header(window, dialect), window, index)?;
    index.userdata_types = window.position(rest);
    if dialect.has_userdata_types() {
        (rest, index.userdata_type_count) = userdata_types(rest, strings)?;
    }

    let at = rest;
    let (mut rest, count) = leb128(Field::Functions)(rest)?;
    room(count, 1, Field::Functions)(rest)?;
    if count > limits.max_functions() {
        return Err(fault(at, ErrorKind::TooManyFunctions, Field::Functions));
    }
    index.functions.reserve_exact(count.min(TRUSTED_COUNT) as usize);
    for functions in 0..count {
        let scope = Scope { dialect, strings, functions };
        (rest, ()) = function(rest, window, scope, index)?;
    }
    (rest, index.main) = reference(rest, count, Field::Main)?;
    Ok((rest, ()))
}

#[inline(always)]
pub(super) fn after_header<'a>(window: &Window<'a>, dialect: Dialect) -> &'a [u8] {
    window.from(1 + u32::from(dialect.version.has_types()))
}

#[inline(always)]
pub(crate) fn string(input: &[u8]) -> Parsed<'_, &[u8]> {
    let (rest, length) = leb128(Field::StringTable)(input)?;
    bytes(length.into(), Field::StringTable)(rest)
}

#[inline(never)]
fn strings<'a>(input: &'a [u8], window: &Window<'a>, index: &mut Index) -> Parsed<'a, u32> {
    let (mut rest, count) = leb128(Field::StringTable)(input)?;
    room(count, 1, Field::StringTable)(rest)?;
    let (mut done, all) = (0, count as usize);
    while done < all {
        if done > 0 {
            index.strings.reserve_exact(all - done);
        }
        // Filling slots is much quicker than pushing them one by one.
        index.strings.resize(all.min(done + TRUSTED_COUNT as usize), 0);
        for position in &mut index.strings[done..] {
            *position = window.position(rest);
            rest = match rest.first_chunk::<128>() {
                // With room for the longest string of a one-byte length, nothing else needs a check.
                Some(&[length @ ..0x80, ..]) => &rest[1 + usize::from(length)..],
                _ => string(rest)?.0,
            };
        }
        done = index.strings.len();
    }
    Ok((rest, count))
}

/// Pairs of a number from 1 and a name, up to a zero. Gives their count.
#[inline(always)]
fn userdata_types(mut rest: &[u8], strings: u32) -> Parsed<'_, u32> {
    let mut count = 0;
    loop {
        match byte(Field::UserdataTypes)(rest)? {
            (rest, 0) => return Ok((rest, count)),
            (after, _) => (rest, _) = name(after, strings, Field::UserdataTypes)?,
        }
        count += 1;
    }
}

/// Children come before their parents, so one sweep finds the height of every function.
#[cold]
fn check_depth(chunk: &Chunk<'_>, limits: &Limits) -> Result<(), Error> {
    let mut heights: Vec<u32> = Vec::with_capacity(chunk.functions().len());
    for function in chunk.functions() {
        let below = function.children().map(|child| heights[child.id().index()]).max().unwrap_or(0);
        if below >= limits.max_depth() {
            let error = Error::new(ErrorKind::TooDeep, Field::Children, function.offset());
            return Err(error.with_found(limits.max_depth()));
        }
        heights.push(below + 1);
    }
    Ok(())
}
