//! The fast way through a function. It accepts nothing that `function` refuses.
//!
//! Where the width of a varint seldom changes, the code branches on it: a right guess lets the next
//! entry load before this one is measured. Short lists are checked at once, without a loop.

mod constants;
mod lists;
mod types;

use format_core::parser::skim::{Skim, read_ahead};

use super::function::{Entry, INLINABLE, Scope, feedback_and_cost};
pub(super) use constants::Strings;
pub(crate) use constants::shape;
use lists::Bound;

const ONES: u64 = u64::MAX / 0xFF;
const HIGH_BITS: u64 = ONES << 7;

/// Fills `entry` if the function at `start` is sound, of its declared size and without classes.
#[inline(always)]
pub(super) fn function(
    bytes: &[u8],
    start: usize,
    scope: Scope,
    strings: &Strings,
    entry: &mut Entry,
) -> Option<()> {
    let (mut skim, version) = (Skim::new(bytes, start), scope.dialect.version);
    read_ahead(bytes, start);
    let size = if version.has_sizes() { skim.uneven_varint()? } else { 0 };
    entry.header = skim.position();
    skim.at += 4;
    let mut flags = 0;
    if version.has_types() {
        flags = skim.byte()?;
        types::check(&mut skim, scope.dialect.types_version)?;
    }

    entry.words = skim.varint()?;
    entry.code = skim.position();
    skim.skip(entry.words, 4)?;
    let (constants, functions) = (skim.varint()?, Bound::new(scope.functions));
    skim.at = constants::check(bytes, skim.at, constants, strings, scope.functions)?;

    entry.children = skim.position();
    lists::references(&mut skim, functions)?;
    entry.line_defined = skim.position();
    if version.has_line_defined() {
        skim.uneven_varint()?;
    }
    (skim.uneven_varint()? <= scope.strings).then_some(())?;
    entry.lines = skim.position();
    if skim.byte()? != 0 {
        let gap_log2 = skim.byte().filter(|&gap_log2| gap_log2 < 32)?;
        skim.skip(entry.words, 1)?;
        skim.skip((entry.words.checked_sub(1)? >> gap_log2) + 1, 4)?;
    }

    (entry.variables, entry.upvalue_names) = (skim.position(), skim.position());
    if skim.byte()? != 0 {
        lists::locals(&mut skim, strings.names)?;
        entry.upvalue_names = skim.position();
        lists::references(&mut skim, strings.names)?;
    }

    entry.feedback = skim.position();
    let has_slots = scope.dialect.feedback && skim.byte()? != 0;
    if has_slots || flags & INLINABLE != 0 {
        let tail = bytes.get(entry.feedback as usize..)?;
        let (rest, _) = feedback_and_cost(tail, scope.dialect, flags, constants).ok()?;
        skim.at = bytes.len() - rest.len();
    }
    entry.end = skim.position();
    let is_whole = skim.at <= bytes.len();
    (is_whole && (!version.has_sizes() || entry.end - entry.header == size)).then_some(())
}
