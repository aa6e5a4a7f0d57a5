//! What a function's instructions refer to, and the tables of a full listing.
//!
//! LuaJIT has no full listing, so this one borrows its layout from `luac -l -l`.

use alloc::vec::Vec;

use format_core::listing::{Labels, Listed, Paint, Printer, Text};
use format_core::opcode::Wants;
use format_core::{Capture, ConstantIndex, Str};

use super::ChunkName;
use crate::{Chunk, Constant, Function, Table, TableValue};

/// The tables of the function being listed, by index.
pub(super) struct Tables<'c, 'a> {
    chunk: &'c Chunk<'a>,
    name: ChunkName<'c>,
    constants: Vec<Constant<'a>>,
    upvalue_names: Vec<Str<'a>>,
}

impl<'c, 'a> Tables<'c, 'a> {
    pub(super) fn new(chunk: &'c Chunk<'a>, name: ChunkName<'c>) -> Self {
        Self { chunk, name, constants: Vec::new(), upvalue_names: Vec::new() }
    }

    pub(super) fn reset(&mut self, function: Function<'_, 'a>) {
        self.constants.clear();
        self.constants.extend(function.constants());
        self.upvalue_names.clear();
        self.upvalue_names.extend(function.upvalue_names().flatten());
    }

    pub(super) fn constant_kinds(&self) -> impl Iterator<Item = Wants> {
        self.constants.iter().copied().map(kind)
    }

    pub(super) fn constant(&self, index: ConstantIndex) -> Option<Constant<'a>> {
        self.constants.get(index.index()).copied()
    }

    /// A stripped upvalue has an empty name.
    pub(super) fn upvalue<'t>(&self, text: &'t mut Text, index: u32) -> &'t mut Text {
        text.name(self.upvalue_names.get(index as usize).map_or(b"", |name| name.as_bytes()))
    }

    pub(super) fn write<'t>(&self, text: &'t mut Text, constant: Constant<'_>) -> &'t mut Text {
        match constant {
            Constant::String(string) => text.quoted(&string),
            Constant::Function(id) => self.name.locate(text, self.chunk.indexed(id.get())),
            Constant::Table(_) => text.str("{...}"),
            Constant::Int64(value) => text.int(value).str("LL"),
            Constant::UInt64(value) => text.unsigned(value).str("ULL"),
            Constant::Complex(real, imaginary) => {
                let has_sign = imaginary.is_sign_negative() && !imaginary.is_nan();
                number(number(text, real).str(if has_sign { "" } else { "+" }), imaginary).str("i")
            }
            Constant::Integer(value) => text.int(value),
            Constant::Float(value) => number(text, value),
        }
    }

    /// Constants are numbered as the operands number them.
    pub(super) fn list(&self, printer: &mut Printer<'_>, function: Function<'_, 'a>) -> Listed {
        let (objects, numbers) = self.constants.split_at(function.object_constant_count() as usize);
        heading(printer, "objects", objects.len())?;
        for (index, &constant) in (0..).zip(objects.iter().rev()) {
            let text = printer.text.row(index);
            match constant {
                Constant::Table(table) => template(text, table),
                Constant::Function(_) => self.write(text.str("function "), constant),
                _ => self.write(text, constant),
            };
            printer.end_line()?;
        }
        heading(printer, "numbers", numbers.len())?;
        for (index, &constant) in (0..).zip(numbers) {
            self.write(printer.text.row(index), constant);
            printer.end_line()?;
        }

        heading(printer, "locals", function.locals().len())?;
        for (index, local) in (0..).zip(function.locals()) {
            let text = printer.text.row(index).name(local.name().unwrap_or_default());
            for pc in [local.start(), local.end()] {
                Labels::Padded.write(text.str("\t"), pc.get() as i32);
            }
            printer.end_line()?;
        }

        heading(printer, "upvalues", function.upvalues().len())?;
        for (index, upvalue) in (0..).zip(function.upvalues()) {
            let name = self.upvalue_names.get(index as usize).copied();
            let text = printer.text.row(index).name(name.map_or(b"-", Str::as_bytes));
            match upvalue.capture() {
                Capture::Register(register) => text.str("\tregister ").int(register.get()),
                _ => text.str("\tupvalue ").int(upvalue.bits()),
            };
            text.str(if upvalue.is_immutable() { "\timmutable" } else { "" });
            printer.end_line()?;
        }
        Ok(())
    }
}

pub(super) fn summary(printer: &mut Printer<'_>, function: Function<'_, '_>) -> Listed {
    let text = &mut printer.text;
    text.str("-- function ").int(function.id().get()).str(" at ").address(function.offset());
    text.str(": ").parameters(function.parameter_count(), function.is_vararg());
    text.str(", ").counted(function.frame_size() as usize, "slot");
    printer.end_line()
}

fn heading(printer: &mut Printer<'_>, name: &str, count: usize) -> Listed {
    printer.text.paint(Paint::Heading).str(name).str(" (").unsigned(count as u64).str("):");
    printer.end_line()
}

fn number(text: &mut Text, value: f64) -> &mut Text {
    // LuaJIT's formatter gives NaN no sign.
    text.float(if value.is_nan() { value.abs() } else { value }, 14)
}

/// A constructor that makes the table.
fn template<'t>(text: &'t mut Text, table: Table<'_>) -> &'t mut Text {
    let mut array = table.array();
    let at_zero = array.next().filter(|first| *first != TableValue::Nil);
    let keyed =
        at_zero.map(|first| (TableValue::Integer(0), first)).into_iter().chain(table.hash());
    let entries = array.map(|item| (None, item)).chain(keyed.map(|(key, item)| (Some(key), item)));
    text.str("{");
    for (place, (key, item)) in entries.enumerate() {
        text.str(if place == 0 { "" } else { ", " });
        if let Some(key) = key {
            value(text.str("["), key).str("] = ");
        }
        value(text, item);
    }
    text.str("}")
}

fn value<'t>(text: &'t mut Text, value: TableValue<'_>) -> &'t mut Text {
    match value {
        TableValue::Nil => text.str("nil"),
        TableValue::Boolean(value) => text.boolean(value),
        TableValue::Integer(value) => text.int(value),
        TableValue::Float(value) => number(text, value),
        TableValue::String(string) => text.quoted(&string),
    }
}

/// The narrowest demand of an operand that the constant meets.
pub(super) fn kind(constant: Constant<'_>) -> Wants {
    match constant {
        Constant::String(_) => Wants::String,
        Constant::Function(_) => Wants::Function,
        Constant::Table(_) => Wants::Table,
        Constant::Int64(_) | Constant::UInt64(_) | Constant::Complex(..) => Wants::CData,
        Constant::Integer(_) | Constant::Float(_) => Wants::Number,
    }
}
