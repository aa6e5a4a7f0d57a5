//! The source line of each word of code.

use core::iter::FusedIterator;

use format_core::view::advance;
use format_core::{ByteOrder, Field, Pc, counted_iterator};

use crate::layout::Flavour;
use crate::read::{padding, values};
use crate::{Function, Layout, Version};

impl<'a> Function<'_, 'a> {
    /// The source line of each word of code. A stripped function has none.
    #[inline]
    pub fn lines(self) -> Lines<'a> {
        let layout = self.chunk.layout;
        let (mut rest, count) = self.chunk.table(self.record.lines);
        if layout.version < Version::Lua54 {
            if layout.flavour == Flavour::ELua {
                rest = self.aligned(rest, 4);
            }
            let rest = rest.get(..count as usize * usize::from(layout.int)).unwrap_or_default();
            let absolute = AbsoluteLines { layout, rest: &[], left: 0 };
            return Lines { rest, line: 0, pc: 0, next_absolute: NO_MORE, absolute };
        }
        let (rest, after) = rest.split_at_checked(count as usize).unwrap_or_default();
        let mut absolute = self.absolute_lines_at(after);
        let next_absolute = absolute.next().unwrap_or(NO_MORE);
        Lines { rest, line: self.line_defined(), pc: 0, next_absolute, absolute }
    }

    /// From Lua 5.4 on, the signed byte that each word adds to the line before it. A word that is
    /// in [`absolute_lines`](Self::absolute_lines) has -128.
    #[inline]
    pub fn line_deltas(self) -> &'a [u8] {
        self.split_line_table().0
    }

    /// From Lua 5.4 on, the words whose lines are stored whole.
    #[inline]
    pub fn absolute_lines(self) -> AbsoluteLines<'a> {
        self.absolute_lines_at(self.split_line_table().1)
    }

    #[inline(always)]
    fn absolute_lines_at(self, mut rest: &'a [u8]) -> AbsoluteLines<'a> {
        let layout = self.chunk.layout;
        let left = if rest.is_empty() { 0 } else { self.chunk.int(&mut rest) };
        if layout.version == Version::Lua55 {
            rest = self.aligned(rest, layout.int);
        }
        AbsoluteLines { layout, rest, left }
    }

    /// The deltas, and the bytes after them.
    #[inline]
    fn split_line_table(self) -> (&'a [u8], &'a [u8]) {
        if self.chunk.version() < Version::Lua54 {
            return (&[], &[]);
        }
        let (rest, count) = self.chunk.table(self.record.lines);
        rest.split_at_checked(count as usize).unwrap_or_default()
    }

    #[inline]
    fn aligned(self, rest: &'a [u8], width: u8) -> &'a [u8] {
        rest.get(padding(self.chunk.window.position(rest), width) as usize..).unwrap_or_default()
    }
}

const NO_MORE: (Pc, u32) = (Pc::new(u32::MAX), 0);

/// The source line of each word of a function.
#[derive(Clone, Debug)]
pub struct Lines<'a> {
    /// Whole lines, or from Lua 5.4 on the deltas.
    rest: &'a [u8],
    line: u32,
    pc: u32,
    next_absolute: (Pc, u32),
    absolute: AbsoluteLines<'a>,
}

impl Iterator for Lines<'_> {
    type Item = u32;

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        let layout = self.absolute.layout;
        if layout.version < Version::Lua54 {
            if self.rest.is_empty() {
                return None;
            }
            return advance(
                &mut self.rest,
                #[inline(always)]
                |input| values::raw_int(input, &layout, Field::Lines),
            );
        }
        // As in `luaG_getfuncline`, the table of absolute lines decides, and not the -128 marks.
        self.line = add(self.line, *self.rest.split_off_first()?);
        if self.next_absolute.0.get() == self.pc {
            self.line = self.next_absolute.1;
            self.next_absolute = self.absolute.next().unwrap_or(NO_MORE);
        }
        self.pc += 1;
        Some(self.line)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let layout = self.absolute.layout;
        let shift = if layout.version < Version::Lua54 { layout.int.trailing_zeros() } else { 0 };
        (self.rest.len() >> shift, Some(self.rest.len() >> shift))
    }

    #[inline]
    fn fold<T, F: FnMut(T, u32) -> T>(mut self, mut sum: T, mut step: F) -> T {
        let Layout { version, int, order, .. } = self.absolute.layout;
        if version < Version::Lua54 && (int, order) == (4, ByteOrder::Little) {
            return self
                .rest
                .as_chunks()
                .0
                .iter()
                .map(|&line| u32::from_le_bytes(line))
                .fold(sum, step);
        }
        loop {
            if version >= Version::Lua54 {
                // Up to the next absolute line, there is nothing to do but add.
                let plain = self.next_absolute.0.get().wrapping_sub(self.pc) as usize;
                let (run, rest) = self.rest.split_at(plain.min(self.rest.len()));
                for &delta in run {
                    self.line = add(self.line, delta);
                    sum = step(sum, self.line);
                }
                (self.rest, self.pc) = (rest, self.pc + run.len() as u32);
            }
            let Some(line) = self.next() else { return sum };
            sum = step(sum, line);
        }
    }
}

impl ExactSizeIterator for Lines<'_> {}
impl FusedIterator for Lines<'_> {}

#[inline(always)]
fn add(line: u32, delta: u8) -> u32 {
    line.wrapping_add_signed((delta as i8).into())
}

/// The words of a function whose lines are stored whole, each with its line.
#[derive(Clone, Debug)]
pub struct AbsoluteLines<'a> {
    layout: Layout,
    rest: &'a [u8],
    left: u32,
}

counted_iterator!(AbsoluteLines<'a>, (Pc, u32), |this| {
    let entry;
    (this.rest, entry) = absolute_line(this.rest, this.layout)?;
    Some(entry)
});

/// It takes and gives values, so that the loops that seldom call it keep theirs in registers.
#[inline(never)]
fn absolute_line(input: &[u8], layout: Layout) -> Option<(&[u8], (Pc, u32))> {
    let int = if layout.version == Version::Lua54 { values::int } else { values::raw_int };
    let (input, pc) = int(input, &layout, Field::Lines).ok()?;
    let (input, line) = int(input, &layout, Field::Lines).ok()?;
    Some((input, (Pc::new(pc), line)))
}
