//! The walk over all functions, which follows each version's `ldump.c`.
//!
//! A function's children lie in its middle. So that nothing recurses, each is written in two parts.

use alloc::vec::Vec;
use core::{mem, slice};

use format_core::semantics::{Operation, Source};
use format_core::write::{Renumbering, WriteError, put_words};
use format_core::{ByteOrder, FunctionId, Instructions, Pc};
use smallvec::SmallVec;

use super::numbers::require_width;
use super::output::Output;
use super::parts::{Head, Held, Parts, pack_lines};
use super::strings::SavedStrings;
use super::{Model, header};
use crate::Layout;
use crate::Version::{Lua50, Lua51, Lua52, Lua53, Lua54, Lua55};
use crate::read::index::Record;
use crate::vendor::xiaomi;

type Written = Result<(), WriteError>;

pub(super) fn chunk(model: &Model<'_>, out: &mut Vec<u8>) -> Written {
    let (layout, original) = (model.layout, model.original_layout());
    if layout != original {
        header::check(&layout, &original)?;
    }
    let saved = match model.chunk {
        Some(chunk) if layout.version == Lua55 => {
            SavedStrings::new(chunk.bytes(), chunk.index.strings.len())
        }
        _ => SavedStrings::default(),
    };
    let renumbering;
    let mut encoder = Encoder {
        model,
        renumbering: None,
        copies_values: layout == original
            && !xiaomi::wrote(&layout)
            && model.chunk.is_some_and(|chunk| chunk.anomalies().is_empty()),
        output: Output {
            start: out.len(),
            out: mem::take(out),
            layout,
            original,
            rounds: model.rounds,
            saved,
        },
    };
    if let Some(table) = model.renumbers_to {
        renumbering = Renumbering::new(model.table, table);
        encoder.renumbering = Some(&renumbering);
    }
    let result = encoder.chunk();
    *out = encoder.output.out;
    result
}

struct Encoder<'m> {
    model: &'m Model<'m>,
    renumbering: Option<&'m Renumbering<'m>>,
    /// The input's values are stored as the target's must be.
    copies_values: bool,
    output: Output<'m>,
}

/// The children that a function has yet to write.
enum Children<'m> {
    Stored(crate::Children<'m, 'm>),
    Changed(slice::Iter<'m, FunctionId>),
}

impl<'m> Encoder<'m> {
    fn chunk(&mut self) -> Written {
        let model = self.model;
        self.output.header(&model.header)?;
        if self.output.layout.version >= Lua53 {
            self.output.byte(self.closure_upvalues());
        }
        let mut open = SmallVec::<[_; 8]>::new();
        let mut next = Some(model.main());
        loop {
            if let Some(id) = next {
                let function = model.held(id).ok_or_else(|| WriteError::no_function(id))?;
                let (written, children) = match function {
                    Held::Stored(f) => {
                        (self.before_children(f), Children::Stored(f.view.children()))
                    }
                    Held::Changed(f) => {
                        (self.before_children(f), Children::Changed(f.children.iter()))
                    }
                };
                written.map_err(|error| error.in_function(id))?;
                open.push((id, function, children));
            }
            let Some((id, function, children)) = open.last_mut() else { return Ok(()) };
            next = match children {
                Children::Stored(children) => children.next().map(|child| child.id()),
                Children::Changed(children) => children.next().copied(),
            };
            if next.is_none() {
                let written = match *function {
                    Held::Stored(function) => self.after_children(function),
                    Held::Changed(function) => self.after_children(function),
                };
                written.map_err(|error| error.in_function(*id))?;
                open.pop();
            }
        }
    }

    /// The stored count stays unless the main function has gained upvalues.
    fn closure_upvalues(&self) -> u8 {
        let count = self.model.held(self.model.main()).map_or(0, Held::upvalue_count);
        let unchanged = self.model.chunk.filter(|chunk| chunk.main().upvalue_count() == count);
        unchanged.and_then(|chunk| chunk.closure_upvalue_count()).unwrap_or(count as u8)
    }

