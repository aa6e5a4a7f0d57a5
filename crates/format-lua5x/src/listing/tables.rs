//! What a function's instructions refer to, and the tables that `luac -l -l` adds.

use alloc::vec::Vec;

use format_core::Str;
use format_core::listing::{Listed, Paint, Printer, Text};
use format_core::opcode::Wants;

use crate::{Chunk, Constant, Function, Version};

/// The tables of the function being listed, by index.
pub(super) struct Tables<'a> {
    pub(super) version: Version,
    /// The digits of `LUA_NUMBER_FMT` in a build with the chunk's type of number.
    precision: usize,
    constants: Vec<Constant<'a>>,
    upvalue_names: Vec<Option<Str<'a>>>,
    child_offsets: Vec<usize>,
}

impl<'a> Tables<'a> {
    pub(super) fn new(chunk: &Chunk<'a>) -> Self {
        Self {
            version: chunk.version(),
            precision: if chunk.layout().number_size() == 4 { 7 } else { 14 },
            constants: Vec::new(),
            upvalue_names: Vec::new(),
            child_offsets: Vec::new(),
        }
    }

    pub(super) fn reset(&mut self, function: Function<'_, 'a>) {
        self.constants.clear();
        self.constants.extend(function.constants());
        self.upvalue_names.clear();
        self.upvalue_names.extend(function.upvalue_names());
        self.child_offsets.clear();
        self.child_offsets.extend(function.children().map(Function::offset));
    }

    pub(super) fn constant_kinds(&self) -> impl Iterator<Item = Wants> {
        self.constants.iter().copied().map(kind)
    }

    pub(super) fn constant<'t>(&self, text: &'t mut Text, index: u32) -> &'t mut Text {
        match self.constants.get(index as usize) {
            None => text.str("?"),
            Some(Constant::Nil) => text.str("nil"),
            Some(Constant::Boolean(value)) => text.boolean(*value),
            Some(Constant::Integer(value)) => text.int(*value),
            Some(Constant::Float(value)) => self.float(text, *value),
            Some(Constant::LongDouble(number)) => match number.to_f64() {
                Some(value) => self.float(text, value),
                None => text.quoted(number.as_bytes()).str(" as long double"),
            },
            Some(Constant::String(string)) => text.quoted(string),
        }
    }

    fn float<'t>(&self, text: &'t mut Text, value: f64) -> &'t mut Text {
        if self.version >= Version::Lua53 {
            text.float_with_point(value, self.precision)
        } else {
            text.float(value, self.precision)
        }
    }

    /// A global's name has no quotes.
    pub(super) fn global<'t>(&self, text: &'t mut Text, index: u32) -> &'t mut Text {
        match self.constants.get(index as usize) {
            Some(Constant::String(name)) => text.name(name),
            _ => self.constant(text, index),
        }
    }

    pub(super) fn upvalue<'t>(&self, text: &'t mut Text, index: u32) -> &'t mut Text {
        let name = self.upvalue_names.get(index as usize).copied().flatten();
        text.name(name.map_or(b"-", Str::as_bytes))
    }

    pub(super) fn child<'t>(&self, text: &'t mut Text, index: u32) -> &'t mut Text {
        match self.child_offsets.get(index as usize) {
            Some(&offset) => text.address(offset),
            None => text.str("?"),
        }
    }

    pub(super) fn list(&self, printer: &mut Printer<'_>, function: Function<'_, 'a>) -> Listed {
        let heading = |printer: &mut Printer<'_>, name, count: usize| {
            let text = printer.text.paint(Paint::Heading).str(name).str(" (");
            text.unsigned(count as u64).str(") for ").address(function.offset()).str(":");
            printer.end_line()
        };

        heading(printer, "constants", self.constants.len())?;
        for (index, constant) in (0..).zip(&self.constants) {
            if self.version >= Version::Lua54 {
                printer.text.row(index).str(type_letter(constant)).str("\t");
            } else {
                printer.text.row(index + 1);
            }
            self.constant(&mut printer.text, index);
            printer.end_line()?;
        }

        heading(printer, "locals", function.locals().len())?;
        for (index, local) in (0..).zip(function.locals()) {
            let text = printer.text.row(index).name(local.name().unwrap_or(b"-"));
            for pc in [local.start(), local.end()] {
                text.str("\t").int(i64::from(pc.get() as i32) + 1);
            }
            printer.end_line()?;
        }

        // Before Lua 5.2 there are only names.
        let mut upvalues = function.upvalues();
        let count =
            if self.version >= Version::Lua52 { upvalues.len() } else { self.upvalue_names.len() };
        heading(printer, "upvalues", count)?;
        for index in 0..count as u32 {
            let text = self.upvalue(printer.text.row(index), index);
            if let Some(upvalue) = upvalues.next() {
                text.str("\t").int(upvalue.in_stack).str("\t").int(upvalue.index);
            }
            printer.end_line()?;
        }
        Ok(())
    }
}

fn type_letter(constant: &Constant<'_>) -> &'static str {
    match constant {
        Constant::Nil => "N",
        Constant::Boolean(_) => "B",
        Constant::Integer(_) => "I",
        Constant::Float(_) | Constant::LongDouble(_) => "F",
        Constant::String(_) => "S",
    }
}

/// The narrowest demand of an operand that the constant meets.
pub(super) fn kind(constant: Constant<'_>) -> Wants {
    match constant {
        Constant::Nil | Constant::Boolean(_) => Wants::Any,
        Constant::Integer(_) => Wants::Integer,
        Constant::Float(_) | Constant::LongDouble(_) => Wants::Number,
        Constant::String(_) => Wants::String,
    }
}
