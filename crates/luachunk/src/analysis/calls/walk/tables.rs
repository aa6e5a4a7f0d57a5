//! The tables that a detailed walk sees being made, and what it sees stored.

use format_core::semantics::{Count, Source};

use super::state::{At, Walk};
use crate::Constant;
use crate::analysis::calls::facts::{Kind, Mark, NONE, Node, Store, Table, Value};

/// A longer template is data, and its table is not followed.
const MOST_TEMPLATE_ENTRIES: usize = 4096;

impl Walk<'_, '_> {
    pub(super) fn new_table(&mut self, register: u32, template: Option<u32>, place: u32) -> Value {
        let stores = template.map_or(Some([NONE, 0]), |index| self.template(index));
        let [last_store, count] = stores.unwrap_or([NONE, 0]);
        let value = Value::table(self.facts.details.tables.len());
        self.facts.details.tables.push(Table {
            made_at: place,
            register,
            loops: 0..0,
            last_store,
            stores: count,
            escapes_at: NONE,
            nodes_before_escape: NONE,
            is_touched_later: false,
            read_at: NONE,
            name: NONE,
        });
        if stores.is_none() || self.paths.loops.assumes_nothing {
            self.facts.escape(value, place);
        }
        value
    }

    /// The last store of a template, and their number. All its tables share them.
    fn template(&mut self, index: u32) -> Option<[u32; 2]> {
        let constant = *self.facts.constants[self.constants.clone()].get(index as usize)?;
        self.lists.templates.resize(self.constants.len(), None);
        if let Some(stores) = self.lists.templates[index as usize] {
            return Some(stores);
        }
        let mut stores = [NONE, 0];
        match constant {
            #[cfg(feature = "luajit")]
            Constant::Table(table)
                if table.array().len() + table.hash().len() <= MOST_TEMPLATE_ENTRIES =>
            {
                let indices = (0..).map(Constant::Integer);
                let hash = table.hash().map(|(key, value)| (key.into(), value));
                for (key, value) in indices.zip(table.array()).chain(hash) {
                    if value != format_luajit::TableValue::Nil {
                        let entry = [key, value.into()].map(|it| self.add_constant(it));
                        self.add_to_template(entry, &mut stores);
                    }
                }
            }
            #[cfg(feature = "luau")]
            Constant::TableShape(shape) if shape.entries().len() <= MOST_TEMPLATE_ENTRIES => {
                for (key, value) in shape.entries().filter_map(|it| Some((it.key(), it.value()?))) {
                    let entry = [key, value].map(|it| self.frame.constant(it.get()));
                    self.add_to_template(entry, &mut stores);
                }
            }
            _ => return None,
        }
        self.lists.templates[index as usize] = Some(stores);
        Some(stores)
    }

    fn add_to_template(&mut self, [key, value]: [Value; 2], [last, count]: &mut [u32; 2]) {
        let (table, function) = (Value::NIL, self.function.id());
        let stores = &mut self.facts.details.stores;
        let (place, until, previous, pc, register) = (0, NONE, *last, 0, NONE);
        (*last, *count) = (stores.len() as u32, *count + 1);
        stores.push(Store { table, key, value, place, until, previous, function, pc, register });
    }

    /// Takes a table, a key and a value.
    pub(super) fn store(&mut self, [table, key, value]: [Value; 3], register: u32, at: At) {
        let (value, At { pc, place }) = (self.hand_over(value, at.place), at);
        let (mut until, mut previous) = (self.paths.next_target(), NONE);
        let details = &mut self.facts.details;
        if let Kind::Table(index) = table.kind() {
            let table = &mut details.tables[index as usize];
            if table.escapes_at == NONE {
                // In a loop, one instruction can store under many keys.
                let is_fixed = !matches!(key.kind(), Kind::Fixed | Kind::Node(_));
                if !is_fixed && self.paths.loops.around(place) > Some(table.made_at) {
                    until = 0;
                }
                previous = core::mem::replace(&mut table.last_store, details.stores.len() as u32);
                table.stores += 1;
            } else {
                table.is_touched_later = true;
            }
        }
        let function = self.function.id();
        details.stores.push(Store {
            table,
            key,
            value,
            place,
            until,
            previous,
            function,
            pc,
            register,
        });
    }

    pub(super) fn store_list(
        &mut self,
        register: u32,
        first: u32,
        count: Count,
        index: Source,
        at: At,
    ) {
        let (table, registers) = (self.frame.get(register), self.frame.registers());
        let end = match count {
            Count::Fixed(count) => first.saturating_add(count).min(registers),
            Count::Open => {
                (first..registers).find(|&it| self.frame.get(it).is_run()).unwrap_or(first) + 1
            }
        };
        if !self.facts.spend(end.saturating_sub(first) as usize) {
            self.facts.escape(table, at.place);
            return self.escape_all(first..end, at.place);
        }
        for from in first..end {
            let key = match index {
                // A run has any number of keys.
                Source::Integer(index) if count != Count::Open || from + 1 < end => {
                    self.integer(index.wrapping_add((from - first) as i32))
                }
                _ => Value::UNKNOWN,
            };
            self.store([table, key, self.frame.get(from)], register, at);
        }
    }

    /// Lets a value escape. For a table that is in sight until then, it gives the contents.
    #[inline]
    pub(super) fn hand_over(&mut self, value: Value, place: u32) -> Value {
        let Some(index) = self.facts.escape(value, place) else { return value };
        // The next time round, a table from before the loop may hold anything.
        if self.paths.loops.around(place) > Some(self.facts.details.tables[index as usize].made_at)
        {
            return value;
        }
        self.facts.push(Node::Contents(index))
    }

    pub(super) fn note_read(&mut self, value: Value, place: u32) {
        if let Kind::Table(index) = value.kind() {
            let table = &mut self.facts.details.tables[index as usize];
            table.read_at = table.read_at.min(place);
        }
    }

    /// Notes the lookups since `mark` that involve its tables, and the loops around them.
    pub(super) fn finish_tables(&mut self, mark: &Mark) {
        let details = &mut self.facts.details;
        if details.tables.len() == mark.tables {
            return;
        }
        let first = details.loops.len() as u32;
        details.loops.extend(self.paths.loops.all.iter().map(|it| [it.head, it.last]));
        for table in &mut details.tables[mark.tables..] {
            table.loops = first..details.loops.len() as u32;
        }
        let own = |value: Value| match value.kind() {
            Kind::Table(index) if index as usize >= mark.tables => Some(index as usize),
            _ => None,
        };
        for node in &self.facts.nodes[mark.nodes..] {
            let Node::Field { table, key, place, .. } = *node else { continue };
            if let Some(table) = own(table).map(|index| &mut details.tables[index]) {
                table.read_at = table.read_at.min(place);
            }
            // An `__index` function may get it.
            if let Some(key) = own(key).map(|index| &mut details.tables[index]) {
                (key.escapes_at, key.is_touched_later) = (key.escapes_at.min(place), true);
                key.stores = NONE;
            }
        }
    }
}

#[cfg(feature = "luajit")]
impl<'a> Walk<'_, 'a> {
    fn add_constant(&mut self, constant: Constant<'a>) -> Value {
        match constant {
            Constant::Integer(number @ -0xFFFF..=0xFFFF) => Value::small(number as i32, false),
            Constant::Boolean(value) => self.value(Source::Boolean(value)),
            _ => {
                self.facts.constants.push(constant);
                Value::constant(self.facts.constants.len() - 1)
            }
        }
    }
}
