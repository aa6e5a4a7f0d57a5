//! Constants, fields and globals.

use format_core::semantics::Source;
use luachunk::{Constant, ConstantIndex, Expression, ExpressionKind};

use super::Lowering;
use crate::code::{Action, Key, List, Making, Origin, Var};
use crate::symbols::Symbol;

/// Constants are joined up to this length, which is enough for a name or a format.
const LONGEST_FOLDED: usize = 512;

impl<'a> Lowering<'_, '_, 'a> {
    pub(super) fn value(&mut self, source: Source) -> Var {
        match source {
            Source::Register(register) | Source::Opaque(register) => self.read(register),
            Source::Constant(index) => self.constant(index),
            Source::Upvalue(upvalue) => self.read_upvalue(upvalue),
            Source::Nil | Source::Boolean(false) => Var::NIL,
            Source::Boolean(true) | Source::Forged => Var::INERT,
            Source::Integer(number) | Source::Float(number) => {
                self.variable(Origin::Integer(number))
            }
            Source::Globals => self.environment,
        }
    }

    fn constant(&mut self, index: u32) -> Var {
        match self.constants.get(index as usize).copied() {
            None => Var::INERT,
            Some((_, Some(known))) => known,
            Some((Constant::Import(import), _)) => self.import(import),
            Some((constant, None)) => {
                let value = self.literal(constant);
                self.constants[index as usize].1 = Some(value);
                value
            }
        }
    }

    fn literal(&mut self, constant: Constant<'a>) -> Var {
        let whole = match constant {
            Constant::Nil | Constant::Boolean(false) => return Var::NIL,
            Constant::String(text) => return self.text(text.as_bytes()),
            Constant::Integer(number) => i32::try_from(number).ok(),
            Constant::Float(number) => Some(number as i32).filter(|&it| f64::from(it) == number),
            _ => return Var::INERT,
        };
        whole.map_or(Var::NUMBER, |number| self.variable(Origin::Integer(number)))
    }

    fn text(&mut self, text: &[u8]) -> Var {
        // Many functions can name one long string.
        if !self.shared.allowance.spend(text.len() / 32) {
            return Var::INERT;
        }
        let symbol = self.shared.symbols.intern(text);
        self.variable(Origin::Text(symbol))
    }

    /// A constant that another names. It is never followed further, since two could name each other.
    fn named_constant(&mut self, index: ConstantIndex) -> Var {
        match self.constants.get(index.index()) {
            Some((Constant::Import(_), _)) => Var::INERT,
            _ => self.constant(index.get()),
        }
    }

    pub(super) fn import(&mut self, path: luachunk::luau::Import) -> Var {
        path.names().fold(self.environment, |table, name| {
            let key = self.named_constant(name);
            self.get(table, key)
        })
    }

    pub(super) fn concat(&mut self, parts: List) -> Var {
        let code = &self.shared.code;
        let parts = code.values(parts).to_vec();
        let folded = parts.iter().try_fold(Vec::new(), |mut text, &part| {
            let Origin::Text(symbol) = code.origin(part) else { return None };
            let part = self.shared.symbols.text(symbol);
            (text.len() + part.len() <= LONGEST_FOLDED).then(|| text.extend(part))?;
            Some(text)
        });
        if let Some(text) = folded {
            return self.text(&text);
        }
        let to = self.variable(Origin::Concatenated);
        for from in parts {
            if !self.shared.code.is_constant(from) {
                self.emit(Action::Make { to, from, making: Making::Concat });
            }
        }
        to
    }

