//! The list of functions, and the tree that their child constants make of it.

use format_core::internal::{Window, expected_functions};
use format_core::parser::{Parsed, fault};
use format_core::{ErrorKind, Field, Limits};
use smallvec::SmallVec;

use super::function::{self, Entry};
use super::header::Header;
use super::scan;

/// All that is kept of a checked chunk.
#[derive(Clone, Debug, Default)]
pub(crate) struct Index {
    /// In file order: each function after all that it encloses, and so the main function last.
    pub(crate) entries: SmallVec<[Entry; 8]>,
}

impl Index {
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

    fn functions<'a, const DEBUG: bool>(
        &mut self,
        mut input: &'a [u8],
        window: &Window<'a>,
        limits: &Limits,
    ) -> Parsed<'a, ()> {
        loop {
            let (body, size) = scan::one_or_two_bytes(input, Field::FunctionSize)?;
            if size == 0 {
                // The last function must enclose all the others.
                return match self.entries.last() {
                    Some(main) if main.first_descendant == 0 => Ok((body, ())),
                    _ => Err(fault(input, ErrorKind::InvalidValue, Field::Functions)),
                };
            }
            if self.entries.len() >= limits.max_functions() as usize {
                return Err(fault(input, ErrorKind::TooManyFunctions, Field::Functions));
            }
            let (rest, mut entry) = function::function::<DEBUG>(input, body, size, window)?;
            if self.adopt_children(&mut entry).is_none() {
                return Err(fault(input, ErrorKind::InvalidReference, Field::Children));
            }
            if entry.height > limits.max_depth() {
                return Err(fault(input, ErrorKind::TooDeep, Field::Children));
            }
            if self.entries.len() == self.entries.inline_size() {
                self.entries.reserve(expected_functions(input));
            }
            self.entries.push(entry);
            input = rest;
        }
    }

    /// Each child constant claims the newest function that has no parent yet. That is the one just
    /// before the descendants of the child claimed last, so no stack is needed.
    #[inline(always)]
    fn adopt_children(&mut self, parent: &mut Entry) -> Option<()> {
        let entries = self.entries.as_mut_slice();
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
}