    fn before_children(&mut self, function: impl Parts<'m>) -> Written {
        let version = self.output.layout.version;
        let is_copied = self.copies_values && self.renumbering.is_none() && version != Lua50;
        if let Some(stored) = function.unchanged().filter(|_| is_copied) {
            self.copy_fields(stored, function.head(), function.source())?;
        } else {
            self.head(function.head(), function.source())?;
            if version == Lua50 { self.debug(function) } else { self.code(function.code()) }?;
            self.constants(function)?;
            if version >= Lua53 {
                self.upvalues(function)?;
            }
        }
        self.output.int(function.child_count(), "the count of children")
    }

    /// Copies all that lies between the source, or any padding, and the count of children.
    fn copy_fields(
        &mut self,
        stored: crate::Function<'m, 'm>,
        head: Head,
        source: Option<&'m [u8]>,
    ) -> Written {
        let (chunk, record, layout) = (stored.chunk, stored.record, self.output.layout);
        let mut start = record.start;
        if layout.aligns_code() {
            self.head(head, source)?;
            self.output.int(record.code.count as usize, "the count of instructions")?;
            self.output.align(layout.instruction);
            start = record.code.at;
        } else if layout.version != Lua52 {
            self.output.string(source)?;
            let after_source = chunk.any_string(chunk.window.from(start));
            start = after_source.map_or(start, |(rest, _)| chunk.window.position(rest));
        }
        let upvalues_end =
            record.upvalues.at + record.upvalues.count * u32::from(layout.upvalue_size());
        let end = if layout.version >= Lua53 { upvalues_end } else { record.constants_end };
        self.output.copy(stored, start as usize..end as usize)
    }

    fn head(&mut self, head: Head, source: Option<&'m [u8]>) -> Written {
        let output = &mut self.output;
        let version = output.layout.version;
        if xiaomi::wrote(&output.layout) {
            output.byte(head.parameters);
            output.string(source)?;
            output.byte(head.upvalues as u8);
            output.int(head.first_line as usize, "the line")?;
            output.byte(head.flags);
            output.int(head.last_line as usize, "the line")?;
            output.byte(head.frame);
            return Ok(());
        }
        if !matches!(version, Lua52 | Lua55) {
            output.string(source)?;
        }
        output.int(head.first_line as usize, "the line")?;
        if version > Lua50 {
            output.int(head.last_line as usize, "the line")?;
        }
        if version <= Lua51 {
            output.byte(head.upvalues as u8);
        }
        output.bytes(&[head.parameters, head.flags, head.frame]);
        Ok(())
    }

    fn after_children(&mut self, function: impl Parts<'m>) -> Written {
        let version = self.output.layout.version;
        if version == Lua52 {
            self.upvalues(function)?;
        }
        if matches!(version, Lua52 | Lua55) {
            self.output.string(function.source())?;
        }
        if version == Lua50 { self.code(function.code()) } else { self.debug(function) }
    }

    fn code(&mut self, (code, (order, width)): (&[u8], (ByteOrder, u8))) -> Written {
        let output = &mut self.output;
        let layout = output.layout;
        output.int(code.len() >> width.trailing_zeros(), "the count of instructions")?;
        if layout.aligns_code() {
            output.align(layout.instruction);
        }
        if layout.integer == 2 && output.original.integer != 2 {
            check_immediates(Instructions::new(code, self.model.table, order, width))?;
        }
        let start = output.out.len();
        put_words(&mut output.out, code, (order, width), (layout.order, layout.instruction));
        if let Some(renumbering) = self.renumbering {
            renumbering.apply(&mut output.out[start..], layout.order, layout.instruction)?;
        }
        if xiaomi::wrote(&layout) {
            let as_compiled = self.renumbering.is_some();
            xiaomi::share_opcodes(&mut output.out[start..], layout.order, as_compiled);
        }
        Ok(())
    }

    fn constants(&mut self, function: impl Parts<'m>) -> Written {
        if let Some(stored) = function.unchanged().filter(|_| self.copies_values) {
            let Record { constants, constants_end, .. } = *stored.record;
            self.output.int(constants.count as usize, "the count of constants")?;
            return self.output.copy(stored, constants.at as usize..constants_end as usize);
        }
        let (output, mut constants) = (&mut self.output, function.constants());
        output.int(constants.len(), "the count of constants")?;
        let is_made_stock = self.model.is_made_stock;
        constants.try_for_each(|(stored, value)| output.constant(stored, value, is_made_stock))
    }

