//! The code that the analysis works on: a few kinds of statement, over variables that are each
//! set in one place. Nothing in it depends on the dialect.

mod append;
mod statement;

pub(crate) use statement::*;

use crate::symbols::Symbol;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable {
    pub(crate) origin: Origin,
    pub(crate) body: BodyId,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Place {
    pub(crate) body: BodyId,
    pub(crate) pc: u32,
    /// The first point of the outermost loop around it, or else its own.
    pub(crate) earliest: Point,
    /// Its block's number in a walk of the dominator tree, and the number after its subtree.
    pub(crate) dominance: (u32, u32),
}

/// One function.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Body {
    pub(crate) unit: u32,
    /// Its id in its chunk.
    pub(crate) function: u32,
    pub(crate) is_main: bool,
    pub(crate) running: Var,
    pub(crate) parameters: List,
    pub(crate) results: List,
    /// The point that follows every return.
    pub(crate) exit: Point,
    /// Whether its first result is certainly a string.
    pub(crate) returns_text: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Code {
    pub(crate) variables: Vec<Variable>,
    pub(crate) lists: Vec<Var>,
    pub(crate) statements: Vec<Statement>,
    /// By point.
    pub(crate) places: Vec<Place>,
    pub(crate) bodies: Vec<Body>,
}

impl Code {
    pub(crate) fn new() -> Self {
        Self {
            variables: vec![Variable { origin: Origin::Shared, body: 0 }; Var::SHARED as usize],
            lists: Vec::new(),
            statements: Vec::new(),
            places: vec![Place::default()],
            bodies: Vec::new(),
        }
    }

    pub(crate) fn variable(&mut self, origin: Origin, body: BodyId) -> Var {
        self.variables.push(Variable { origin, body });
        Var(self.variables.len() as u32 - 1)
    }

    pub(crate) fn origin(&self, var: Var) -> Origin {
        self.variables[var.index()].origin
    }

    pub(crate) fn body_of(&self, var: Var) -> BodyId {
        self.variables[var.index()].body
    }

    pub(crate) fn body(&self, id: BodyId) -> &Body {
        &self.bodies[id as usize]
    }

    pub(crate) fn place(&self, point: Point) -> &Place {
        &self.places[point as usize]
    }

    pub(crate) fn unit_at(&self, point: Point) -> u32 {
        self.body(self.place(point).body).unit
    }

    pub(crate) fn is_constant(&self, var: Var) -> bool {
        matches!(self.origin(var), Origin::Shared | Origin::Text(_) | Origin::Integer(_))
    }

    /// Whether a main function makes this object, so that there is one of it for the whole run.
    pub(crate) fn is_static(&self, object: Var) -> bool {
        matches!(self.origin(object), Origin::Table | Origin::Cell)
            && self.body(self.body_of(object)).is_main
    }

    pub(crate) fn is_number(&self, var: Var) -> bool {
        var == Var::NUMBER || matches!(self.origin(var), Origin::Integer(_))
    }

    /// The part of a table that the value of `var` selects.
    pub(crate) fn key(&self, var: Var) -> Key {
        match self.origin(var) {
            Origin::Text(name) => Key::Name(name),
            Origin::Integer(index) => Key::Index(index),
            _ if var == Var::NUMBER => Key::Item,
            _ => Key::Any,
        }
    }

    pub(crate) fn list(&mut self, values: &[Var], is_open: bool) -> List {
        let start = self.lists.len() as u32;
        self.lists.extend_from_slice(values);
        List { start, len: values.len() as u16, is_open }
    }

    pub(crate) fn values(&self, list: List) -> &[Var] {
        &self.lists[list.start as usize..][..list.len()]
    }

    pub(crate) fn value(&self, list: List, position: usize) -> Var {
        list.place(position).map_or(Var::NIL, |place| self.values(list)[place])
    }

    /// Each value of `from`, with a variable of `to` that receives it.
    pub(crate) fn pairs(&self, from: List, to: List) -> impl Iterator<Item = (Var, Var)> {
        let (sources, targets) = (self.values(from), self.values(to));
        (0..from.len().max(to.len()))
            .map_while(move |n| Some((sources[from.place(n)?], targets[to.place(n)?])))
    }

    /// The name of the global that `var` was read from.
    pub(crate) fn global_name(&self, var: Var) -> Option<Symbol> {
        let Origin::Loaded { table, .. } = self.origin(var) else { return None };
        if let Origin::Global { name, .. } = self.origin(table) { Some(name) } else { None }
    }

    /// The name of the method, if the call has the form `object:name()`.
    pub(crate) fn method(&self, call: Call) -> Option<Symbol> {
        match self.origin(call.callee) {
            Origin::Loaded { table, key: Key::Name(name) } => {
                (table == self.value(call.arguments, 0)).then_some(name)
            }
            _ => None,
        }
    }

    /// Whether every path from the function's start to `later` passes `earlier`.
    pub(crate) fn dominates(&self, earlier: Point, later: Point) -> bool {
        let ((first, end), (inner, _)) =
            (self.place(earlier).dominance, self.place(later).dominance);
        earlier <= later && (first..end).contains(&inner)
    }
}
