//! The smallest parts of pseudo-code: variables and values. Each has a bounded length.

use format_core::listing::{Labels, Text};
use format_core::semantics::{Count, Source};

use super::Scope;
use crate::{Constant, ConstantIndex, FunctionNames, Local, Pc, Register};

/// Longer strings are cut, and longer names are not used.
const LONGEST_TEXT: usize = 60;
/// Longer lists are abridged.
pub(super) const LONGEST_LIST: u32 = 6;

/// The pseudo-code of one instruction, as it is written.
pub(super) struct Line<'l, 'c, 'a> {
    pub(super) text: &'l mut Text,
    pub(super) scope: &'l Scope<'c, 'a>,
    pub(super) names: &'l FunctionNames,
    pub(super) labels: Labels<'l>,
    pub(super) pc: u32,
    /// The pc at which a variable is live if this instruction gives it its first value.
    pub(super) stored_by: u32,
    pub(super) is_sound: bool,
}

impl<'a> Line<'_, '_, 'a> {
    pub(super) fn str(&mut self, text: &str) -> &mut Self {
        self.text.str(text);
        self
    }

    pub(super) fn int(&mut self, value: impl Into<i64>) -> &mut Self {
        self.text.int(value);
        self
    }

    /// Writes each item, with `separator` between them and `...` for those past the first few.
    pub(super) fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        separator: &str,
        mut write: impl FnMut(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        for (place, item) in (0..).zip(items) {
            self.str(if place == 0 { "" } else { separator });
            if place == LONGEST_LIST {
                return self.str("...");
            }
            write(self, item);
        }
        self
    }

