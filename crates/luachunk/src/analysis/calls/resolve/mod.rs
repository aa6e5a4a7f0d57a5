//! What each node of a detailed walk comes to: one pass, since nodes refer only to earlier ones.

mod fields;
mod fold;
mod library;

use alloc::vec;
use alloc::vec::Vec;

use super::facts::{Facts, Join, Kind, MOST_ENTRIES, NONE, Node, Value};
use crate::analysis::dialect::Dialect;
use crate::{Chunk, Constant};

struct Resolver<'f, 'a> {
    facts: &'f mut Facts<'a>,
    dialect: Dialect,
    trusts_g: bool,
    /// The chunk assigns none of the library functions that are folded.
    trusts_library: bool,
    /// How many more bytes folding may read and write.
    bytes_left: usize,
}

pub(super) fn resolve<'a>(facts: &mut Facts<'a>, chunk: &Chunk<'a>, trusts_g: bool) {
    let count = facts.nodes.len();
    facts.details.meanings = (0..count).map(Value::node).collect();
    facts.details.weights = vec![1; count];
    facts.fuel = chunk.bytes().len().saturating_mul(4).saturating_add(1 << 12);
    let bytes_left = chunk.bytes().len().saturating_mul(8).saturating_add(1 << 16).min(1 << 30);
    let trusts_library = !library::is_changed(facts);
    let mut resolver =
        Resolver { facts, dialect: Dialect::of(chunk), trusts_g, trusts_library, bytes_left };
    for index in 0..count {
        let node = resolver.facts.nodes[index];
        resolver.facts.details.weights[index] = resolver.weigh(node);
        if let Some(meaning) = resolver.mean(index as u32, node) {
            resolver.facts.details.meanings[index] = meaning;
        }
    }
}

impl Resolver<'_, '_> {
    /// What a node comes to, if not to itself.
    fn mean(&mut self, index: u32, node: Node) -> Option<Value> {
        let facts = &*self.facts;
        match node {
            Node::Field { table, key, place, .. } => match (table.kind(), facts.meaning(key)) {
                (Kind::Table(table), key) => self.field(table, key, index, place),
                (_, key) if self.trusts_g && facts.meaning(table).is_globals() => {
                    (facts.bytes(key)? == b"_G").then_some(Value::G)
                }
                _ => None,
            },
            Node::Call(site) => self.fold_call(site),
            Node::Concat { first, count } => self.fold_concat(first, count),
            Node::Binary(op, left, right) => self.fold_binary(op, left, right),
            Node::Unary(op, value) => self.fold_unary(op, value),
            Node::Join { how, left, right, .. } => {
                self.join(how, facts.meaning(left), facts.meaning(right))
            }
            Node::Contents(table) if facts.details.tables[table as usize].stores == NONE => {
                Some(Value::table(table as usize))
            }
            _ => None,
        }
    }

    fn join(&mut self, how: Join, left: Value, right: Value) -> Option<Value> {
        if self.facts.same_leaf(left, right) {
            return Some(left);
        }
        let truth = match self.facts.constant(left) {
            Some(Constant::Nil | Constant::Boolean(false)) => Some(false),
            Some(_) => Some(true),
            None => self.facts.bytes(left).map(|_| true),
        };
        match (how, truth) {
            (Join::Or, Some(truth)) => Some(if truth { left } else { right }),
            (Join::And, Some(truth)) => Some(if truth { right } else { left }),
            (Join::Either, _) => self.factor(left, right),
            _ => None,
        }
    }

