//! Lines, locals and upvalue names.

use core::iter::FusedIterator;

use format_core::{Local, Str, counted_iterator};

use super::chunk::StringTable;
use super::varint;
use crate::read::debug::{StoredLines, take_local};

/// The source line of each word of a function.
#[derive(Clone, Debug)]
pub struct Lines<'a> {
    /// The unread offsets that share `base`.
    run: core::slice::Iter<'a, u8>,
    /// The runs after that one.
    later: StoredLines<'a>,
    base: u32,
    offset: u8,
}

impl<'a> Lines<'a> {
    #[inline]
    pub(crate) fn new(stored: StoredLines<'a>) -> Self {
        Self { run: [].iter(), later: stored, base: 0, offset: 0 }
    }

    #[inline(always)]
    fn start_run(&mut self) -> Option<()> {
        let StoredLines { gap_log2, offsets, bases } = self.later;
        let (step, bases) = bases.split_first_chunk()?;
        let (run, offsets) = offsets.split_at(offsets.len().min(1 << gap_log2));
        self.base = self.base.wrapping_add(u32::from_le_bytes(*step));
        (self.run, self.later) = (run.iter(), StoredLines { gap_log2, offsets, bases });
        Some(())
    }

    #[inline(always)]
    fn step(&mut self, step: u8) -> u32 {
        self.offset = self.offset.wrapping_add(step);
        self.base.wrapping_add(self.offset.into())
    }
}

impl Iterator for Lines<'_> {
    type Item = u32;

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        loop {
            match self.run.next() {
                Some(&step) => return Some(self.step(step)),
                None => self.start_run()?,
            }
        }
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = self.run.len() + self.later.offsets.len();
        (left, Some(left))
    }

    #[inline]
    fn fold<T, F: FnMut(T, u32) -> T>(mut self, mut sum: T, mut add: F) -> T {
        // Runs of a few words are not worth a loop each.
        if self.later.gap_log2 < 4 {
            for line in self {
                sum = add(sum, line);
            }
            return sum;
        }
        loop {
            sum = self.run.clone().fold(sum, |sum, &step| add(sum, self.step(step)));
            if self.start_run().is_none() {
                return sum;
            }
        }
    }
}

impl ExactSizeIterator for Lines<'_> {}
impl FusedIterator for Lines<'_> {}

/// The local variables of a function. The compiler lists them as their scopes end.
#[derive(Clone, Debug)]
pub struct Locals<'c, 'a> {
    pub(super) strings: StringTable<'c, 'a>,
    pub(crate) rest: &'a [u8],
    pub(super) left: u32,
}

counted_iterator!(Locals<'c, 'a>, Local<'a>, |this| {
    let stored = take_local(&mut this.rest)?;
    let name = this.strings.get(stored.name);
    Some(Local::new(name, stored.start, stored.end, Some(stored.register)))
});

/// The names of a function's upvalues.
#[derive(Clone, Debug)]
pub struct UpvalueNames<'c, 'a> {
    pub(super) strings: StringTable<'c, 'a>,
    pub(crate) rest: &'a [u8],
    pub(super) left: u32,
}

counted_iterator!(UpvalueNames<'c, 'a>, Option<Str<'a>>, |this| {
    Some(this.strings.get(varint(&mut this.rest)?))
});
