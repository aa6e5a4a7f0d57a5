//! The places where request text can be, and the steps between them.

use std::collections::HashMap;

use super::paths::Path;
use crate::code::{BodyId, Point, StatementId, Var};

pub(super) type NodeId = u32;

/// Why text is in a function: a place in `Tracer::summaries`, or `OWN`.
pub(super) type Context = u32;
/// The function came by the text itself, so all its callers can get it.
pub(super) const OWN: Context = u32::MAX;

/// A variable has request text at the end of a path.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Fact {
    pub(super) context: Context,
    pub(super) var: Var,
    pub(super) path: Path,
    /// From when on. Text itself never changes, so for a whole value this is 0.
    pub(super) since: Point,
    /// Unless 0, an assignment put it there, and so other names of the object must learn of it.
    /// It counts the keys up to and with the one that was assigned to.
    pub(super) assigned_depth: u8,
}

impl Fact {
    /// The same text, in another variable that has the same object.
    pub(super) fn moved(self, var: Var) -> Self {
        Self { var, assigned_depth: 0, ..self }
    }

    pub(super) fn whole(context: Context, var: Var) -> Self {
        Self { context, var, path: Path::WHOLE, since: 0, assigned_depth: 0 }
    }

    pub(super) fn at(self, path: Path, since: Point) -> Self {
        Self { path, since: if path == Path::WHOLE { 0 } else { since }, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    Held(Fact),
    /// A static object or a cell has text that `writer` put there, for any function to find.
    Shared {
        object: Var,
        path: Path,
        writer: BodyId,
    },
    Sink(Point),
    /// A call that may have more callees than are known.
    Crowded(Point),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Label {
    /// Nothing that a reader needs to be told.
    Silent,
    Statement(StatementId),
    /// Out of a function, to this invocation.
    Return(StatementId),
    /// Into a function and out again at `exit`.
    Through {
        invocation: StatementId,
        exit: NodeId,
    },
    /// A load of what another function may have stored.
    Fetch(StatementId),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Edge {
    pub(super) from: NodeId,
    pub(super) to: NodeId,
    pub(super) label: Label,
}

/// No edge leaves a summary other than as `Label::Through`, so every way through the graph
/// returns to the caller that it came from.
#[derive(Default)]
pub(super) struct Graph {
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<Edge>,
    /// The edge by which each node was first reached, unless it starts a summary or a flow.
    pub(super) first_edges: Vec<Option<u32>>,
    numbers: HashMap<Node, NodeId>,
}

impl Graph {
    pub(super) fn insert(&mut self, node: Node, first_edge: Option<u32>) -> NodeId {
        *self.numbers.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.first_edges.push(first_edge);
            self.nodes.len() as NodeId - 1
        })
    }

    pub(super) fn connect(&mut self, from: NodeId, node: Node, label: Label) {
        let to = self.insert(node, Some(self.edges.len() as u32));
        self.edges.push(Edge { from, to, label });
    }
}