    /// Two strings that start alike become that start and a choice of endings. A command that grows
    /// in each of many branches would otherwise double its tree with each.
    fn factor(&mut self, left: Value, right: Value) -> Option<Value> {
        let facts = &*self.facts;
        let starts = |value| {
            core::iter::successors(Some(value), |&it| {
                self.parts(it).first().map(|&it| facts.meaning(it))
            })
            .take(8)
        };
        let start = starts(left)
            .find(|&it| it != Value::UNKNOWN && starts(right).any(|other| other == it))?;
        // With nothing after it, it would have to be a string already.
        let is_string = facts.bytes(start).is_some()
            || matches!(facts.node(start), Some(Node::Concat { .. } | Node::Join { .. }));
        if !is_string && (start == left || start == right) {
            return None;
        }
        let (left, right) = (self.ending(left, start)?, self.ending(right, start)?);
        let endings = self.add(Node::Join { how: Join::Either, left, right, name: Value::UNKNOWN });
        Some(self.add_concat(&[start, endings]))
    }

    /// What a concatenation has after `start`.
    fn ending(&mut self, mut value: Value, start: Value) -> Option<Value> {
        let mut ending = Vec::new();
        while value != start {
            let (first, rest) = self.parts(value).split_first()?;
            ending.extend(rest.iter().rev());
            value = self.facts.meaning(*first);
        }
        ending.reverse();
        self.facts.spend(ending.len() + 4).then_some(())?;
        match ending[..] {
            [] => self.add_text(&[]),
            [only] => Some(only),
            _ => Some(self.add_concat(&ending)),
        }
    }

    fn parts(&self, value: Value) -> &[Value] {
        match self.facts.node(value) {
            Some(Node::Concat { first, count }) => {
                &self.facts.details.parts[first as usize..][..count as usize]
            }
            _ => &[],
        }
    }

    fn add(&mut self, node: Node) -> Value {
        let (weight, value) = (self.weigh(node), self.facts.push(node));
        self.facts.details.meanings.push(value);
        self.facts.details.weights.push(weight);
        value
    }

    fn add_concat(&mut self, parts: &[Value]) -> Value {
        let (first, count) = (self.facts.details.parts.len() as u32, parts.len() as u32);
        self.facts.details.parts.extend_from_slice(parts);
        self.add(Node::Concat { first, count })
    }

    fn add_text(&mut self, text: &[u8]) -> Option<Value> {
        self.take_bytes(text.len())?;
        let (first, length) = (self.facts.details.text.len() as u32, text.len() as u32);
        self.facts.details.text.extend_from_slice(text);
        Some(self.add(Node::Text { first, length }))
    }

    fn take_bytes(&mut self, count: usize) -> Option<()> {
        self.bytes_left = self.bytes_left.checked_sub(count)?;
        Some(())
    }

    /// How many nodes its tree has. A part that is too large to be shown counts as one.
    fn weigh(&self, node: Node) -> u16 {
        let facts = &*self.facts;
        let of = |value| u32::from(facts.weight(facts.shown(value)));
        let all = |values: &[Value]| values.iter().map(|&it| of(it)).sum::<u32>();
        let parts = match node {
            Node::Field { table: left, key: right, .. }
            | Node::Join { left, right, .. }
            | Node::Binary(_, left, right) => of(left) + of(right),
            Node::Unary(_, value) | Node::Later { first: value, .. } => of(value),
            Node::Call(site) => {
                let site = &facts.sites[site as usize];
                // A method is shown as it is looked up, whatever it comes to.
                let lookup = match facts.node(site.callee) {
                    Some(Node::Field { .. }) => facts.weight(site.callee).into(),
                    _ => 0,
                };
                let unknown = u32::from(site.count - site.stored);
                of(site.callee).max(lookup) + all(facts.arguments_of(site)) + unknown
            }
            Node::Concat { first, count } => {
                all(&facts.details.parts[first as usize..][..count as usize])
            }
            Node::Contents(table)
                if facts.details.tables[table as usize].stores <= MOST_ENTRIES =>
            {
                facts.entries(table).map(|(key, value)| of(key) + of(value)).sum()
            }
            _ => 0,
        };
        u16::try_from(parts + 1).unwrap_or(u16::MAX)
    }
}
