//! What only a detailed walk records: tables, what is stored in them, and the names of variables.

use alloc::vec::Vec;
use core::iter::successors;
use core::ops::Range;

use super::{Facts, Kind, Node, Value};
use crate::FunctionId;

/// No index, or a place after all others.
pub(in crate::analysis) const NONE: u32 = u32::MAX;

/// The table that one instruction makes. A place is an instruction's rank in the walk.
#[derive(Clone, Debug)]
pub(in crate::analysis) struct Table {
    pub made_at: u32,
    pub register: u32,
    /// Its function's part of the details' `loops`.
    pub loops: Range<u32>,
    /// The last of the stores before it escapes, and their number.
    pub last_store: u32,
    pub stores: u32,
    /// The first place at which code that the walk does not follow may get hold of it, and how many
    /// nodes there were then.
    pub escapes_at: u32,
    pub nodes_before_escape: u32,
    /// It is stored to after that, or escapes again.
    pub is_touched_later: bool,
    /// The first place that takes something out of it, or returns it.
    pub read_at: u32,
    /// The local variable that it starts in, among the details' `names`.
    pub name: u32,
}

/// An assignment to a field or a global.
#[derive(Clone, Copy, Debug)]
pub(in crate::analysis) struct Store {
    /// It is nil for the entries of a template, which tables share.
    pub table: Value,
    pub key: Value,
    pub value: Value,
    pub place: u32,
    /// Every path to a later place before this one passes through the store.
    pub until: u32,
    /// The store before it, of a table that has not escaped.
    pub previous: u32,
    /// The instruction, and the register of its table, for the name of that variable.
    pub function: FunctionId,
    pub pc: u32,
    pub register: u32,
}

#[derive(Clone, Debug, Default)]
pub(in crate::analysis) struct Details<'a> {
    /// The operands of concatenations.
    pub parts: Vec<Value>,
    pub tables: Vec<Table>,
    pub stores: Vec<Store>,
    /// The first and last place of loops, by function and first place.
    pub loops: Vec<[u32; 2]>,
    /// Names from the debug data, and for each function the one of its local variable.
    pub names: Vec<&'a [u8]>,
    pub function_names: Vec<u32>,

    /// For each node, what it comes to, and how many nodes its tree has.
    pub meanings: Vec<Value>,
    pub weights: Vec<u16>,
    /// The bytes of folded strings.
    pub text: Vec<u8>,
}

impl<'a> Details<'a> {
    /// The stores to a table before it escapes, last first.
    pub(crate) fn stores_of(&self, table: &Table) -> impl Iterator<Item = &Store> {
        let at = |index: u32| self.stores.get(index as usize);
        successors(at(table.last_store), move |store| at(store.previous))
    }

    pub(crate) fn name(&self, index: u32) -> Option<&'a [u8]> {
        self.names.get(index as usize).copied()
    }

    pub(crate) fn add_name(&mut self, name: Option<&'a [u8]>) -> u32 {
        let Some(name) = name else { return NONE };
        self.names.push(name);
        self.names.len() as u32 - 1
    }
}

impl Facts<'_> {
    /// Notes that a value, if it is a table, gets out of the walk's sight. Gives it the first time.
    #[inline]
    pub(crate) fn escape(&mut self, value: Value, place: u32) -> Option<u32> {
        let Kind::Table(index) = value.kind() else { return None };
        let table = &mut self.details.tables[index as usize];
        if table.escapes_at != NONE {
            table.is_touched_later = true;
            return None;
        }
        (table.escapes_at, table.nodes_before_escape) = (place, self.nodes.len() as u32);
        Some(index)
    }

    /// The table that a value is, whatever it holds.
    pub(crate) fn identity(&self, value: Value) -> Value {
        match self.node(value) {
            Some(Node::Contents(table)) => Value::table(table as usize),
            _ => value,
        }
    }

    /// The keys and values of a table when it escapes, last first. A later one overrides an earlier.
    pub(crate) fn entries(&self, table: u32) -> impl Iterator<Item = (Value, Value)> {
        let tables = &self.details.tables;
        let table = &tables[table as usize];
        self.details.stores_of(table).map(move |store| match self.node(store.value) {
            _ if store.until <= table.escapes_at => (store.key, Value::UNKNOWN),
            // It may have changed since it was stored.
            Some(Node::Contents(inner))
                if table.read_at != NONE || tables[inner as usize].is_touched_later =>
            {
                (store.key, Value::table(inner as usize))
            }
            _ => (store.key, store.value),
        })
    }
}
