//! Globals and fields as places, so that a lookup can be matched with the store that fills it.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use core::iter::successors;

use super::calls::facts::{Facts, Kind, MOST_BYTES, MOST_LINKS, NONE, Node, Store, Value};
use crate::{Constant, FunctionId};

/// For each table, the first store of it under a constant key. No table is its own ancestor.
pub(super) struct Homes(Vec<u32>);

impl Homes {
    pub(super) fn new(facts: &Facts<'_>) -> Self {
        let mut homes = Self(vec![NONE; facts.details.tables.len()]);
        for (index, store) in (0..).zip(&facts.details.stores) {
            let value = facts.identity(facts.meaning(store.value));
            if let Kind::Table(table) = value.kind()
                && homes.0[table as usize] == NONE
                && key(facts, store.key) != Key::Unknown
                && homes.root(facts, store.table).is_some_and(|root| root != value)
            {
                homes.0[table as usize] = index;
            }
        }
        homes
    }

    pub(super) fn of<'f>(&self, facts: &'f Facts<'_>, table: Value) -> Option<&'f Store> {
        let Kind::Table(table) = table.kind() else { return None };
        facts.details.stores.get(self.0[table as usize] as usize)
    }

    /// The table that holds a value, and its key there.
    fn parent(&self, facts: &Facts<'_>, value: Value) -> Option<(Value, Value)> {
        match (facts.node(value), self.of(facts, value)) {
            (Some(Node::Field { table, key, .. }), _) | (_, Some(&Store { table, key, .. })) => {
                Some((facts.meaning(table), key))
            }
            _ => None,
        }
    }

    /// Where the chain of a value's parents starts, unless it is too long.
    pub(super) fn root(&self, facts: &Facts<'_>, value: Value) -> Option<Value> {
        let mut value = facts.meaning(value);
        for _ in 0..MOST_LINKS {
            let Some((parent, _)) = self.parent(facts, value) else { return Some(value) };
            value = parent;
        }
        None
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Key<'f> {
    Name(&'f [u8]),
    Index(i64),
    Unknown,
}

impl Key<'_> {
    fn hash(self) -> usize {
        match self {
            Self::Name(name @ [first, .., last]) => {
                (usize::from(*first) * 31 + usize::from(*last) * 7 + name.len() * 67) % 256
            }
            Self::Name(_) => 2,
            Self::Index(_) => 1,
            Self::Unknown => 0,
        }
    }
}

fn key<'f>(facts: &'f Facts<'_>, key: Value) -> Key<'f> {
    let key = facts.meaning(key);
    match (facts.bytes(key), facts.constant(key)) {
        (Some(name), _) if name.len() <= MOST_BYTES => Key::Name(name),
        (_, Some(Constant::Integer(index))) => Key::Index(index),
        (_, Some(Constant::Float(index))) if index as i64 as f64 == index => {
            Key::Index(index as i64)
        }
        _ => Key::Unknown,
    }
}

/// A root value, or with the top bit set, a place's index.
type Owner = u32;
const PLACE: Owner = 1 << 31;
/// Stands for every table that the chunk did not make and that has no global name.
const ANY_TABLE: Owner = Value::UNKNOWN.0;

#[derive(Clone, Copy)]
struct Place<'f> {
    owner: Owner,
    key: Key<'f>,
    /// What is stored there: nil for nothing, and unknown if the stores differ.
    value: Value,
    /// It holds a table whose home is elsewhere.
    is_alias: bool,
}

