//! What is learnt of a value from the way that a test goes.

use format_core::semantics::{Condition, Operation, Source};

use super::Lowering;
use crate::code::{Action, Origin, Var};

impl Lowering<'_, '_, '_> {
    /// Applies what is learnt by leaving `last` one way, and says whether that can happen.
    pub(super) fn follow(&mut self, last: Operation, is_taken: bool) -> bool {
        let Operation::Branch { condition, left, right, when, copy_to, .. } = last else {
            return true;
        };
        let (holds, mut value) = (is_taken == when, self.value(left));
        match condition {
            Condition::Truthy if !holds => value = self.narrow(left, Var::NIL),
            Condition::Truthy if value == Var::NIL => return false,
            Condition::Truthy => {
                if let Some((test, from)) = self.tonumber_call(value) {
                    self.rule_out_text(from, test);
                }
            }
            Condition::Equal if holds => {
                let other = self.value(right);
                self.equals(left, value, other);
                self.equals(right, other, value);
            }
            _ => {}
        }
        if let Some(to) = copy_to.filter(|_| !is_taken) {
            self.write(to, value);
        }
        true
    }

    fn narrow(&mut self, source: Source, value: Var) -> Var {
        if let Source::Register(register) = source {
            self.frame.values.set(register, value);
        }
        value
    }

    fn equals(&mut self, source: Source, value: Var, other: Var) {
        let code = &self.shared.code;
        if !code.is_constant(other) || code.is_constant(value) {
            return;
        }
        let names_other_type = matches!(code.origin(other), Origin::Text(text)
            if matches!(self.shared.symbols.text(text), b"number" | b"boolean" | b"function"));
        self.narrow(source, other);
        if let Some(&(test, from)) = self.unary_calls.get(&value).filter(|_| names_other_type) {
            self.rule_out_text(from, test);
        }
    }

    /// The callee and its argument, if this is the result of `tonumber`.
    pub(super) fn tonumber_call(&self, result: Var) -> Option<(Var, Var)> {
        let call = *self.unary_calls.get(&result)?;
        (self.shared.symbols.text(self.shared.code.global_name(call.0)?) == b"tonumber")
            .then_some(call)
    }

    fn rule_out_text(&mut self, from: Var, test: Var) {
        let to = self.variable(Origin::Merged);
        self.emit(Action::Narrow { to, from, test });
        self.frame.values.replace(from, to);
    }
}
