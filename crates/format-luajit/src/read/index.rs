//! The list of functions, and the tree that their child constants make of it.

use format_core::input::{Window, expected_functions};
use format_core::parser::skim::Skim;
use format_core::parser::{Parsed, fault, leb128};
use format_core::{ErrorKind, Field, Limits};
use smallvec::SmallVec;

use super::function::{self, Entry};
use super::header::Header;
use super::skim;

const INLINE: usize = 8;

/// All that is kept of a checked chunk.
#[derive(Clone, Debug)]
pub(crate) struct Index {
    /// In file order: each function after all that it encloses, and so the main function last.
    pub(crate) entries: SmallVec<[Entry; INLINE]>,
}

impl Index {
    /// Empty slots for `fill`. Filling slots is much quicker than pushing entries one by one.
    #[inline(always)]
    pub(super) fn blank(limits: &Limits) -> Self {
        let allowed = INLINE.min(limits.max_functions() as usize);
        Self { entries: SmallVec::from_buf_and_len([Entry::default(); INLINE], allowed) }
    }

    /// Checks and indexes functions up to the zero that ends the chunk.
    #[inline]
    pub(super) fn fill<'a>(
        &mut self,
        input: &'a [u8],
        window: &Window<'a>,
        header: &Header<'_>,
        limits: &Limits,
    ) -> Parsed<'a, ()> {
        if header.name.is_some() {
            self.functions::<true>(input, window, limits)
        } else {
            self.functions::<false>(input, window, limits)
        }
    }

    #[inline(never)]
    fn functions<'a, const DEBUG: bool>(
        &mut self,
        input: &'a [u8],
        window: &Window<'a>,
        limits: &Limits,
    ) -> Parsed<'a, ()> {
        let mut skim = Skim::new(window.bytes, window.position(input) as usize);
        let (mut slots, mut count): (&mut [Entry], usize) = (&mut self.entries, 0);
        loop {
            let start = skim.position();
            let refuse = |kind, field| Err(fault(window.from(start), kind, field));
            let Some(size) = skim.uneven_varint() else {
                return leb128(Field::FunctionSize)(window.from(start)).map(|(rest, _)| (rest, ()));
            };
            if size == 0 {
                self.entries.truncate(count);
                // The last function must enclose all the others.
                return match self.entries.last() {
                    Some(main) if main.first_descendant == 0 => {
                        Ok((window.from(skim.position()), ()))
                    }
                    _ => refuse(ErrorKind::InvalidValue, Field::Functions),
                };
            }
            if count >= slots.len() {
                slots = self.add_slots(window.from(start), limits);
            }
            let Some((earlier, [entry, ..])) = slots.split_at_mut_checked(count) else {
                return refuse(ErrorKind::TooManyFunctions, Field::Functions);
            };
            count += 1;

            let end = skim.at.saturating_add(size as usize);
            let body = skim.position();
            let parse = || function::function(window, start, body, size, DEBUG);
            if end > skim.bytes.len() || skim::function::<DEBUG>(skim, end, entry).is_none() {
                *entry = parse()?;
            }
            debug_assert_eq!(parse(), Ok(*entry), "the skimmer and the parser disagree");
            entry.start = start;
            if adopt_children(earlier, entry).is_none() {
                return refuse(ErrorKind::InvalidReference, Field::Children);
            }
            if entry.height > limits.max_depth() {
                return refuse(ErrorKind::TooDeep, Field::Children);
            }
            skim.at = end;
        }
    }

    #[inline(never)]
    fn add_slots(&mut self, rest: &[u8], limits: &Limits) -> &mut [Entry] {
        const STEP: usize = 16;
        let entries = &mut self.entries;
        if entries.len() == INLINE {
            entries.reserve_exact(expected_functions(rest).max(STEP));
        }
        let allowed = limits.max_functions() as usize - entries.len();
        entries.extend_from_slice(&[Entry::default(); STEP][..STEP.min(allowed)]);
        entries
    }
}

/// Each child constant claims the newest function that has no parent yet. That is the one just
/// before the descendants of the child claimed last, so no stack is needed.
#[inline(always)]
fn adopt_children(entries: &mut [Entry], parent: &mut Entry) -> Option<()> {
    let (mut start, mut sibling, mut height) = (entries.len() as u32, 0, 0);
    for _ in 0..parent.children {
        let id = start.checked_sub(1)?;
        let child = entries.get_mut(id as usize)?;
        child.next_sibling = sibling;
        (start, sibling, height) = (child.first_descendant, id, child.height.max(height));
    }
    (parent.first_descendant, parent.first_child, parent.height) = (start, sibling, height + 1);
    Some(())
}
