//! Joins the code of many chunks into one.

use super::{Action, Body, Call, Code, Key, List, Origin, Place, Statement, Var, Variable};
use crate::symbols::Symbol;

/// What to add to each kind of number.
struct Shift<'s> {
    variables: u32,
    lists: u32,
    points: u32,
    bodies: u32,
    symbols: &'s [Symbol],
}

impl Code {
    /// Adds the code of one chunk, whose symbols are to become `symbols`.
    pub(crate) fn append(&mut self, other: &Self, unit: u32, symbols: &[Symbol]) {
        let shift = Shift {
            variables: self.variables.len() as u32 - Var::SHARED,
            lists: self.lists.len() as u32,
            points: self.places.len() as u32 - 1,
            bodies: self.bodies.len() as u32,
            symbols,
        };
        self.variables.extend(
            other.variables[Var::SHARED as usize..].iter().map(|it| Variable {
                origin: shift.origin(it.origin),
                body: it.body + shift.bodies,
            }),
        );
        self.lists.extend(other.lists.iter().map(|&var| shift.var(var)));
        self.statements.extend(other.statements.iter().map(|it| Statement {
            action: shift.action(it.action),
            point: it.point + shift.points,
            ..*it
        }));
        self.places.extend(other.places[1..].iter().map(|it| Place {
            body: it.body + shift.bodies,
            earliest: it.earliest + shift.points,
            ..*it
        }));
        self.bodies.extend(other.bodies.iter().map(|it| Body {
            unit,
            running: shift.var(it.running),
            parameters: shift.list(it.parameters),
            results: shift.list(it.results),
            exit: it.exit + shift.points,
            ..*it
        }));
    }
}

impl Shift<'_> {
    fn var(&self, var: Var) -> Var {
        if var.0 < Var::SHARED { var } else { Var(var.0 + self.variables) }
    }

    fn list(&self, list: List) -> List {
        List { start: list.start + self.lists, ..list }
    }

    fn key(&self, key: Key) -> Key {
        match key {
            Key::Name(name) => Key::Name(self.symbols[name.index()]),
            Key::Upvalue(body, index) => Key::Upvalue(body + self.bodies, index),
            _ => key,
        }
    }

    fn origin(&self, mut origin: Origin) -> Origin {
        match &mut origin {
            Origin::Text(name) | Origin::Global { name, .. } => *name = self.symbols[name.index()],
            Origin::Loaded { table, key } => (*table, *key) = (self.var(*table), self.key(*key)),
            Origin::Closure(body) => *body += self.bodies,
            _ => {}
        }
        origin
    }

    fn action(&self, mut action: Action) -> Action {
        let shift = |vars: &mut [&mut Var]| vars.iter_mut().for_each(|var| **var = self.var(**var));
        match &mut action {
            Action::Copy { to, from }
            | Action::Return { to, from }
            | Action::Make { to, from, .. } => shift(&mut [to, from]),
            Action::Load { to: value, table, key } | Action::Store { table, key, value } => {
                shift(&mut [table, value]);
                *key = self.key(*key);
            }
            Action::Narrow { to, from, test } => shift(&mut [to, from, test]),
            Action::Adopt { table } => shift(&mut [table]),
            Action::Modulo { to, left, right } => shift(&mut [to, left, right]),
            Action::Call(Call { callee, arguments, results }) => {
                shift(&mut [callee]);
                (*arguments, *results) = (self.list(*arguments), self.list(*results));
            }
            // Only linking makes these.
            Action::Invoke { .. }
            | Action::Source { .. }
            | Action::Sink { .. }
            | Action::Nothing => {}
        }
        action
    }
}
