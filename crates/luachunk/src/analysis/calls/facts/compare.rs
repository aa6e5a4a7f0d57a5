//! What two values that were computed apart have in common.

use super::{Facts, Join, Kind, MOST_BYTES, Node, Site, Value};
use crate::Constant;

impl Facts<'_> {
    /// The value that is one of two, from `place` on.
    pub(crate) fn join(&mut self, how: Join, left: Value, right: Value, place: u32) -> Value {
        if self.same(left, right, false) {
            return left;
        }
        if !self.is_detailed {
            return Value::UNKNOWN;
        }
        self.escape(left, place);
        self.escape(right, place);
        let name = self.plain(left);
        let is_alike = name != Value::UNKNOWN && self.same(name, self.plain(right), true);
        let name = if is_alike { name } else { Value::UNKNOWN };
        if self.spend(1) {
            self.push(Node::Join { how, left, right, name })
        } else {
            Value::UNKNOWN
        }
    }

    /// Whether they are the same expression, or `plainly` so. Each link of a chain takes some fuel,
    /// and without fuel the answer is no.
    fn same(&mut self, mut left: Value, mut right: Value, plainly: bool) -> bool {
        let mut fuel = self.fuel;
        let see = |value| if plainly { self.plain(value) } else { value };
        let same_leaf = |left, right| self.same_leaf(see(left), see(right));
        let is_same = loop {
            if left == right {
                break true;
            }
            let Some(rest) = fuel.checked_sub(1) else { break false };
            (left, right) = match (self.node(left), self.node(right)) {
                (
                    Some(Node::Field { table: a, key: a_key, .. }),
                    Some(Node::Field { table: b, key: b_key, .. }),
                ) => {
                    fuel = rest;
                    // What a table holds can change between two reads.
                    if !same_leaf(a_key, b_key) || matches!(see(a).kind(), Kind::Table(_)) {
                        break false;
                    }
                    if a.is_globals() && b.is_globals() {
                        break true;
                    }
                    (see(a), see(b))
                }
                (Some(Node::Call(a)), Some(Node::Call(b))) => {
                    let (a, b) = (&self.sites[a as usize], &self.sites[b as usize]);
                    fuel = rest.saturating_sub(a.stored.into());
                    let shape = |it: &Site| (it.stored, it.count, it.is_method, it.is_open);
                    let mut pairs = self.arguments_of(a).iter().zip(self.arguments_of(b));
                    if shape(a) != shape(b) || !pairs.all(|(&a, &b)| same_leaf(a, b)) {
                        break false;
                    }
                    (see(a.callee), see(b.callee))
                }
                _ => break self.same_leaf(left, right),
            };
        };
        self.fuel = fuel;
        is_same
    }

    /// Whether they are one value or equal constants. Two functions each have their own copy.
    pub(crate) fn same_leaf(&self, left: Value, right: Value) -> bool {
        if left == right {
            return true;
        }
        if let (Some(a), Some(b)) = (self.bytes(left), self.bytes(right)) {
            return a.len() <= MOST_BYTES && a == b;
        }
        match (self.constant(left), self.constant(right)) {
            (Some(Constant::Float(a)), Some(Constant::Float(b))) => a.to_bits() == b.to_bits(),
            (Some(Constant::Integer(a)), Some(Constant::Integer(b))) => a == b,
            _ => false,
        }
    }
}
