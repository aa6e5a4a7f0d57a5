//! Constants (`dumpConstant`).

use alloc::vec::Vec;

use format_core::listing::{Listed, Printer, Text};
use format_core::opcode::Wants;
use format_core::{ConstantIndex, FunctionId, Str};

use crate::{Chunk, ClassShape, Constant, Function, Vector};

/// The constants of the function being listed, by index.
pub(super) struct Constants<'c, 'a> {
    chunk: &'c Chunk<'a>,
    values: Vec<Constant<'a>>,
}

impl<'c, 'a> Constants<'c, 'a> {
    pub(super) fn new(chunk: &'c Chunk<'a>) -> Self {
        Self { chunk, values: Vec::new() }
    }

    pub(super) fn reset(&mut self, function: Function<'_, 'a>) {
        self.values.clear();
        self.values.extend(function.constants());
    }

    pub(super) fn kinds(&self) -> impl Iterator<Item = Wants> {
        self.values.iter().copied().map(kind)
    }

    /// The constant as an instruction shows it.
    pub(super) fn brief<'t>(&self, text: &'t mut Text, index: u32) -> &'t mut Text {
        let Some(&constant) = self.values.get(index as usize) else { return text.str("?") };
        match constant {
            Constant::Nil => text.str("nil"),
            Constant::Boolean(value) => text.boolean(value),
            Constant::Float(value) => text.float(value, 17),
            Constant::Integer(value) => text.int(value),
            Constant::String(string) => abridged(text, &string),
            Constant::Vector(value) => vector(text, value),
            Constant::Import(import) => {
                for (place, name) in import.names().enumerate() {
                    self.name(text.str(if place == 0 { "" } else { "." }), name);
                }
                text
            }
            Constant::Table(_) => text.str("{...}"),
            Constant::Function(id) => match self.function_name(id) {
                Some(name) => text.str("'").name(&name).str("'"),
                None => text,
            },
            Constant::Class(class) => self.class(text, class),
        }
    }

    /// A line for each constant, with strings whole and the contents of tables and classes.
    pub(super) fn list(&self, printer: &mut Printer<'_>) -> Listed {
        for (index, &constant) in (0..).zip(&self.values) {
            let text = printer.text.str("K").int(index).str(": ");
            match constant {
                Constant::String(string) => _ = text.quoted(&string),
                Constant::Function(id) => _ = text.str("function ").int(id.get()),
                Constant::Table(shape) => {
                    text.str("{");
                    for (place, entry) in shape.entries().enumerate() {
                        text.str(if place == 0 { "[" } else { ", [" });
                        self.brief(text, entry.key().get()).str("]");
                        if let Some(value) = entry.value() {
                            self.brief(text.str(" = "), value.get());
                        }
                    }
                    text.str("}");
                }
                _ => _ = self.brief(text, index),
            }
            if let Constant::Function(id) = constant
                && let Some(name) = self.function_name(id)
            {
                text.str(" (").name(&name).str(")");
            }
            printer.end_line()?;
            if let Constant::Class(class) = constant {
                let fields = class.fields().map(|name| ("  field K", name));
                for (kind, name) in fields.chain(class.methods().map(|name| ("  method K", name))) {
                    let text = printer.text.str(kind).int(name.get()).str(" [");
                    self.brief(text, name.get()).str("]");
                    printer.end_line()?;
                }
            }
        }
        Ok(())
    }

    fn function_name(&self, id: FunctionId) -> Option<Str<'a>> {
        self.chunk.function(id)?.name().filter(|name| !name.is_empty())
    }

    fn name<'t>(&self, text: &'t mut Text, index: ConstantIndex) -> &'t mut Text {
        match self.values.get(index.index()) {
            Some(Constant::String(name)) => text.name(name),
            _ => text.str("?"),
        }
    }

    fn class<'t>(&self, text: &'t mut Text, class: ClassShape<'_>) -> &'t mut Text {
        self.name(text.str("class "), class.name());
        text.str(" (public fields: ").unsigned(class.fields().len() as u64);
        text.str(", public methods: ").unsigned(class.methods().len() as u64);
        text.str(", private fields: ").int(class.private_field_count());
        text.str(", private methods: ").int(class.private_method_count()).str(")")
    }
}

/// A string of exactly 32 bytes gets the dots too, though nothing is cut.
fn abridged<'t>(text: &'t mut Text, string: &[u8]) -> &'t mut Text {
    const LONGEST: usize = 32;
    text.str("'");
    for run in string[..string.len().min(LONGEST)].split_inclusive(|&byte| byte < b' ') {
        match run {
            [plain @ .., control @ ..b' '] => {
                text.untrusted(plain).display(format_args!("\\x{control:02X}"))
            }
            _ => text.untrusted(run),
        };
    }
    text.str(if string.len() >= LONGEST { "'..." } else { "'" })
}

fn vector<'t>(text: &'t mut Text, vector: Vector<'_>) -> &'t mut Text {
    let (components, precision) = (vector.components(), if vector.is_double() { 17 } else { 9 });
    let count = if components[3] == 0.0 { 3 } else { 4 };
    for (place, &component) in components[..count].iter().enumerate() {
        text.str(if place == 0 { "" } else { ", " }).float(component, precision);
    }
    text
}

/// The narrowest demand of an operand that the constant meets.
pub(super) fn kind(constant: Constant<'_>) -> Wants {
    match constant {
        Constant::Float(_) => Wants::Number,
        Constant::String(_) => Wants::String,
        Constant::Import(_) => Wants::Import,
        Constant::Table(_) => Wants::Table,
        Constant::Function(_) => Wants::Function,
        Constant::Class(_) => Wants::Class,
        Constant::Nil | Constant::Boolean(_) | Constant::Integer(_) | Constant::Vector(_) => {
            Wants::Any
        }
    }
}
