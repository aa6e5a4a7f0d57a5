//! What each register holds at one point.

use super::Lowering;
use crate::code::{Action, Key, List, OPEN_WIDTH, Origin, Var};

/// No dialect has more. An operand beyond them reads as nil.
pub(super) const REGISTERS: u32 = 256;

#[derive(Clone, Default)]
pub(super) struct Frame {
    pub(super) values: Slots,
    /// For each register that a closure has captured, its cell.
    pub(super) cells: Slots,
    /// The run of values that the last call or `...` left, and its first register.
    pub(super) run: Option<(u32, List)>,
}

/// A variable for each register. Those past the end are nil.
#[derive(Clone, Default)]
pub(super) struct Slots(Vec<Var>);

impl Slots {
    pub(super) fn len(&self) -> u32 {
        self.0.len() as u32
    }

    pub(super) fn get(&self, register: u32) -> Var {
        self.0.get(register as usize).copied().unwrap_or(Var::NIL)
    }

    pub(super) fn set(&mut self, register: u32, value: Var) {
        if register < REGISTERS {
            self.0.resize(self.0.len().max(register as usize + 1), Var::NIL);
            self.0[register as usize] = value;
        }
    }

    pub(super) fn replace(&mut self, old: Var, new: Var) {
        self.0.iter_mut().filter(|it| **it == old).for_each(|it| *it = new);
    }

    pub(super) fn clear_from(&mut self, register: u32) {
        self.0.truncate(register as usize);
    }
}

impl Lowering<'_, '_, '_> {
    pub(super) fn read(&mut self, register: u32) -> Var {
        let (own, cell) = (self.frame.values.get(register), self.frame.cells.get(register));
        if cell == Var::NIL || !self.volatile.contains(register) {
            return own;
        }
        if let Some((_, value)) = self.last_read.filter(|last| last.0 == register) {
            return value;
        }
        // On some paths there may be no cell yet, so its content does not replace `own`.
        let content = self.load(cell, Key::Content);
        let value = self.merge(own, content);
        self.last_read = Some((register, value));
        value
    }

    pub(super) fn write(&mut self, register: u32, value: Var) {
        self.last_read = self.last_read.filter(|last| last.0 != register);
        self.frame.values.set(register, value);
        self.store(self.frame.cells.get(register), Key::Content, value);
    }

    /// Nil is left out of every merge: it carries nothing, and cannot be indexed or called.
    pub(super) fn merge(&mut self, one: Var, other: Var) -> Var {
        if one == Var::NIL || one == other {
            return other;
        }
        let to = self.variable(Origin::Merged);
        self.emit(Action::Copy { to, from: one });
        self.emit(Action::Copy { to, from: other });
        to
    }

    /// The values from register `first` on: `count` of them, or all up to the end of the run.
    pub(super) fn read_list(&mut self, first: u32, count: Option<u32>) -> List {
        let run = if count.is_none() { self.frame.run.take() } else { None };
        let end = match (count, run) {
            (Some(count), _) => first.saturating_add(count),
            (None, Some((start, _))) => start,
            (None, None) => self.frame.values.len(),
        };
        let mut values: Vec<_> = (first..end.min(REGISTERS)).map(|it| self.read(it)).collect();
        let rest = run.map_or(List::default(), |(_, rest)| rest);
        values.extend(self.shared.code.values(rest));
        self.list(&values, rest.is_open)
    }

    pub(super) fn write_list(&mut self, first: u32, count: Option<u32>, values: List) {
        let Some(count) = count else {
            self.frame.run = Some((first, values));
            return;
        };
        for (position, register) in (first..first.saturating_add(count).min(REGISTERS)).enumerate()
        {
            self.write(register, self.shared.code.value(values, position));
        }
    }

    /// New variables for `count` results, or for any number.
    pub(super) fn fresh_list(&mut self, count: Option<u32>, origin: Origin) -> List {
        let len = count.map_or(OPEN_WIDTH, |count| count.min(REGISTERS) as usize);
        let values: Vec<_> = (0..len).map(|_| self.variable(origin)).collect();
        self.list(&values, count.is_none())
    }
}