    /// A new table. Of a template, only named strings matter: they may be formats.
    pub(super) fn table(&mut self, template: Option<u32>) -> Var {
        let table = self.variable(Origin::Table);
        let mut fields = Vec::new();
        match template.and_then(|index| self.constants.get(index as usize)).map(|it| it.0) {
            Some(Constant::Table(template)) => {
                for (key, value) in template.hash() {
                    fields.push([key, value].map(|it| self.literal(it.into())));
                }
            }
            Some(Constant::TableShape(shape)) => {
                for entry in shape.entries() {
                    let parts = [Some(entry.key()), entry.value()];
                    fields.push(parts.map(|it| it.map_or(Var::NIL, |it| self.named_constant(it))));
                }
            }
            _ => {}
        }
        self.shared.allowance.spend(fields.len());
        for [key, value] in fields {
            if let (key @ Key::Name(_), Origin::Text(_)) =
                (self.shared.code.key(key), self.shared.code.origin(value))
            {
                self.store(table, key, value);
            }
        }
        table
    }

    pub(super) fn get(&mut self, table: Var, key: Var) -> Var {
        match self.shared.code.key(key) {
            Key::Name(name) if table == self.environment || table == self.g => {
                if self.shared.symbols.text(name) == b"_G" {
                    return self.g;
                }
                let holder = self.global(name);
                self.load(holder, Key::Name(name))
            }
            key => self.load(table, key),
        }
    }

    /// Loads `var` again by name, where `calls` has seen through a key such as `("so"):reverse()`.
    pub(super) fn with_folded_keys(
        &mut self,
        var: Var,
        known: Expression<'_, 'a>,
        depth: u8,
    ) -> Var {
        const MOST_LINKS: u8 = 4;
        let (Origin::Loaded { table, key }, ExpressionKind::Field { table: outer, key: name, .. }) =
            (self.shared.code.origin(var), known.kind())
        else {
            return var;
        };
        if !key.is_field() || depth == MOST_LINKS {
            return var;
        }
        let named = self.with_folded_keys(table, outer, depth + 1);
        match name.as_bytes() {
            Some(name) if key == Key::Any => {
                let name = self.text(name);
                self.get(named, name)
            }
            _ if named != table => self.load(named, key),
            _ => var,
        }
    }

    pub(super) fn set(&mut self, table: Var, key: Var, value: Var) {
        match self.shared.code.key(key) {
            Key::Name(name) if table == self.environment || table == self.g => {
                let holder = self.global(name);
                if table == self.g {
                    let origin = Origin::Global { name, is_set_through_g: true };
                    self.shared.code.variables[holder.index()].origin = origin;
                }
                self.store(holder, Key::Name(name), value);
            }
            Key::Any => {
                self.store(table, Key::Any, value);
                self.store(table, Key::Keys, key);
            }
            key => self.store(table, key, value),
        }
    }

    fn global(&mut self, name: Symbol) -> Var {
        let origin = Origin::Global { name, is_set_through_g: false };
        *self.globals.entry(name).or_insert_with(|| self.shared.code.variable(origin, self.body))
    }

    pub(super) fn load(&mut self, table: Var, key: Key) -> Var {
        let to = self.variable(Origin::Loaded { table, key });
        self.emit(Action::Load { to, table, key });
        to
    }

    pub(super) fn store(&mut self, table: Var, key: Key, value: Var) {
        if !self.shared.code.is_constant(table) {
            self.emit(Action::Store { table, key, value });
        }
    }

    pub(super) fn store_list(&mut self, table: Var, first: Key, values: List) {
        for position in 0..values.len() {
            let value = self.shared.code.value(values, position);
            if !self.shared.code.is_constant(value) {
                self.store(table, values.key(first, position), value);
            }
        }
    }

    pub(super) fn load_list(&mut self, table: Var, count: Option<u32>) -> List {
        let values = self.fresh_list(count, Origin::Computed);
        for position in 0..values.len() {
            let (to, key) =
                (self.shared.code.value(values, position), values.key(Key::Index(1), position));
            self.emit(Action::Load { to, table, key });
        }
        values
    }

    /// Makes `table` look up what it lacks in `class`.
    pub(super) fn inherit(&mut self, table: Var, class: Var) {
        let (metatable, index) = (self.variable(Origin::Table), self.text(b"__index"));
        self.set(metatable, index, class);
        self.store(table, Key::Metatable, metatable);
    }
}
