//! The statements of each operation.

use format_core::semantics::{BinaryOp, Count, Iteration, Operation, UnaryOp};
use luachunk::{Closure, Pc};

use super::Lowering;
use super::frame::REGISTERS;
use crate::code::{Action, Call, Key, List, Origin, Var};

fn fixed(count: Count) -> Option<u32> {
    if let Count::Fixed(count) = count { Some(count) } else { None }
}

impl Lowering<'_, '_, '_> {
    /// A branch does its work on its edges.
    pub(super) fn step(&mut self, operation: Operation, closure: Option<&Closure<'_, '_>>) {
        if let Some((to, value)) = self.evaluate(operation) {
            return self.write(to, value);
        }
        match operation {
            Operation::LoadNil { .. } => self.fill(operation, Var::NIL),
            Operation::SetUpvalue { upvalue, value } => {
                let value = self.value(value);
                self.write_upvalue(upvalue, value);
            }
            Operation::Set { table, key, value } => {
                let [table, key, value] = [table, key, value].map(|it| self.value(it));
                self.set(table, key, value);
            }
            Operation::Method { to, object, key } => {
                let (object, key) = (self.read(object), self.value(key));
                let method = self.get(object, key);
                self.write(to.saturating_add(1), object);
                self.write(to, method);
            }
            Operation::SetList { table, first, count, index } => {
                let (table, index) = (self.read(table), self.value(index));
                let values = self.read_list(first, fixed(count));
                self.store_list(table, self.first_key(index), values);
            }
            Operation::Jump { close: Some(first), .. } | Operation::Close { first } => {
                self.close(first);
            }
            Operation::Call { function, first_argument, arguments, results } => {
                let arguments = self.read_list(first_argument, fixed(arguments));
                let values = self.call(function, arguments, fixed(results));
                self.frame.values.clear_from(function);
                self.write_list(function, fixed(results), values);
            }
            Operation::TailCall { function, first_argument, arguments, continues } => {
                let arguments = self.read_list(first_argument, fixed(arguments));
                let values = self.call(function, arguments, None);
                match continues {
                    true => self.write_list(function, None, values),
                    false => self.returns.push((self.point, values)),
                }
            }
            Operation::Return { first, count } => {
                let values = self.read_list(first, fixed(count));
                self.returns.push((self.point, values));
            }
            Operation::ForEnter { .. } | Operation::ForCheck { .. } | Operation::ForLoop { .. } => {
                self.fill(operation, Var::NUMBER);
            }
            Operation::IterateCall(step) | Operation::Iterate { step, .. } => self.iterate(step),
            Operation::Closure { to, .. } => match closure {
                Some(closure) => self.closure(to, closure),
                None => self.write(to, Var::INERT),
            },
            Operation::Varargs { first, count, table } => {
                let values = match table.map(|register| self.read(register)) {
                    Some(table) => self.load_list(table, fixed(count)),
                    None => self.varargs,
                };
                self.write_list(first, fixed(count), values);
            }
            Operation::SetMember { class, name, value } => {
                let (class, name, value) = (self.read(class), self.value(name), self.read(value));
                self.set(class, name, value);
            }
            Operation::GetPrivate { to, object, slot, method, .. } => {
                let object = self.read(object);
                let value = self.load(object, Key::Index(slot.into()));
                if method {
                    self.write(to.saturating_add(1), object);
                }
                self.write(to, value);
            }
            Operation::SetPrivate { object, slot, value, .. } => {
                let (object, value) = (self.read(object), self.read(value));
                self.store(object, Key::Index(slot.into()), value);
            }
            _ => {}
        }
    }

    /// The register and the value, if all that the operation does is to set one.
    fn evaluate(&mut self, operation: Operation) -> Option<(u32, Var)> {
        Some(match operation {
            Operation::Move { to, from } | Operation::MoveAndJump { to, from, .. } => {
                (to, self.value(from))
            }
            Operation::Get { to, table, key } => {
                let (table, key) = (self.value(table), self.value(key));
                (to, self.get(table, key))
            }
            Operation::Import { to, path, .. } => {
                (to, self.import(luachunk::luau::Import::from_packed(path)))
            }
            Operation::NewTable { to, template } => (to, self.table(template)),
            Operation::Unary { op: UnaryOp::Not, to, .. } => (to, Var::INERT),
            Operation::Unary { to, .. } => (to, Var::NUMBER),
            Operation::Binary { op, to, left, right } => {
                let (left, right) = (self.value(left), self.value(right));
                (to, self.binary(op, left, right))
            }
            Operation::Concat { to, first, last } => {
                let parts =
                    self.read_list(first, Some(last.saturating_sub(first).saturating_add(1)));
                (to, self.concat(parts))
            }
            Operation::NewClass { to, parent: class, .. } => (to, self.instance(class)),
            Operation::Construct { to, class, .. } => (to, self.instance(Some(class))),
            _ => return None,
        })
    }

    fn binary(&mut self, op: BinaryOp, left: Var, right: Var) -> Var {
        match op {
            BinaryOp::And => {
                self.maybe_nil.insert(right);
                right
            }
            BinaryOp::Or => self.merge(left, right),
            // LuCI makes `%` on a string mean `string.format`.
            BinaryOp::Modulo
                if !self.shared.code.is_number(left) && self.tonumber_call(left).is_none() =>
            {
                let to = self.variable(Origin::Computed);
                self.emit(Action::Modulo { to, left, right });
                to
            }
            _ => Var::NUMBER,
        }
    }

    fn instance(&mut self, class: Option<u32>) -> Var {
        let table = self.table(None);
        if let Some(class) = class.map(|register| self.read(register)) {
            self.inherit(table, class);
        }
        table
    }

    fn fill(&mut self, operation: Operation, value: Var) {
        let span = operation.writes();
        (span.first..span.end().min(REGISTERS.into()) as u32).for_each(|it| self.write(it, value));
    }

    /// The registers stay readable: LuaJIT and Luau close before they return a captured local.
    fn close(&mut self, first: u32) {
        for register in first..self.frame.cells.len() {
            let value = self.read(register);
            self.frame.values.set(register, value);
        }
        self.shared.allowance.spend(self.frame.cells.len().saturating_sub(first) as usize / 8);
        self.frame.cells.clear_from(first);
    }

    fn first_key(&self, index: Var) -> Key {
        Some(self.shared.code.key(index)).filter(|key| key.is_numeric()).unwrap_or(Key::Item)
    }

    fn call(&mut self, function: u32, arguments: List, results: Option<u32>) -> List {
        let (mut callee, results) =
            (self.read(function), self.fresh_list(results, Origin::Computed));
        let pc = Pc::new(self.shared.code.place(self.point).pc);
        if let Some(call) = self.shared.calls.get(self.function.id(), pc) {
            callee = self.with_folded_keys(callee, call.callee(), 0);
        }
        self.emit(Action::Call(Call { callee, arguments, results }));
        self.last_read = None;
        if let (&[argument], &[result]) =
            (self.shared.code.values(arguments), self.shared.code.values(results))
            && !self.shared.code.is_constant(argument)
        {
            self.unary_calls.insert(result, (callee, argument));
        }
        results
    }

    /// The control value is left out: it is only ever a key.
    fn iterate(&mut self, step: Iteration) {
        let state = self.read(step.function.wrapping_add(1));
        let arguments = self.list(&[state], false);
        let values = self.call(step.function, arguments, Some(step.results));
        // Lua 5.0 and Luau also take a table in the place of the function.
        let table = self.read(step.function);
        for (position, key) in [Key::Keys, Key::Any].into_iter().enumerate().take(values.len()) {
            let to = self.shared.code.value(values, position);
            self.emit(Action::Load { to, table, key });
        }
        self.write_list(step.first_result, Some(step.results), values);
    }
}
