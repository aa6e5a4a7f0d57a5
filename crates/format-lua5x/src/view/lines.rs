//! The source line of each word of code.

use core::iter::FusedIterator;

use format_core::parser::{big_varint, unsigned};
use format_core::{ByteOrder, Field, Pc, counted_iterator};

use crate::layout::padding;
use crate::{Function, Version};

impl<'a> Function<'_, 'a> {
    /// The source line of each word of code. A stripped function has none.
    #[inline(always)]
    pub fn lines(self) -> Lines<'a> {
        let (table, layout) = (self.record.lines, &self.chunk.layout);
        let (stored, count) = (self.chunk.window.from(table.at), table.count as usize);
        let absolute = AbsoluteLines { rest: &[], left: 0, width: layout.int, order: layout.order };
        let mut lines = Lines {
            words: &[],
            rest: &[],
            stop: 0,
            line: self.line_defined(),
            next_line: 0,
            total: table.count,
            whole_width: 0,
            absolute,
        };
        if count == 0 {
            return lines;
        }
        if layout.version >= Version::Lua54 {
            lines.rest = stored.get(..count).unwrap_or_default();
            lines.absolute = self.absolute_lines();
            lines.find_stop();
        } else if layout.int == 4 {
            lines.words = stored.as_chunks().0.get(..count).unwrap_or_default();
        } else {
            lines.rest = stored.get(..count * usize::from(layout.int)).unwrap_or_default();
            (lines.stop, lines.whole_width) = (usize::MAX, layout.int);
        }
        lines
    }

    /// From Lua 5.4 on, the signed byte that each word adds to the line before it. A word that is
    /// in [`absolute_lines`](Self::absolute_lines) has -128.
    #[inline]
    pub fn line_deltas(self) -> &'a [u8] {
        let table = self.record.lines;
        let count = if self.chunk.version() < Version::Lua54 { 0 } else { table.count };
        self.chunk.window.part(table.at, count as usize)
    }

    /// From Lua 5.4 on, the words whose lines are stored whole.
    #[inline]
    pub fn absolute_lines(self) -> AbsoluteLines<'a> {
        let (chunk, table) = (self.chunk, self.record.lines);
        let (width, order) = (chunk.layout.int, chunk.layout.order);
        if chunk.version() < Version::Lua54 {
            return AbsoluteLines { rest: &[], left: 0, width, order };
        }
        let last = if chunk.version() == Version::Lua54 { 0x80 } else { 0 };
        let (mut rest, left) = varint(chunk.window.from(table.at + table.count), last);
        if left > 0 && width > 0 {
            let position = chunk.window.position(rest);
            rest = chunk.window.from(position + padding(position, width));
        }
        AbsoluteLines { rest, left, width, order }
    }
}

#[inline]
fn varint(input: &[u8], last: u8) -> (&[u8], u32) {
    let (rest, value) = big_varint(last, u64::MAX, Field::Lines)(input).unwrap_or_default();
    (rest, value as u32)
}

/// The source line of each word of a function.
#[derive(Clone, Debug)]
pub struct Lines<'a> {
    /// Whole lines of four bytes. A function has these or `rest`, so a step needs no other test to
    /// know its version.
    words: &'a [[u8; 4]],
    /// From Lua 5.4 on the deltas, or else whole lines of `whole_width` bytes.
    rest: &'a [u8],
    /// While `rest` is longer than this, there is nothing to do but add.
    stop: usize,
    line: u32,
    /// The absolute line at the stop.
    next_line: u32,
    total: u32,
    whole_width: u8,
    absolute: AbsoluteLines<'a>,
}

impl Lines<'_> {
    /// As in `luaG_getfuncline`, the table of absolute lines decides, and not the -128 marks.
    #[inline(always)]
    fn find_stop(&mut self) {
        let stop =
            self.absolute.next().map(|(pc, line)| (self.total.saturating_sub(pc.get()), line));
        let stop = stop.filter(|&(stop, _)| stop as usize <= self.rest.len()).unwrap_or_default();
        (self.stop, self.next_line) = (stop.0 as usize, stop.1);
    }

    #[inline(always)]
    fn word(&self, word: [u8; 4]) -> u32 {
        match self.absolute.order {
            ByteOrder::Little => u32::from_le_bytes(word),
            ByteOrder::Big => u32::from_be_bytes(word),
        }
    }
}

impl Iterator for Lines<'_> {
    type Item = u32;

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        if let Some(&word) = self.words.split_off_first() {
            return Some(self.word(word));
        }
        if self.rest.len() > self.stop {
            self.line = add(self.line, *self.rest.split_off_first()?);
        } else if self.rest.is_empty() {
            return None;
        } else if self.whole_width > 0 {
            self.line = whole(self.rest, self.whole_width, self.absolute.order);
            self.rest = self.rest.get(self.whole_width.into()..)?;
        } else {
            (self.rest, self.line) = (&self.rest[1..], self.next_line);
            self.find_stop();
        }
        Some(self.line)
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let left = self.words.len() + (self.rest.len() >> self.whole_width.max(1).trailing_zeros());
        (left, Some(left))
    }

    #[inline]
    fn fold<T, F: FnMut(T, u32) -> T>(mut self, mut sum: T, mut step: F) -> T {
        if self.absolute.order == ByteOrder::Little && self.rest.is_empty() {
            return self.words.iter().map(|&word| u32::from_le_bytes(word)).fold(sum, step);
        }
        loop {
            let (run, rest) = self.rest.split_at(self.rest.len().saturating_sub(self.stop));
            for &delta in run {
                self.line = add(self.line, delta);
                sum = step(sum, self.line);
            }
            self.rest = rest;
            let Some(line) = self.next() else { return sum };
            sum = step(sum, line);
        }
    }
}

impl ExactSizeIterator for Lines<'_> {}
impl FusedIterator for Lines<'_> {}

#[inline]
fn add(line: u32, delta: u8) -> u32 {
    line.wrapping_add_signed((delta as i8).into())
}

#[inline(never)]
fn whole(input: &[u8], width: u8, order: ByteOrder) -> u32 {
    unsigned(width, order, Field::Lines)(input).map_or(0, |(_, value)| value as u32)
}

/// The words of a function whose lines are stored whole, each with its line.
#[derive(Clone, Debug)]
pub struct AbsoluteLines<'a> {
    rest: &'a [u8],
    left: u32,
    /// 0 for the varints of Lua 5.4.
    width: u8,
    order: ByteOrder,
}

counted_iterator!(AbsoluteLines<'a>, (Pc, u32), |this| {
    let (length, [pc, line]) = absolute_line(this.rest, this.width, this.order);
    this.rest = this.rest.get(length..)?;
    Some((Pc::new(pc), line))
});

/// It takes and gives values, so that the loops that seldom call it keep theirs in registers.
#[inline(never)]
fn absolute_line(input: &[u8], width: u8, order: ByteOrder) -> (usize, [u32; 2]) {
    if width > 0 {
        let second = input.get(width.into()..).unwrap_or_default();
        return (2 * usize::from(width), [input, second].map(|int| whole(int, width, order)));
    }
    let (second, pc) = varint(input, 0x80);
    let (rest, line) = varint(second, 0x80);
    (input.len() - rest.len(), [pc, line])
}