    fn upvalues(&mut self, function: impl Parts<'m>) -> Written {
        let (output, upvalues) = (&mut self.output, function.upvalues());
        output.int(upvalues.len(), "the count of upvalues")?;
        if let Some(stored) = function.unchanged() {
            let length = upvalues.len() * usize::from(output.layout.upvalue_size());
            output.bytes(stored.chunk.window.part(stored.record.upvalues.at, length));
            return Ok(());
        }
        for upvalue in upvalues {
            match output.layout.version {
                Lua54 | Lua55 => {
                    output.bytes(&[upvalue.in_stack, upvalue.index, upvalue.kind.unwrap_or(0)])
                }
                _ => output.bytes(&[upvalue.in_stack, upvalue.index]),
            }
        }
        Ok(())
    }

    fn debug(&mut self, function: impl Parts<'m>) -> Written {
        if function.has_debug_data() {
            return self.debug_tables(function);
        }
        let output = &mut self.output;
        let Layout { version, int, build, .. } = output.layout;
        // The counts of lines, from Lua 5.4 on of absolute lines, of locals and of upvalue names.
        if version >= Lua54 {
            output.bytes(&[if version == Lua54 { 0x80 } else { 0 }; 4]);
            return Ok(());
        }
        if int == 4 && !build.aligns {
            output.bytes(&[0; 12]);
            return Ok(());
        }
        output.fixed(0, int);
        if build.aligns {
            output.align(4);
        }
        output.fixed(0, int);
        output.fixed(0, int);
        Ok(())
    }

    #[inline(never)]
    fn debug_tables(&mut self, function: impl Parts<'m>) -> Written {
        if self.output.layout.version < Lua54 {
            self.whole_lines(function.lines())?;
        } else if let Some(stored) = function.lines_as_stored() {
            self.packed_lines(stored.line_deltas(), stored.absolute_lines())?;
        } else {
            let (deltas, absolute) = pack_lines(function.head().first_line, function.lines());
            self.packed_lines(&deltas, absolute.into_iter())?;
        }
        let (output, locals, mut names) =
            (&mut self.output, function.locals(), function.upvalue_names());
        output.int(locals.len(), "the count of locals")?;
        for (name, start, end) in locals {
            output.string(name)?;
            output.int(start.index(), "a local's pc")?;
            output.int(end.index(), "a local's pc")?;
        }
        output.int(names.len(), "the count of upvalue names")?;
        names.try_for_each(|name| output.string(name))
    }

    fn whole_lines(&mut self, mut lines: impl ExactSizeIterator<Item = u32>) -> Written {
        let output = &mut self.output;
        output.int(lines.len(), "the count of lines")?;
        if output.layout.build.aligns {
            output.align(4);
        }
        lines.try_for_each(|line| output.raw_int(line as usize, "the line"))
    }

    fn packed_lines(
        &mut self,
        deltas: &[u8],
        absolute: impl ExactSizeIterator<Item = (Pc, u32)>,
    ) -> Written {
        let output = &mut self.output;
        let is_raw = output.layout.version == Lua55;
        output.int(deltas.len(), "the count of lines")?;
        output.bytes(deltas);
        output.int(absolute.len(), "the count of absolute lines")?;
        if is_raw && absolute.len() > 0 {
            output.align(output.layout.int);
        }
        let int = if is_raw { Output::raw_int } else { Output::int };
        for (pc, line) in absolute {
            int(output, pc.index(), "a line's pc")?;
            int(output, line as usize, "the line")?;
        }
        Ok(())
    }
}

/// `LOADI` holds 17 bits, which is more than the narrowest integers do.
#[cold]
fn check_immediates(mut code: Instructions<'_>) -> Written {
    code.try_for_each(|instruction| match instruction.operation() {
        Operation::Move { from: Source::Integer(value), .. } => {
            require_width(value.into(), 2).map_err(|error| error.at(instruction.pc()))
        }
        _ => Ok(()),
    })
}
