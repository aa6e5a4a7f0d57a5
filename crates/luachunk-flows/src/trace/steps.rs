//! A way through the graph, as steps for a reader.

use super::Tracer;
use super::graph::{Edge, Label, NodeId};
use crate::budget::MOST_STEPS;
use crate::code::{Action, Key, Making, Origin, Point, StatementId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HopKind {
    Call,
    Return,
    Make(Making),
    /// With whether the table is that of the globals.
    Store(Key, bool),
    Load(Key, bool),
    /// Stands for the steps that are left out.
    Omitted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Hop {
    pub(crate) point: Point,
    pub(crate) kind: HopKind,
}

/// Summaries inside summaries can make a way exponentially long. Past this many edges, a call is
/// listed without what happens in it.
const MOST_INNER_EDGES: usize = 1024;

enum Pending {
    /// The way to a node, and whether that lies in a summary.
    Way(NodeId, bool),
    Hop(StatementId, HopKind),
}

impl Tracer<'_> {
    /// The steps that lead to `sink`, and the work that it took to list them. `into` gives the
    /// edge by which the search reached a node.
    pub(super) fn hops(
        &self,
        sink: NodeId,
        into: &dyn Fn(NodeId) -> Option<u32>,
    ) -> (Vec<Hop>, usize) {
        let (mut hops, mut work, mut inner_edges) = (Vec::new(), 0, 0);
        let mut pending = vec![Pending::Way(sink, false)];
        while let Some(next) = pending.pop() {
            work += 1;
            let (node, is_inner) = match next {
                Pending::Way(node, is_inner) => (node, is_inner),
                Pending::Hop(id, kind) => {
                    hops.push(Hop { point: self.statement(id).point, kind });
                    continue;
                }
            };
            inner_edges += usize::from(is_inner);
            let edge = if is_inner { self.graph.first_edges[node as usize] } else { into(node) };
            let Some(edge) = edge.filter(|_| !is_inner || inner_edges < MOST_INNER_EDGES) else {
                continue;
            };
            let Edge { from, label, .. } = self.graph.edges[edge as usize];
            pending.push(Pending::Way(from, is_inner));
            match label {
                Label::Silent => {}
                Label::Statement(id) | Label::Fetch(id) => {
                    pending.extend(self.kind(id).map(|kind| Pending::Hop(id, kind)));
                }
                Label::Return(id) => pending.push(Pending::Hop(id, HopKind::Return)),
                Label::Through { invocation, exit } => pending.extend([
                    Pending::Hop(invocation, HopKind::Call),
                    Pending::Way(exit, true),
                    Pending::Hop(invocation, HopKind::Return),
                ]),
            }
        }
        hops.reverse();
        hops.dedup();
        if hops.len() > MOST_STEPS {
            let (first, end) = (MOST_STEPS / 2, hops.len() - MOST_STEPS / 2 + 1);
            hops[first].kind = HopKind::Omitted;
            hops.drain(first + 1..end);
        }
        (hops, work / 4)
    }

    fn kind(&self, id: StatementId) -> Option<HopKind> {
        let is_global = |table| matches!(self.code.origin(table), Origin::Global { .. });
        Some(match self.statement(id).action {
            Action::Invoke { .. } => HopKind::Call,
            Action::Make { making, .. } => HopKind::Make(making),
            Action::Store { key: Key::Upvalue(..), .. } => return None,
            Action::Store { table, key, .. } => HopKind::Store(key, is_global(table)),
            Action::Load { key: Key::Upvalue(..), .. } => return None,
            Action::Load { table, key, .. } => HopKind::Load(key, is_global(table)),
            _ => return None,
        })
    }
}
