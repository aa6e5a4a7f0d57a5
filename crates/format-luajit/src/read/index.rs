//! The list of functions, and the tree that their child constants make of it.

use core::cell::RefCell;

use format_core::grammar::{Cursor, Exact, Quick, uneven_varint};
use format_core::input::{AnomalyLog, Window, add_slots};
use format_core::parser::{Failure, Parsed, fault};
use format_core::{ErrorKind, Field, Limits};
use smallvec::SmallVec;

use super::entry::Entry;
use super::function::function;
use super::header::Header;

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
        log: &RefCell<AnomalyLog>,
    ) -> Parsed<'a, ()> {
        if header.name.is_some() {
            self.functions::<true>(input, window, limits, log)
        } else {
            self.functions::<false>(input, window, limits, log)
        }
    }

    #[inline(never)]
    fn functions<'a, const DEBUG: bool>(
        &mut self,
        input: &'a [u8],
        window: &Window<'a>,
        limits: &Limits,
        log: &RefCell<AnomalyLog>,
    ) -> Parsed<'a, ()> {
        let mut start = Cursor::new(window.bytes, window.position(input) as usize, Quick);
        let (mut slots, mut count): (&mut [Entry], usize) = (&mut [], 0);
        loop {
            let refuse = |kind, field| Err(fault(window.from(start.position()), kind, field));
            let (body, size) = match uneven_varint(Field::FunctionSize)(start) {
                Ok((body, size)) => (body.at, size),
                Err(_) => exact_size(window, start.at, log)?,
            };
            if size == 0 {
                self.entries.truncate(count);
                // The last function must enclose all the others.
                return match self.entries.last() {
                    Some(main) if main.first_descendant == 0 => Ok((window.from(body as u32), ())),
                    _ => refuse(ErrorKind::InvalidValue, Field::Functions),
                };
            }
            if count >= slots.len() {
                slots = add_slots(&mut self.entries, start.rest(), limits);
            }
            let Some((earlier, [entry, ..])) = slots.split_at_mut_checked(count) else {
                return refuse(ErrorKind::TooManyFunctions, Field::Functions);
            };
            count += 1;

            let end = body.saturating_add(size as usize);
            if function([start, start.moved_to(body)], end, DEBUG, entry).is_err() {
                *entry = exact_function(window, [start.at, body, end], DEBUG, log)?;
            } else if cfg!(debug_assertions) {
                let log = RefCell::default();
                let exact = exact_function(window, [start.at, body, end], DEBUG, &log);
                assert_eq!(
                    (exact, log.take().as_slice()),
                    (Ok(*entry), &[][..]),
                    "the modes differ"
                );
            }
            entry.start = start.position();
            if adopt_children(earlier, entry).is_none() {
                return refuse(ErrorKind::InvalidReference, Field::Children);
            }
            if entry.height > limits.max_depth() {
                return refuse(ErrorKind::TooDeep, Field::Children);
            }
            start = start.moved_to(end);
        }
    }
}

/// Where the function whose size is at `start` begins, and that size.
#[cold]
#[inline(never)]
fn exact_size(
    window: &Window<'_>,
    start: usize,
    log: &RefCell<AnomalyLog>,
) -> Result<(usize, u32), Failure> {
    let start = Cursor::new(window.bytes, start, Exact { log, origin: window.origin });
    uneven_varint(Field::FunctionSize)(start).map(|(body, size)| (body.at, size))
}

#[cold]
#[inline(never)]
fn exact_function(
    window: &Window<'_>,
    [start, body, end]: [usize; 3],
    has_debug_size: bool,
    log: &RefCell<AnomalyLog>,
) -> Result<Entry, Failure> {
    let start = Cursor::new(window.bytes, start, Exact { log, origin: window.origin });
    let mut entry = Entry::default();
    function([start, start.moved_to(body)], end, has_debug_size, &mut entry).map(|()| entry)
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
