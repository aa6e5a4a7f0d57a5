//! The header and the functions (`bcwrite_header` and `bcwrite_proto`).

use alloc::vec::Vec;

use format_core::ByteOrder;
use format_core::write::{Renumbering, SizeSlot, WriteError, put_leb128, put_words};

use super::debug::{put_lines, put_name, put_variables};
use super::{Function, Model, values};
use crate::SIGNATURE;
use crate::read::{Entry, Header};

type Written = Result<(), WriteError>;
type View<'m> = crate::Function<'m, 'm>;

const FUNCTION_FFI: u8 = 4;
const FUNCTION_BIT_OPERATORS: u8 = 0x80;

pub(super) fn chunk(model: &Model<'_>, out: &mut Vec<u8>) -> Written {
    let (chunk, stock) = (model.chunk, model.stock_opcodes());
    let gained =
        model.changed.iter().flatten().fold(0, |all, function| all | gained_flags(function));
    header(model, gained, out);

    let renumbering;
    let mut encoder = Encoder { model, out, debug: Vec::new(), renumbering: None };
    if model.is_stock && !core::ptr::eq(chunk.opcodes(), stock) {
        renumbering = Renumbering::new(chunk.opcodes(), stock);
        encoder.renumbering = Some(&renumbering);
    }
    // No function can be added or removed, so file order still puts each after its children.
    let main = model.main();
    for view in chunk.functions() {
        // When LuaJIT dumps the chunk again, it takes the header's flags from the main function.
        let flags = if view.id() == main { gained } else { 0 };
        let written = match model.changed.get(view.id().index()) {
            Some(Some(function)) => encoder.changed(function, flags | gained_flags(function)),
            _ => encoder.stored(view, flags),
        };
        written.map_err(|error| error.in_function(view.id()))?;
    }
    out.push(0);
    Ok(())
}

fn gained_flags(function: &Function<'_>) -> u8 {
    flag(function.gained_ffi, FUNCTION_FFI)
        | flag(function.gained_bit_operators, FUNCTION_BIT_OPERATORS)
}

fn flag(is_set: bool, flag: u8) -> u8 {
    if is_set { flag } else { 0 }
}

fn header(model: &Model<'_>, gained: u8, out: &mut Vec<u8>) {
    let chunk = model.chunk;
    let (signature, version) = match model.is_stock {
        true => (SIGNATURE, chunk.version().number()),
        false => (chunk.signature(), chunk.bytes()[chunk.signature().len()]),
    };
    let flags = chunk.header.flags & !(Header::BIG_ENDIAN | Header::STRIPPED)
        | flag(model.order == ByteOrder::Big, Header::BIG_ENDIAN)
        | flag(model.source.is_none(), Header::STRIPPED)
        | flag(gained & FUNCTION_FFI != 0, Header::FFI)
        | flag(gained & FUNCTION_BIT_OPERATORS != 0, Header::BIT_OPERATORS);
    out.extend_from_slice(signature);
    out.extend([version, flags]);
    if let Some(source) = &model.source {
        put_leb128(out, source.len() as u64);
        out.extend_from_slice(source);
    }
}

struct Encoder<'m> {
    model: &'m Model<'m>,
    out: &'m mut Vec<u8>,
    /// The debug data of the function at hand, whose size comes before its code.
    debug: Vec<u8>,
    renumbering: Option<&'m Renumbering<'m>>,
}

impl Encoder<'_> {
    #[inline(always)]
    fn stored(&mut self, view: View<'_>, flags: u8) -> Written {
        if self.keeps_debug_data(view) {
            let names = view.upvalue_names().flatten().map(|name| name.as_bytes());
            let locals = view.locals().map(|local| (local.name(), local.stored_range()));
            self.debug_data(view, view.entry, view.lines(), names, locals)?;
        }
        let code = (view.code(), view.chunk.byte_order());
        self.function(view, view.entry, flags, code, |out| values::put_stored(out, view))
    }

    #[inline(never)]
    fn changed(&mut self, function: &Function<'_>, flags: u8) -> Written {
        let (view, objects, numbers) = (function.origin, &function.objects, &function.numbers);
        let head =
            Entry { objects: objects.len() as u32, numbers: numbers.len() as u32, ..function.head };
        if self.keeps_debug_data(view) {
            // Code that was added after all the old code was removed may have no lines.
            let lines = function.lines.iter().copied().chain(core::iter::repeat(head.first_line));
            let names = function.upvalue_names.iter().map(|name| &**name);
            let locals =
                function.locals.iter().map(|local| (local.name(), local.live_after_header()));
            self.debug_data(view, &head, lines.take(function.code.len() / 4), names, locals)?;
        }
        self.function(view, &head, flags, (&function.code, ByteOrder::Little), |out| {
            objects.iter().rev().chain(numbers).for_each(|constant| values::put(out, constant));
        })
    }

    #[inline(always)]
    fn keeps_debug_data(&self, view: View<'_>) -> bool {
        !self.model.is_stripped && view.entry.has_debug_data()
    }

    #[inline(never)]
    fn debug_data<'n>(
        &mut self,
        view: View<'_>,
        head: &Entry,
        lines: impl Iterator<Item = u32>,
        mut upvalue_names: impl Iterator<Item = &'n [u8]>,
        locals: impl Iterator<Item = (Option<&'n [u8]>, core::ops::Range<u32>)>,
    ) -> Written {
        let debug = &mut self.debug;
        put_lines(debug, head, self.model.order, lines)?;
        upvalue_names.try_for_each(|name| put_name(debug, name))?;
        put_variables(debug, locals)?;
        debug.extend_from_slice(view.leftover());
        Ok(())
    }

    #[inline(always)]
    fn function(
        &mut self,
        view: View<'_>,
        head: &Entry,
        flags: u8,
        (code, code_order): (&[u8], ByteOrder),
        put_constants: impl FnOnce(&mut Vec<u8>),
    ) -> Written {
        let (out, order) = (&mut *self.out, self.model.order);
        let guess = (view.entry.debug - view.entry.code) as usize + 7 + self.debug.len();
        let size = SizeSlot::new(out, guess);
        out.extend([head.flags | flags, head.parameters, head.frame_size, head.upvalues]);
        put_leb128(out, head.objects.into());
        put_leb128(out, head.numbers.into());
        put_leb128(out, code.len() as u64 / 4);
        if self.model.source.is_some() {
            put_leb128(out, self.debug.len() as u64);
            if !self.debug.is_empty() {
                put_leb128(out, head.first_line.into());
                put_leb128(out, head.line_span.into());
            }
        }
        let code_start = out.len();
        put_words(out, code, (code_order, 4), (order, 4));
        if let Some(renumbering) = self.renumbering {
            renumbering.apply(&mut out[code_start..], order, 4)?;
        }
        for bits in view.upvalues().map(|upvalue| upvalue.bits()) {
            out.extend(if order == ByteOrder::Big {
                bits.to_be_bytes()
            } else {
                bits.to_le_bytes()
            });
        }
        put_constants(out);
        out.append(&mut self.debug);
        size.fill(out)
    }
}
