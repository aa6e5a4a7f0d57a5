//! The sinks that each source reaches, each by a shortest way.

use super::Tracer;
use super::graph::{Node, NodeId};
use super::index::Groups;
use super::steps::Hop;
use crate::code::{Point, StatementId};

pub(crate) struct Found {
    pub(crate) source: Point,
    pub(crate) sink: Point,
    pub(crate) hops: Vec<Hop>,
}

#[derive(Default)]
pub(crate) struct Traced {
    pub(crate) flows: Vec<Found>,
    /// The calls that get request text, and may have more callees than are known.
    pub(crate) crowded: Vec<Point>,
}

impl Tracer<'_> {
    pub(super) fn search(&mut self, sources: &[(StatementId, NodeId)]) -> Traced {
        let mut traced = Traced::default();
        let crowded =
            |node: &Node| if let Node::Crowded(point) = node { Some(*point) } else { None };
        traced.crowded.extend(self.graph.nodes.iter().filter_map(crowded));

        let onward = self.edges_towards_sinks();
        // For each node, the last source to reach it and by which edge.
        let mut visits = vec![(StatementId::MAX, 0); self.graph.nodes.len()];
        for &(id, start) in sources {
            let source = self.statement(id).point;
            let body = self.code.place(source).body;
            let (mut queue, mut next) = (vec![start], 0);
            visits[start as usize].0 = id;
            while let Some(&node) = queue.get(next)
                && self.spend(body, 1 + onward.get(node).len() / 4)
            {
                next += 1;
                if let Node::Sink(sink) = self.graph.nodes[node as usize] {
                    let into = |node: NodeId| (node != start).then(|| visits[node as usize].1);
                    let (hops, work) = self.hops(node, &into);
                    // The report holds a few strings for each step.
                    self.spend(body, work + 4 * (2 + hops.len()));
                    traced.flows.push(Found { source, sink, hops });
                }
                for &edge in onward.get(node) {
                    let to = self.graph.edges[edge as usize].to;
                    if visits[to as usize].0 != id {
                        visits[to as usize] = (id, edge);
                        queue.push(to);
                    }
                }
            }
        }
        traced
    }

    /// For each node, its edges from which a sink can be reached.
    fn edges_towards_sinks(&self) -> Groups {
        let (nodes, edges) = (&self.graph.nodes, &self.graph.edges);
        let by_target: Vec<_> = edges.iter().zip(0..).map(|(edge, id)| (edge.to, id)).collect();
        let incoming = Groups::new(nodes.len(), &by_target);
        let mut is_useful: Vec<_> =
            nodes.iter().map(|node| matches!(node, Node::Sink(_))).collect();
        let mut unvisited: Vec<_> =
            (0..nodes.len() as NodeId).filter(|&it| is_useful[it as usize]).collect();
        while let Some(node) = unvisited.pop() {
            let from = incoming.get(node).iter().map(|&edge| edges[edge as usize].from);
            unvisited
                .extend(from.filter(|&it| !std::mem::replace(&mut is_useful[it as usize], true)));
        }
        let useful = edges.iter().zip(0..).filter(|(edge, _)| is_useful[edge.to as usize]);
        Groups::new(nodes.len(), &useful.map(|(edge, id)| (edge.from, id)).collect::<Vec<_>>())
    }
}
