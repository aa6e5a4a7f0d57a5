//! The chunk's own tables: strings, userdata types, functions and the main function's number.

use alloc::vec;
use alloc::vec::Vec;
use core::cell::RefCell;

use format_core::grammar::hint::{opaque, unlikely};
use format_core::grammar::{
    Bound, Checked, Cursor, Exact, Mode, Quick, Step, byte, bytes, index, list, reference, varint,
};
use format_core::input::{AnomalyLog, Window};
use format_core::parser::Failure;
use format_core::{Error, ErrorKind, Field, Limits};
use smallvec::SmallVec;

use super::Index;
use super::function::{Entry, function};
use super::scope::Scope;
use crate::Chunk;
use crate::version::Dialect;

/// Room is made for at most this many entries on the input's word; more must be read first.
const TRUSTED_COUNT: u32 = 4096;

/// Fills the index. After a failure it holds what was read until then.
#[inline]
pub(super) fn pass(chunk: &mut Chunk<'_>, limits: &Limits) -> Result<(), Error> {
    let (window, log) = (chunk.window, RefCell::default());
    let start = after_header(chunk.dialect);
    let input = Cursor::new(window.bytes, start, Exact { log: &log, origin: window.origin });
    let end = tables(input, chunk.dialect, limits, &mut chunk.index);
    chunk.anomalies.take_over(log.into_inner());
    let end = end.map_err(|failure| window.error(failure, limits))?;
    // Functions cannot nest deeper than they are many.
    if chunk.index.functions.len() > limits.max_depth() as usize {
        check_depth(chunk, limits)?;
    }
    chunk.window.close(end);
    Ok(())
}

/// Runs a parser quickly, and exactly only if that is in doubt.
macro_rules! quickly {
    ($input:expr, $parser:expr) => {
        match $parser(Cursor::new($input.bytes, $input.at, Quick)) {
            Ok((rest, value)) if rest.at <= $input.bytes.len() => {
                Ok(($input.moved_to(rest.at), value))
            }
            _ => $parser($input),
        }
    };
}

/// Gives the end of the chunk.
#[inline(always)]
fn tables(
    input: Cursor<'_, Exact<'_>>,
    dialect: Dialect,
    limits: &Limits,
    index: &mut Index,
) -> Result<u32, Failure> {
    let (mut rest, strings) = strings(input, index)?;
    let names = Bound::new(strings.saturating_add(1));
    index.userdata_types = rest.position();
    if dialect.has_userdata_types() {
        (rest, index.userdata_type_count) = quickly!(rest, userdata_types(names.end))?;
    }

    let (first, count) = count(rest, Field::Functions)?;
    if count > limits.max_functions() {
        return Err(rest.fault(ErrorKind::TooManyFunctions, Field::Functions));
    }
    let (rest, furthest) = functions(first, Scope { dialect, names, functions: count }, index)?;
    let end;
    (end, index.main) = quickly!(rest, reference(count, Field::Main))?;
    Ok(end.position().max(furthest))
}

/// A count that memory is reserved for, so there must be a byte for each entry.
#[inline(always)]
fn count<'a, 'l>(input: Cursor<'a, Exact<'l>>, field: Field) -> Step<'a, Exact<'l>, u32> {
    let (first, count) = quickly!(input, list(field))?;
    bytes(count, field)(first).map(|_| (first, count))
}

/// Reads as many functions as `all` has. Gives the end of the last one that ran past its size.
#[inline(never)]
fn functions<'a, 'l>(
    input: Cursor<'a, Exact<'l>>,
    all: Scope,
    index: &mut Index,
) -> Step<'a, Exact<'l>, u32> {
    let (mut at, mut scope) = (input.at, Scope { functions: 0, ..all });
    let mut overlap = Overlap::default();
    while scope.functions < all.functions {
        for entry in add_slots(&mut index.functions, all.functions) {
            let start = at;
            match function(Cursor::new(input.bytes, at, Quick), &scope, entry, &mut false) {
                Ok((rest, ())) => {
                    at = rest.at;
                    debug_assert!(
                        is_exact(input.moved_to(start), scope, entry),
                        "the modes differ"
                    );
                }
                Err(_) => {
                    match exactly(input.moved_to(at), scope, &mut index.has_class, &mut overlap) {
                        Ok((rest, read)) => (at, *entry) = (rest.at, read),
                        Err(failure) => {
                            index.functions.truncate(scope.functions as usize);
                            return Err(failure);
                        }
                    }
                }
            }
            scope.functions += 1;
        }
    }
    Ok((input.moved_to(at), overlap.end))
}

/// The bytes that functions take beyond their declared sizes, and that the next reads again.
#[derive(Default)]
struct Overlap {
    bytes: usize,
    end: u32,
}