    /// A name if it could be one in Lua, else a letter and a number. That rules out hidden names
    /// such as `(for state)`, which several registers share, and names crafted to read as code.
    fn variable(&mut self, name: Option<&[u8]>, letter: &str, number: u32) -> &mut Self {
        let is_letter = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | 0x80..);
        let is_name = |name: &&[u8]| {
            name.len() <= LONGEST_TEXT
                && name.first().is_some_and(|first| !first.is_ascii_digit())
                && name.iter().all(is_letter)
        };
        match name.filter(is_name) {
            Some(name) => self.text.escaped(name),
            None => self.text.str(letter).int(number),
        };
        self
    }

    pub(super) fn local(&mut self, local: Option<Local<'_>>, register: u32) -> &mut Self {
        self.variable(local.and_then(|local| local.name()), "R", register)
    }

    fn live(&self, register: u32, pc: u32) -> Option<Local<'a>> {
        self.scope.locals.get(Register::new(register), Pc::new(pc))
    }

    /// A register that is read.
    pub(super) fn register(&mut self, register: u32) -> &mut Self {
        self.local(self.live(register, self.pc), register)
    }

    /// A register that may hold a variable which is not yet live.
    pub(super) fn declared(&mut self, register: u32) -> &mut Self {
        let local = self.live(register, self.pc).or_else(|| self.live(register, self.stored_by));
        self.local(local, register)
    }

    pub(super) fn upvalue(&mut self, index: u32) -> &mut Self {
        self.variable(self.scope.upvalue_names.get(index as usize).copied().flatten(), "U", index)
    }

    /// A run of registers, each written by `name`.
    pub(super) fn run(
        &mut self,
        first: u32,
        count: Count,
        separator: &str,
        name: fn(&mut Self, u32) -> &mut Self,
    ) -> &mut Self {
        match count {
            Count::Open => self.local(None, first).str(" to top"),
            Count::Fixed(count) if count > LONGEST_LIST => {
                self.local(None, first).str(" to ").local(None, first.wrapping_add(count - 1))
            }
            Count::Fixed(count) => {
                self.list((0..count).map(|n| first.wrapping_add(n)), separator, name)
            }
        }
    }

    pub(super) fn registers(&mut self, first: u32, count: Count) -> &mut Self {
        self.run(first, count, ", ", Self::register)
    }

    pub(super) fn assign(&mut self, register: u32) -> &mut Self {
        self.declared(register).str(" = ")
    }

    pub(super) fn assign_pair(&mut self, first: u32) -> &mut Self {
        self.assign_all(first, Count::Fixed(2))
    }

    pub(super) fn assign_all(&mut self, first: u32, count: Count) -> &mut Self {
        match count {
            Count::Fixed(0) => self,
            _ => self.run(first, count, ", ", Self::declared).str(" = "),
        }
    }

    pub(super) fn value(&mut self, source: Source) -> &mut Self {
        match source {
            Source::Register(register) | Source::Opaque(register) => self.register(register),
            Source::Constant(index) => self.constant(index),
            Source::Upvalue(index) => self.upvalue(index),
            Source::Nil => self.literal(Constant::Nil),
            Source::Boolean(value) => self.literal(Constant::Boolean(value)),
            Source::Integer(value) => self.int(value),
            Source::Float(value) => self.int(value).str(".0"),
            Source::Globals => self.str("_ENV"),
            Source::Forged => self.str("?"),
        }
    }

    pub(super) fn lookup(&self, index: u32) -> Option<Constant<'a>> {
        self.scope.constants.get(ConstantIndex::new(index))
    }

    /// A constant, with the first entries of a table.
    pub(super) fn constant(&mut self, index: u32) -> &mut Self {
        match self.lookup(index) {
            #[cfg(feature = "luajit")]
            Some(Constant::Table(table)) => {
                use format_luajit::TableValue;
                let mut array = table.array();
                let at_zero = array.next().filter(|first| *first != TableValue::Nil);
                let at_zero = at_zero.map(|first| (TableValue::Integer(0), first));
                let keyed = at_zero.into_iter().chain(table.hash()).map(|(k, v)| (Some(k), v));
                let entries = array.map(|item| (None, item)).chain(keyed);
                self.str("{").list(entries, ", ", |line, (key, item)| match key {
                    Some(key) => line.str("[").literal(key.into()).str("] = ").literal(item.into()),
                    None => line.literal(item.into()),
                });
                self.str("}")
            }
            #[cfg(feature = "luau")]
            Some(Constant::TableShape(shape)) => {
                self.str("{").list(shape.entries(), ", ", |line, entry| {
                    line.str("[").plain_constant(entry.key()).str("] = ");
                    match entry.value() {
                        Some(value) => line.plain_constant(value),
                        None => line.str("0"),
                    }
                });
                self.str("}")
            }
            #[cfg(feature = "luau")]
            Some(Constant::Import(import)) => {
                self.str("_ENV").list(import.names(), "", |line, name| {
                    line.str("[").plain_constant(name).str("]")
                })
            }
            #[cfg(feature = "luau")]
            Some(Constant::ClassShape(class)) => self.str("class ").plain_constant(class.name()),
            _ => self.plain_constant(ConstantIndex::new(index)),
        }
    }

    fn plain_constant(&mut self, index: ConstantIndex) -> &mut Self {
        match self.lookup(index.get()) {
            Some(constant) => self.literal(constant),
            None => self.str("?"),
        }
    }

    /// A constant, without following it to any other.
    fn literal(&mut self, constant: Constant<'_>) -> &mut Self {
        let text = &mut *self.text;
        match constant {
            Constant::Nil => text.str("nil"),
            Constant::Boolean(value) => text.boolean(value),
            Constant::Integer(value) => text.int(value),
            Constant::Float(value) => float(text, value, self.scope.has_integers),
            Constant::String(string) if string.len() > LONGEST_TEXT => {
                text.quoted(&string[..LONGEST_TEXT]).str("...")
            }
            Constant::String(string) => text.quoted(&string),
            Constant::Function(id) => text.str("function ").int(id.get()),
            #[cfg(feature = "lua5x")]
            Constant::LongDouble(number) => match number.to_f64() {
                Some(value) => float(text, value, self.scope.has_integers),
                None => text.str("(long double)"),
            },
            #[cfg(feature = "luajit")]
            Constant::Int64(value) => text.int(value).str("LL"),
            #[cfg(feature = "luajit")]
            Constant::UInt64(value) => text.unsigned(value).str("ULL"),
            #[cfg(feature = "luajit")]
            Constant::Complex(real, imaginary) => {
                float(float(text.str("("), real, false).str(" + "), imaginary, false).str("i)")
            }
            #[cfg(feature = "luau")]
            Constant::Vector(vector) => {
                let components = vector.components();
                let count = if components[3] == 0.0 { 3 } else { 4 };
                self.str("vector(").list(&components[..count], ", ", |line, &component| {
                    line.text.float(component, if vector.is_double() { 17 } else { 9 });
                    line
                });
                self.text.str(")")
            }
            #[allow(unreachable_patterns)]
            _ => text.str("..."),
        };
        self
    }
}

/// The fewest digits that read back as the same number.
fn float(text: &mut Text, value: f64, keep_point: bool) -> &mut Text {
    if !keep_point && value as i64 as f64 == value && value.abs() < 1e16 {
        return text.float(value, 17);
    }
    if value.is_finite() { text.display(format_args!("{value:?}")) } else { text.float(value, 17) }
}
