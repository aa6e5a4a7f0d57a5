//! What a table holds while nothing but the code in sight can change it.

use alloc::vec;
use alloc::vec::Vec;

use super::Resolver;
use crate::Constant;
use crate::analysis::calls::facts::{MOST_BYTES, Node, Table, Value};

impl Resolver<'_, '_> {
    /// The value that the lookup in `node`, at `place`, surely finds.
    pub(super) fn field(&mut self, table: u32, key: Value, node: u32, place: u32) -> Option<Value> {
        let details = &self.facts.details;
        let table = &details.tables[table as usize];
        // That also rules out lookups in other functions, whose places mean something else.
        if node >= table.nodes_before_escape {
            return None;
        }
        let mut fuel = self.facts.fuel;
        let horizon = self.horizon(table, place, &mut fuel);
        let mut found = None;
        for store in details.stores_of(table).take_while(|_| horizon < table.escapes_at) {
            let Some(rest) = fuel.checked_sub(1) else { break };
            fuel = rest;
            let is_match = self.are_equal(self.facts.meaning(store.key), key);
            if store.place > horizon || is_match == Some(false) {
                continue;
            }
            let is_certain =
                is_match == Some(true) && store.place <= place && store.until > horizon;
            found = is_certain.then(|| self.facts.identity(self.facts.meaning(store.value)));
            break;
        }
        self.facts.fuel = fuel;
        found.filter(|&value| value != Value::UNKNOWN)
    }

    /// The last place from which control can come back to `place` without making the table anew.
    fn horizon(&self, table: &Table, place: u32, fuel: &mut usize) -> u32 {
        let loops = &self.facts.details.loops[table.loops.start as usize..table.loops.end as usize];
        let mut horizon = place;
        for &[head, last] in &loops[loops.partition_point(|it| it[0] <= table.made_at)..] {
            if head > horizon {
                break;
            }
            let Some(rest) = fuel.checked_sub(1) else { return u32::MAX };
            (horizon, *fuel) = (horizon.max(last), rest);
        }
        horizon
    }

    /// Whether two keys are equal, if that is known.
    fn are_equal(&self, left: Value, right: Value) -> Option<bool> {
        let facts = &*self.facts;
        let is_boolean = |value| matches!(facts.constant(value), Some(Constant::Boolean(_)));
        let is_other = |value| self.whole(value).is_some() || is_boolean(value);
        match (facts.bytes(left), facts.bytes(right)) {
            (Some(a), Some(b)) => (a.len() != b.len() || a.len() <= MOST_BYTES).then(|| a == b),
            (Some(_), None) => is_other(right).then_some(false),
            (None, Some(_)) => is_other(left).then_some(false),
            (None, None) => Some(self.whole(left)? == self.whole(right)?),
        }
    }

    /// The values under the keys from 1 on, of a table that has no gaps and no unknown keys.
    pub(super) fn sequence(&mut self, table: Value) -> Option<Vec<Value>> {
        let Node::Contents(table) = self.facts.node(self.facts.meaning(table))? else {
            return None;
        };
        let count = self.facts.details.tables[table as usize].stores as usize;
        self.facts.spend(count).then_some(())?;
        let mut values = vec![None; count];
        for (key, value) in self.facts.entries(table) {
            let key = self.facts.meaning(key);
            if self.facts.bytes(key).is_none() {
                let index = usize::try_from(self.whole(key)? - 1).ok()?;
                values.get_mut(index)?.get_or_insert(self.facts.meaning(value));
            }
        }
        while values.pop_if(|value| value.is_none()).is_some() {}
        values.into_iter().collect()
    }
}