/// What the chunk stores in each place.
pub(super) struct Places<'f, 'a> {
    facts: &'f Facts<'a>,
    homes: &'f Homes,
    indices: BTreeMap<(Owner, Key<'f>), u32>,
    places: Vec<Place<'f>>,
    /// By [`Key::hash`], whether a key may lead to a function. Stores under others are passed over.
    is_wanted: [bool; 256],
}

impl<'f, 'a> Places<'f, 'a> {
    pub(super) fn new(facts: &'f Facts<'a>, homes: &'f Homes) -> Self {
        let mut all = Self {
            facts,
            homes,
            indices: BTreeMap::new(),
            places: Vec::new(),
            is_wanted: [false; 256],
        };
        let stored = |store: &Store| facts.identity(facts.meaning(store.value));
        let stores = || facts.details.stores.iter().filter(|store| store.table != Value::NIL);
        for store in stores().filter(|store| matches!(stored(store).kind(), Kind::Function(_))) {
            let parents = successors(Some((facts.meaning(store.table), store.key)), |it| {
                homes.parent(facts, it.0)
            });
            for (_, name) in parents.take(MOST_LINKS + 1) {
                all.is_wanted[key(facts, name).hash()] = true;
            }
            all.is_wanted[Key::Unknown.hash()] = true;
        }
        if !all.is_wanted[Key::Unknown.hash()] {
            return all;
        }
        for store in stores() {
            if homes.of(facts, stored(store)).is_some_and(|home| !core::ptr::eq(home, store))
                && let Some(owner) = all.owner(store.table, 0, true)
            {
                let index = all.index(owner, key(facts, store.key));
                all.places[index].is_alias = true;
            }
        }
        let is_wanted = all.is_wanted;
        for store in stores().filter(|store| is_wanted[key(facts, store.key).hash()]) {
            let owner = all.owner(store.table, 0, true).filter(|_| all.is_own(store.table));
            let index = all.index(owner.unwrap_or(ANY_TABLE), key(facts, store.key));
            let (place, value) = (&mut all.places[index].value, stored(store));
            let is_first = *place == Value::NIL || *place == value;
            *place = if is_first && value != Value::NIL { value } else { Value::UNKNOWN };
        }
        all
    }

    /// The function that a value is, or the only one that the chunk stores where it is looked up.
    pub(super) fn function(&mut self, value: Value) -> Option<FunctionId> {
        let mut value = self.facts.meaning(value);
        if let Some(Node::Field { table, key: name, .. }) = self.facts.node(value) {
            let name = Some(key(self.facts, name)).filter(|it| self.is_wanted[it.hash()])?;
            let owner = self.owner(table, 0, false).filter(|_| self.is_own(table))?;
            let index = *self.indices.get(&(owner, name))?;
            value = self.is_settled(PLACE | index).then_some(self.places[index as usize].value)?;
        }
        if let Kind::Function(id) = value.kind() { Some(id) } else { None }
    }

    /// Whether a place, and each on the way to it, is given at most one value.
    fn is_settled(&self, mut owner: Owner) -> bool {
        while let Some(place) = owner.checked_sub(PLACE).map(|index| self.places[index as usize]) {
            // The globals are seldom stored to by another name.
            let is_global = place.owner == Value::ENVIRONMENT.0;
            if place.value == Value::UNKNOWN
                || self.indices.contains_key(&(place.owner, Key::Unknown))
                || !is_global && self.indices.contains_key(&(ANY_TABLE, place.key))
            {
                return false;
            }
            owner = place.owner;
        }
        true
    }

    /// Whether a table is one that the chunk makes, or is found by keys from one or the globals.
    fn is_own(&self, table: Value) -> bool {
        let is_made = |value: Value| matches!(value.kind(), Kind::Table(_));
        is_made(self.facts.meaning(table))
            || self.homes.root(self.facts, table).is_some_and(|it| it.is_globals() || is_made(it))
    }

    fn owner(&mut self, table: Value, depth: usize, adds: bool) -> Option<Owner> {
        let table = self.facts.meaning(table);
        let Some((parent, name)) = self.homes.parent(self.facts, table) else {
            let root = if table == Value::G { Value::ENVIRONMENT } else { table };
            return (root != Value::UNKNOWN).then_some(root.0);
        };
        let name =
            Some(key(self.facts, name)).filter(|&it| it != Key::Unknown && depth < MOST_LINKS)?;
        let owner = self.owner(parent, depth + 1, adds)?;
        let index = match adds {
            true => self.index(owner, name),
            false => *self.indices.get(&(owner, name))? as usize,
        };
        (!self.places[index].is_alias).then_some(PLACE | index as u32)
    }

    fn index(&mut self, owner: Owner, key: Key<'f>) -> usize {
        let next = self.places.len() as u32;
        let index = *self.indices.entry((owner, key)).or_insert(next);
        if index == next {
            self.places.push(Place { owner, key, value: Value::NIL, is_alias: false });
        }
        index as usize
    }
}
