//! The source line of each word of code.

use format_core::internal::advance;
use format_core::{Field, Pc, counted_iterator};

use crate::layout::Flavour;
use crate::read::{padding, values};
use crate::{Function, Layout, Version};

impl<'a> Function<'_, 'a> {
    /// The source line of each word of code. A stripped function has none.
    #[inline]
    pub fn lines(self) -> Lines<'a> {
        let layout = self.chunk.layout;
        let (mut rest, left) = self.chunk.table(self.record.lines);
        if layout.flavour == Flavour::ELua {
            rest = self.aligned(rest, 4);
        }
        let mut absolute = self.absolute_lines();
        let next_absolute = absolute.next().unwrap_or(NO_MORE);
        let line = if layout.version >= Version::Lua54 { self.line_defined() } else { 0 };
        Lines { rest, left, line, pc: 0, next_absolute, absolute }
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
        let layout = self.chunk.layout;
        let (_, mut rest) = self.split_line_table();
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
    rest: &'a [u8],
    left: u32,
    line: u32,
    pc: u32,
    next_absolute: (Pc, u32),
    absolute: AbsoluteLines<'a>,
}

counted_iterator!(Lines<'a>, u32, |this| {
    let layout = this.absolute.layout;
    if layout.version < Version::Lua54 {
        return advance(
            &mut this.rest,
            #[inline(always)]
            |input| values::raw_int(input, &layout, Field::Lines),
        );
    }
    // As in `luaG_getfuncline`, the table of absolute lines decides, and not the -128 marks.
    this.line = this.line.wrapping_add_signed((*this.rest.get(this.pc as usize)? as i8).into());
    if this.next_absolute.0.get() == this.pc {
        this.line = this.next_absolute.1;
        this.next_absolute = this.absolute.next().unwrap_or(NO_MORE);
    }
    this.pc += 1;
    Some(this.line)
});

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
