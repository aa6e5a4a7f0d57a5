//! What each operation does to the frame. Where control goes is up to the caller.

use format_core::semantics::{Condition, Count, Operation, Source, Span};

use super::frame::SLOTS;
use super::paths::Test;
use super::state::{At, Walk};
use crate::analysis::calls::facts::{Join, NO_METHOD, Value};

impl Walk<'_, '_> {
    /// Closures, fast calls and the copy that a test makes are the caller's too.
    pub(super) fn apply(&mut self, operation: &Operation, at: At) {
        if self.facts.is_detailed && self.apply_in_detail(operation, at) {
            return;
        }
        let place = at.place;
        match *operation {
            Operation::Move { to, from } | Operation::MoveAndJump { to, from, .. } => {
                self.set(to, self.value(from), place);
            }
            Operation::LoadNil { first, last } if self.frame.try_fill(first, last, Value::NIL) => {}
            Operation::LoadNil { first, last } => {
                (first..=last.min(SLOTS as u32)).for_each(|it| self.set(it, Value::NIL, place));
            }
            Operation::Get { to, table, key } => {
                let method =
                    if self.is_method(at.pc, to, table, key) { to as u16 } else { NO_METHOD };
                let value = self.get(self.value(table), self.value(key), place, method);
                self.set(to, value, place);
            }
            Operation::Method { to, object, key } => {
                self.method(to, self.frame.get(object), self.value(key), place);
            }
            Operation::Import { to, constant, path } => {
                let value = self.import(constant, path);
                self.set(to, value, place);
            }
            Operation::Set { table, key, .. } => {
                let (table, key) = (self.value(table), self.value(key));
                if table == Value::ENVIRONMENT {
                    self.facts.written.push(key);
                }
                self.assigns_g |= table.is_globals() && self.facts.is_g(key) && !self.is_dead;
            }
            Operation::SetUpvalue { upvalue, value } if upvalue == self.tracked_upvalue => {
                self.frame.set_environment(self.value(value));
            }
            Operation::Call { function, first_argument: first, arguments: count, results } => {
                self.call(at, function, Span { first, count }, Some(results));
            }
            Operation::TailCall { function, first_argument: first, arguments: count, .. } => {
                self.call(at, function, Span { first, count }, None);
            }
            Operation::Varargs { first, count: Count::Open, .. } => {
                self.frame.clobber(first);
                self.set(first, Value::RUN, place);
            }
            Operation::SetList { first, count: Count::Open, .. } => self.frame.clobber(first),
            Operation::Close { first } | Operation::Jump { close: Some(first), .. } => {
                self.frame.close(first);
            }
            Operation::Unknown => self.frame.clobber(0),
            Operation::Branch { .. } => {}
            _ => self.overwrite(operation),
        }
    }

    /// Loses all that an operation writes.
    pub(super) fn overwrite(&mut self, operation: &Operation) {
        if let Some(first) = operation.clobbers_from() {
            self.frame.clobber(first);
        }
        let written = operation.writes();
        let end = written.end().min(self.frame.registers().into()) as u32;
        (written.first..end).for_each(|register| self.frame.lose(register));
    }

    #[inline]
    pub(super) fn method(&mut self, to: u32, object: Value, key: Value, place: u32) {
        let method = self.get(object, key, place, to as u16);
        self.set(to + 1, object, place);
        self.set(to, method, place);
    }

    /// Whether a lookup comes right after a copy of its table to where the first argument goes.
    fn is_method(&self, pc: u32, to: u32, table: Source, key: Source) -> bool {
        let (Source::Register(_), Some(distance)) = (table, self.object_distance) else {
            return false;
        };
        let copy = Operation::Move { to: to + distance, from: table };
        // A key that is too far among the constants is loaded in between.
        let gap = 1 + u32::from(matches!(key, Source::Register(_)));
        let mut before = (1..=gap).filter_map(|back| self.code.at(pc.checked_sub(back)?));
        before.any(|it| it.a() == to + distance && it.operation() == copy)
    }

    /// Takes a branch to its own target, and makes the copy that it makes otherwise.
    pub(super) fn branch(&mut self, operation: &Operation, place: u32, target: Option<u32>) {
        let Operation::Branch { left, when, copy_to, .. } = *operation else { return };
        if let Some(target) = target {
            self.jump(place, target, self.test(operation, when, None));
        }
        if let Some(to) = copy_to {
            self.set(to, self.value(left), place);
        }
    }

    /// Takes a test and the jump after it as one branch, which saves a copy of the frame.
    pub(super) fn test_and_jump(&mut self, operation: &Operation, place: u32, target: u32) {
        let Operation::Branch { left, when, copy_to, .. } = *operation else { return };
        let test = self.test(operation, !when, copy_to);
        let Some(to) = copy_to else { return self.jump(place, target, test) };
        let before = self.frame.get(to);
        self.set(to, self.value(left), place);
        self.jump(place, target, test);
        self.frame.try_set(to, before);
    }

    fn test(&self, operation: &Operation, jumps_if: bool, copy: Option<u32>) -> Test {
        match *operation {
            Operation::Branch {
                condition: Condition::Truthy,
                left: Source::Register(left),
                ..
            } if self.facts.is_detailed => {
                let how = if jumps_if { Join::Or } else { Join::And };
                Test { register: copy.unwrap_or(left), how }
            }
            _ => Test::NONE,
        }
    }
}