#[cold]
#[inline(never)]
fn exactly<'a, 'l>(
    input: Cursor<'a, Exact<'l>>,
    scope: Scope,
    has_class: &mut bool,
    overlap: &mut Overlap,
) -> Step<'a, Exact<'l>, Entry> {
    let mut entry = Entry::default();
    let (rest, ()) = function(input, &scope, &mut entry, has_class)?;
    overlap.bytes += entry.end as usize - rest.at;
    overlap.end = overlap.end.max(entry.end);
    // Reading no more than the chunk twice keeps the pass, and all that follows it, linear.
    if overlap.bytes > overlap.end as usize {
        return Err(input.fault(ErrorKind::SizeMismatch, Field::FunctionSize));
    }
    Ok((rest, entry))
}

/// Whether an exact run gives `entry` too, and notes nothing.
fn is_exact(input: Cursor<'_, Exact<'_>>, scope: Scope, entry: &Entry) -> bool {
    let log = RefCell::<AnomalyLog>::default();
    let input = Cursor { mode: Exact { log: &log, ..input.mode }, ..input };
    let read = exactly(input, scope, &mut false, &mut Overlap::default());
    read.is_ok_and(|(_, read)| read == *entry) && log.take().as_slice().is_empty()
}

/// Adds slots, towards `all` of them, and gives the new ones. Filling slots is much quicker than
/// pushing entries one by one.
#[inline(always)]
fn add_slots<T: Copy + Default, const N: usize>(
    entries: &mut SmallVec<[T; N]>,
    all: u32,
) -> &mut [T] {
    let (done, all) = (entries.len(), all as usize);
    let length = all.min(done + TRUSTED_COUNT as usize);
    if length <= N {
        *entries = SmallVec::from_buf_and_len([T::default(); N], length);
    } else if done == 0 {
        let mut slots = Vec::with_capacity(length);
        slots.resize(length, T::default());
        *entries = SmallVec::from_vec(slots);
    } else {
        entries.reserve_exact(all - done);
        entries.resize(length, T::default());
    }
    &mut entries[done..]
}

#[inline(always)]
fn after_header(dialect: Dialect) -> usize {
    1 + usize::from(dialect.version.has_types())
}

#[inline(always)]
pub(crate) fn string<M: Mode>(input: Cursor<'_, M>) -> Step<'_, M, &[u8]> {
    let (rest, length) = varint(Field::StringTable)(input)?;
    bytes(length, Field::StringTable)(rest)
}

/// As much of the string table as is there, in a chunk that may not be one.
pub(super) fn leading_strings<'a>(
    window: &Window<'a>,
    dialect: Dialect,
) -> impl Iterator<Item = &'a [u8]> {
    let start = Cursor::new(window.bytes, after_header(dialect), Checked);
    let (mut rest, count) = varint(Field::StringTable)(start).unwrap_or((start, 0));
    (0..count).map_while(move |_| {
        let text;
        (rest, text) = string(rest).ok()?;
        Some(text)
    })
}

#[inline(never)]
fn strings<'a, 'l>(input: Cursor<'a, Exact<'l>>, index: &mut Index) -> Step<'a, Exact<'l>, u32> {
    let (first, count) = count(input, Field::StringTable)?;
    let (bytes, mut at, one) = (input.bytes, first.at, opaque(1));
    while index.strings.len() < count as usize {
        for position in add_slots(&mut index.strings, count) {
            *position = at as u32;
            at = match bytes.get(at).map(|&length| (length, at + one + usize::from(length))) {
                Some((..0x80, next)) if next < bytes.len() => next,
                _ => {
                    unlikely();
                    quickly!(input.moved_to(at), string)?.0.at
                }
            };
        }
    }
    Ok((input.moved_to(at), count))
}

/// Pairs of a number from 1 and a name, up to a zero. Gives their count.
#[inline(always)]
fn userdata_types<'a, M: Mode>(names: u32) -> impl Fn(Cursor<'a, M>) -> Step<'a, M, u32> {
    move |mut rest| {
        let mut count = 0;
        loop {
            match byte(Field::UserdataTypes)(rest)? {
                (rest, 0) => return Ok((rest, count)),
                (after, _) => (rest, _) = index(names, Field::UserdataTypes)(after)?,
            }
            count += 1;
        }
    }
}

/// Inlining gives a function more parents, and chains of them that are far longer than its source
/// nests. So its depth is that of the shortest way to it. Parents come last, and one sweep finds it.
#[cold]
fn check_depth(chunk: &Chunk<'_>, limits: &Limits) -> Result<(), Error> {
    let mut depths = vec![None; chunk.functions().len()];
    for id in (0..depths.len()).rev() {
        let (function, depth) = (chunk.checked_function(id as u32), depths[id].unwrap_or(1));
        if depth > limits.max_depth() {
            let error = Error::new(ErrorKind::TooDeep, Field::Children, function.offset());
            return Err(error.with_found(limits.max_depth()));
        }
        for child in function.children() {
            let known = &mut depths[child.id().index()];
            *known = Some(known.unwrap_or(u32::MAX).min(depth + 1));
        }
    }
    Ok(())
}
