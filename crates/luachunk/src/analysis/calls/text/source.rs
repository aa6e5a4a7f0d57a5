//! The long form of a value, which reads like its source.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::{Buffer, Literal, MOST_ARGUMENTS, builtin_name, identifier};
use crate::analysis::calls::facts::{Facts, Join, Kind, MOST_ENTRIES, Node, Site, Value};
use crate::analysis::calls::operator::{Operator, level};
use crate::{Constant, FunctionId};

/// Once an expression is this long, what has not been started is left out.
const MOST_TEXT: usize = 1024;
/// From this length on, so are the arguments of calls that are not in the outermost expression.
const LONG_TEXT: usize = 200;
/// An operand is one deeper than its operator, and a table or callee this much deeper.
const MOST_DEPTH: u32 = 192;
const LINK_DEPTH: u32 = 8;
const MOST_ALTERNATIVES: usize = 16;

pub(in crate::analysis::calls) struct Source<'t, 'b, 'w> {
    pub facts: &'t Facts<'t>,
    /// The function whose parameters need no number of their own.
    pub function: FunctionId,
    pub out: &'b mut Buffer<'w>,
}

impl Source<'_, '_, '_> {
    pub(crate) fn expression(&mut self, value: Value, is_method: bool) {
        if is_method { self.callee(value, true, 0) } else { self.operand(value, 0, 0) }
    }

    /// A call at depth 0 has the full length for each of its arguments, which then read as they do
    /// alone. `on_argument` is told where each stands.
    pub(crate) fn call(
        &mut self,
        site: &Site,
        depth: u32,
        on_argument: &mut dyn FnMut(Range<usize>),
    ) {
        self.callee(site.callee, site.is_method, depth);
        self.out.put("(");
        let known = self.facts.arguments_of(site);
        for index in 0..usize::from(site.count) {
            self.out.put(if index == 0 { "" } else { ", " });
            if depth == 0 {
                self.out.written = 0;
            }
            let most = if depth > LINK_DEPTH + 2 { LONG_TEXT } else { MOST_TEXT };
            if index == MOST_ARGUMENTS || self.out.written > most {
                self.out.put("...");
                break;
            }
            let start = self.out.position();
            self.operand(known.get(index).copied().unwrap_or(Value::UNKNOWN), 0, depth);
            on_argument(start..self.out.position());
        }
        self.out.put(")")
    }

    fn callee(&mut self, value: Value, is_method: bool, depth: u32) {
        match self.facts.node(value) {
            Some(Node::Field { table, key, .. }) if is_method => {
                self.field(table, key, true, depth)
            }
            _ => self.operand(value, level::PREFIX, depth),
        }
    }

    /// Writes a value, in parentheses if it binds less tightly than `least`.
    fn operand(&mut self, given: Value, least: u8, depth: u32) {
        let facts = self.facts;
        let mut value = facts.shown(given);
        // A field says more of a function or a table than their numbers do.
        if matches!(
            (value.kind(), facts.node(given)),
            (Kind::Function(_) | Kind::Table(_), Some(Node::Field { .. }))
        ) {
            value = given;
        }
        if depth > MOST_DEPTH || self.out.written > MOST_TEXT {
            return self.out.put("?");
        }
        let node = facts.node(value);
        let operator = node.and_then(Operator::of);
        let literal = Literal::of(facts, value);
        let own = match (operator, node) {
            (Some(operator), _) => operator.level(),
            (_, Some(Node::Concat { .. })) => level::CONCAT,
            (_, Some(Node::Contents(_) | Node::Varargs)) => level::ATOM,
            _ if is_negative(facts.constant(value)) => level::UNARY,
            _ if literal.is_some() => level::ATOM,
            _ => level::PREFIX,
        };
        if own < least {
            self.out.put("(");
        }
        match (node, operator, literal) {
            (.., Some(literal)) => literal.write(self.out),
            (Some(node), Some(operator), _) => self.operation(node, operator, depth + 1),
            (Some(node), ..) => self.node(value, node, depth),
            (None, ..) => self.leaf(value, least),
        }
        if own < least {
            self.out.put(")");
        }
    }

    fn leaf(&mut self, value: Value, least: u8) {
        let details = &self.facts.details;
        let name = |index| details.name(index).and_then(identifier);
        match value.kind() {
            Kind::Function(id) => match name(details.function_names[id.index()]) {
                Some(name) => self.out.put(name),
                None => self.out.format(format_args!("function#{id}")),
            },
            Kind::Table(table) => {
                let nameless = if least == level::PREFIX { "?" } else { "{...}" };
                self.out
                    .put(name(details.tables[table as usize].name).unwrap_or(nameless.as_bytes()))
            }
            Kind::Run(_) => self.out.put("..."),
            _ => self.out.put(if value.is_globals() { "_G" } else { "?" }),
        }
    }

    fn node(&mut self, value: Value, node: Node, depth: u32) {
        let facts = self.facts;
        match node {
            Node::Field { table, key, .. } => self.field(table, key, false, depth),
            Node::Call(site) => {
                self.call(&facts.sites[site as usize], depth + LINK_DEPTH, &mut drop)
            }
            Node::Builtin(builtin) => self.out.put(builtin_name(builtin)),
            Node::Join { .. } => self.alternatives(value, depth + 1),
            Node::Parameter { function, index, name } => {
                match facts.details.name(name).and_then(identifier) {
                    Some(name) => self.out.put(name),
                    None => {
                        self.out.put("arg");
                        self.out.number(u64::from(index) + 1);
                        if function != self.function {
                            self.out.format(format_args!("@{function}"));
                        }
                    }
                }
            }
            Node::Varargs => self.out.put("..."),
            Node::Later { first, index } => {
                self.out.format(format_args!("select({}, ", u32::from(index) + 1));
                // What the call comes to is only its first value.
                match facts.node(first) {
                    Some(node) if depth < MOST_DEPTH => self.node(first, node, depth + 1),
                    _ => self.out.put("?"),
                }
                self.out.put(")")
            }
            Node::Concat { first, count } => {
                let parts = &facts.details.parts[first as usize..][..count as usize];
                for (index, &part) in parts.iter().enumerate() {
                    self.out.put(if index == 0 { "" } else { " .. " });
                    let is_last = self.out.written > MOST_TEXT;
                    self.operand(part, level::CONCAT, depth + 1);
                    if is_last {
                        break;
                    }
                }
            }
            Node::Contents(table) => self.table(table, depth + LINK_DEPTH),
            Node::Binary(..) | Node::Unary(..) | Node::Text { .. } => self.out.put("?"),
        }
    }

    fn field(&mut self, table: Value, key: Value, is_method: bool, depth: u32) {
        let literal = Literal::of(self.facts, self.facts.meaning(key));
        if let Some(name) = literal.and_then(Literal::identifier)
            && self.facts.meaning(table).is_globals()
            && !is_method
        {
            return self.out.put(name);
        }
        self.operand(table, level::PREFIX, depth + LINK_DEPTH);
        // The last names of a chain are worth more than the arguments before them.
        if let Some(literal) =
            literal.filter(|it| self.out.written <= MOST_TEXT || it.length() <= 32)
        {
            return Literal::write_key(Some(literal), is_method, self.out);
        }
        self.out.put(if is_method { ":[" } else { "[" });
        self.operand(key, 0, depth + LINK_DEPTH);
        self.out.put("]")
    }

    fn operation(&mut self, node: Node, operator: Operator, depth: u32) {
        let own = operator.level();
        match node {
            Node::Binary(_, left, right) | Node::Join { left, right, .. } => {
                // `^` groups to the right, and `and` and `or` either way.
                let [left_least, right_least] = match operator {
                    Operator::Power => [own + 1, own],
                    Operator::And | Operator::Or => [own, own],
                    _ => [own, own + 1],
                };
                self.operand(left, left_least, depth);
                // From Lua 5.4 on, that is how a small number is subtracted.
                if let (Operator::Add, Kind::Integer(number @ ..0)) = (operator, right.kind()) {
                    return self.out.format(format_args!(" - {}", -number));
                }
                [" ", operator.symbol(), " "].into_iter().for_each(|it| self.out.put(it));
                self.operand(right, right_least, depth)
            }
            Node::Unary(_, value) => {
                self.out.put(if operator == Operator::Not { "not " } else { operator.symbol() });
                self.operand(value, own + 1, depth)
            }
            _ => {}
        }
    }

    fn alternatives(&mut self, value: Value, depth: u32) {
        let facts = self.facts;
        let (mut found, mut unread) = (Vec::new(), vec![value]);
        let mut has_unknown = false;
        for _ in 0..4 * MOST_ALTERNATIVES {
            let Some(value) = unread.pop().map(|it| facts.shown(it)) else { break };
            match facts.node(value) {
                Some(Node::Join { how: Join::Either | Join::Rival, left, right, .. }) => {
                    unread.extend([right, left]);
                }
                _ if found.iter().any(|&it| facts.same_leaf(it, value)) => {}
                _ if value == Value::UNKNOWN || found.len() == MOST_ALTERNATIVES => {
                    has_unknown = true
                }
                _ => found.push(value),
            }
        }
        has_unknown |= !unread.is_empty();
        // That is all that is left of a comparison.
        if found.iter().all(|&it| it == Value::TRUE || it == Value::FALSE) {
            return self.out.put("?");
        }
        self.out.put("<");
        for (index, &value) in found.iter().enumerate() {
            if index > 0 && self.out.written > MOST_TEXT {
                has_unknown = true;
                break;
            }
            self.out.put(if index == 0 { "" } else { " | " });
            self.operand(value, Operator::BitOr.level() + 1, depth);
        }
        self.out.put(if has_unknown { " | ?>" } else { ">" })
    }

    fn table(&mut self, table: u32, depth: u32) {
        let facts = self.facts;
        if facts.details.tables[table as usize].stores > MOST_ENTRIES {
            return self.leaf(Value::table(table as usize), 0);
        }
        let entries: Vec<_> = facts.entries(table).collect();
        let mut next_index = 1;
        self.out.put("{");
        for (rank, &(key, value)) in entries.iter().rev().enumerate() {
            self.out.put(if rank == 0 { "" } else { ", " });
            if self.out.written > MOST_TEXT {
                self.out.put("...");
                break;
            }
            let key = facts.shown(key);
            match (facts.constant(key), facts.bytes(key).and_then(identifier)) {
                (_, Some(name)) => {
                    self.out.put(name);
                    self.out.put(" = ");
                }
                (Some(Constant::Integer(index)), _) if index == next_index => next_index += 1,
                (Some(Constant::Float(index)), _) if index == next_index as f64 => next_index += 1,
                _ if value.is_run() => {}
                _ => {
                    self.out.put("[");
                    self.operand(key, 0, depth);
                    self.out.put("] = ");
                }
            }
            self.operand(value, 0, depth);
        }
        self.out.put("}")
    }
}

fn is_negative(constant: Option<Constant<'_>>) -> bool {
    matches!(constant, Some(Constant::Integer(..0) | Constant::Float(..0.0)))
}
