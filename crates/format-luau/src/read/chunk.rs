//! The chunk's own tables: strings, userdata types, functions and the main function's number.

use alloc::vec::Vec;

use format_core::input::Window;
use format_core::parser::skim::{opaque, unlikely};
use format_core::parser::{Parsed, byte, bytes, fault, leb128, room};
use format_core::{Error, ErrorKind, Field, Limits};
use smallvec::SmallVec;

use super::function::{Scope, function};
use super::{Index, Notes, name, reference, skim};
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
    (rest, ()) = functions(rest, window, Scope { dialect, strings, functions: count }, index)?;
    (rest, index.main) = reference(rest, count, Field::Main)?;
    Ok((rest, ()))
}

/// Reads as many functions as `all` has.
#[inline(never)]
fn functions<'a>(
    input: &'a [u8],
    window: &Window<'a>,
    all: Scope,
    index: &mut Index,
) -> Parsed<'a, ()> {
    let (mut at, mut scope) = (window.position(input), Scope { functions: 0, ..all });
    let strings = skim::Strings::new(all.strings);
    while scope.functions < all.functions {
        for entry in add_slots(&mut index.functions, all.functions) {
            if skim::function(window.bytes, at as usize, scope, &strings, entry).is_none() {
                match function(window.from(at), window, scope, &mut index.notes) {
                    Ok((_, read)) => *entry = read,
                    Err(failure) => {
                        index.functions.truncate(scope.functions as usize);
                        return Err(failure);
                    }
                }
            }
            debug_assert_eq!(
                function(window.from(at), window, scope, &mut Notes::default()).map(|read| read.1),
                Ok(*entry),
                "the skimmer and the parser disagree"
            );
            (at, scope.functions) = (entry.end, scope.functions + 1);
        }
    }
    Ok((window.from(at), ()))
}

/// Adds slots, towards `all` of them, and gives the new ones. Filling slots is much quicker than
/// pushing entries one by one.
#[inline(always)]
fn add_slots<A>(entries: &mut SmallVec<A>, all: u32) -> &mut [A::Item]
where
    A: smallvec::Array<Item: Copy + Default>,
{
    let (done, all) = (entries.len(), all as usize);
    if done > 0 {
        entries.reserve_exact(all - done);
    }
    entries.resize(all.min(done + TRUSTED_COUNT as usize), A::Item::default());
    &mut entries[done..]
}

#[inline(always)]
pub(super) fn after_header<'a>(window: &Window<'a>, dialect: Dialect) -> &'a [u8] {
    window.from(1 + u32::from(dialect.version.has_types()))
}

#[inline(always)]
pub(super) fn string(input: &[u8]) -> Parsed<'_, &[u8]> {
    let (rest, length) = leb128(Field::StringTable)(input)?;
    bytes(length.into(), Field::StringTable)(rest)
}

#[inline(never)]
fn strings<'a>(input: &'a [u8], window: &Window<'a>, index: &mut Index) -> Parsed<'a, u32> {
    let (rest, count) = leb128(Field::StringTable)(input)?;
    room(count, 1, Field::StringTable)(rest)?;
    let (bytes, mut at, one) = (window.bytes, window.position(rest) as usize, opaque(1));
    while index.strings.len() < count as usize {
        for position in add_slots(&mut index.strings, count) {
            *position = at as u32;
            at = match bytes.get(at).map(|&length| (length, at + one + usize::from(length))) {
                Some((..0x80, next)) if next < bytes.len() => next,
                _ => {
                    unlikely();
                    window.position(string(window.from(at as u32))?.0) as usize
                }
            };
        }
    }
    Ok((window.from(at as u32), count))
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
