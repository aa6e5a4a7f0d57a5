//! What a detailed walk makes of the values that a plain one calls unknown.

use core::ops::Range;

use format_core::semantics::{BinaryOp, Condition, Count, Operation, Source};

use super::state::{At, Walk};
use crate::analysis::calls::facts::{Join, Mark, NONE, Node, Value};
use crate::{Pc, Register};

impl Walk<'_, '_> {
    /// Says whether that is all the operation does.
    pub(super) fn apply_in_detail(&mut self, operation: &Operation, at: At) -> bool {
        let place = at.place;
        let (to, value) = match *operation {
            Operation::NewTable { to, template } => (to, self.new_table(to, template, place)),
            Operation::Unary { op, to, value } => {
                let value = self.frame.get(value);
                self.note_read(value, place);
                (to, self.facts.push(Node::Unary(op, value)))
            }
            Operation::Binary { op, to, left, right } => {
                let left = self.escaped(left, place);
                let right = match op {
                    // LuCI formats with `"%s" % { value }`.
                    BinaryOp::Modulo => self.hand_over(self.value(right), place),
                    _ => self.escaped(right, place),
                };
                let join = |how| Node::Join { how, left, right, name: Value::UNKNOWN };
                let node = match op {
                    BinaryOp::Or => join(Join::Or),
                    BinaryOp::And => join(Join::And),
                    _ => Node::Binary(op, left, right),
                };
                (to, self.facts.push(node))
            }
            Operation::Concat { to, first, last } => {
                let value = self.concat(first..last + 1, place);
                self.frame.clobber(first);
                (to, value)
            }
            Operation::Varargs { first, count: Count::Open, table: None } => {
                self.frame.clobber(first);
                (first, self.facts.push(Node::Varargs).run())
            }
            Operation::Varargs { first, count: Count::Fixed(count @ 1..), table: None } => {
                let value = self.facts.push(Node::Varargs);
                self.set_later(first, count, value, place);
                (first, value)
            }
            _ => {
                self.note_uses(operation, at);
                return false;
            }
        };
        self.set(to, value, place);
        true
    }

    /// Notes stores, and the tables that get out of sight.
    fn note_uses(&mut self, operation: &Operation, at: At) {
        match *operation {
            Operation::Set { table, key, value } => {
                let register = if let Source::Register(register) = table { register } else { NONE };
                let (key, value) = (self.escaped(key, at.place), self.value(value));
                self.store([self.value(table), key, value], register, at);
            }
            Operation::SetList { table, first, count, index } => {
                self.store_list(table, first, count, index, at);
            }
            Operation::Unknown => self.escape_all(0..self.frame.registers(), at.place),
            Operation::Return { first, .. } => self.note_read(self.frame.get(first), at.place),
            // A table as a key is dealt with when the function ends, and a call with its site.
            Operation::Move { .. }
            | Operation::Get { .. }
            | Operation::Method { .. }
            | Operation::Call { .. }
            | Operation::TailCall { .. }
            | Operation::FastCall { .. }
            | Operation::Branch { condition: Condition::Truthy, .. } => {}
            Operation::Branch { left, right, .. } => {
                self.escaped(left, at.place);
                self.escaped(right, at.place);
            }
            _ => {
                for span in operation.reads() {
                    let end = span.end().min(self.frame.registers().into()) as u32;
                    self.escape_all(span.first..end, at.place);
                }
            }
        }
    }

    fn escaped(&mut self, source: Source, place: u32) -> Value {
        let value = self.value(source);
        self.facts.escape(value, place);
        value
    }

    pub(super) fn escape_all(&mut self, registers: Range<u32>, place: u32) {
        registers.for_each(|register| _ = self.facts.escape(self.frame.get(register), place));
    }

    fn concat(&mut self, registers: Range<u32>, place: u32) -> Value {
        self.escape_all(registers.clone(), place);
        if !self.facts.spend(registers.len()) {
            return Value::UNKNOWN;
        }
        let (first, count) = (self.facts.details.parts.len() as u32, registers.len() as u32);
        self.facts.details.parts.extend(registers.map(|register| self.frame.get(register)));
        self.facts.push(Node::Concat { first, count })
    }

    /// Sets the registers after `register` to the values after `first`, of `count` in all.
    pub(super) fn set_later(&mut self, register: u32, count: u32, first: Value, place: u32) {
        for index in 1..count.min(self.frame.registers().saturating_sub(register)) {
            let value = match self.facts.spend(1) {
                true => self.facts.push(Node::Later { first, index: index as u8 }),
                false => Value::UNKNOWN,
            };
            self.set(register + index, value, place);
        }
    }

    /// Lets the callee and the arguments of the last site escape. They are in `registers`.
    pub(super) fn hand_over_arguments(&mut self, at: At, registers: Range<u32>) {
        let Some(site) = self.facts.sites.last() else { return };
        let (callee, first, stored) = (site.callee, site.first_argument, u32::from(site.stored));
        let first_stored = registers.start + u32::from(site.is_method);
        self.facts.escape(callee, at.place);
        self.escape_all(registers.start..first_stored, at.place);
        self.escape_all(first_stored + stored..registers.end, at.place);
        for index in first as usize..(first + stored) as usize {
            self.facts.arguments[index] = self.hand_over(self.facts.arguments[index], at.place);
        }
    }

    pub(super) fn add_parameters(&mut self) {
        self.first_parameter = self.facts.nodes.len();
        let (function, count) = (self.function.id(), self.function.parameter_count());
        for index in 0..count {
            self.facts.push(Node::Parameter { function, index: index as u8, name: NONE });
        }
        // Luau gives each variable's register, and in the other formats the parameters come first.
        let has_registers = self.dialect.format == crate::Format::Luau && count > 0;
        let locals =
            self.function.locals().take(if has_registers { usize::MAX } else { count as usize });
        for (rank, local) in (0..).zip(locals) {
            let index = local.stored_register().map_or(rank, Register::get);
            // Luau's inlining can give a parameter's register more names, which start later.
            if index < count && local.start().get() <= 1 {
                let named = self.facts.details.add_name(local.name());
                if let Node::Parameter { name, .. } =
                    &mut self.facts.nodes[self.first_parameter + index as usize]
                {
                    *name = named;
                }
            }
        }
    }

    /// Gives the functions and tables since `mark` the names of the variables that they start in.
    pub(super) fn name_locals(&mut self, mark: &Mark, pc_of: &dyn Fn(u32) -> u32) {
        let details = &mut self.facts.details;
        let is_idle = self.lists.made.is_empty() && details.tables.len() == mark.tables;
        if is_idle || self.function.locals().len() == 0 {
            return;
        }
        let locals = self.function.local_table();
        for made in &self.lists.made {
            let local = locals.get(Register::new(made.register), Pc::new(made.end));
            let name = details.add_name(local.and_then(|local| local.name()));
            details.function_names[made.child.index()] = name;
        }
        for index in mark.tables..details.tables.len() {
            let table = &details.tables[index];
            // A variable is live only once the constructor is done, and surely by the first use.
            let used_at = pc_of(table.escapes_at.min(table.read_at));
            let local = locals.get(Register::new(table.register), Pc::new(used_at));
            let local = local.filter(|local| local.start().get() > pc_of(table.made_at));
            details.tables[index].name = details.add_name(local.and_then(|local| local.name()));
        }
    }
}
