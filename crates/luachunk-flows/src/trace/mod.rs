//! Follows request text through the linked code, for one rule at a time.
//!
//! What a function does with text in one of its parameters is worked out once, as a summary that
//! all callers use. The graph that results is common to all sources; `search` then walks it.

mod aliases;
mod forward;
mod graph;
mod index;
mod paths;
mod search;
mod steps;
mod summaries;

use std::collections::{HashMap, HashSet};

pub(crate) use search::Traced;
pub(crate) use steps::{Hop, HopKind};

use crate::budget::Budget;
use crate::code::{Action, BodyId, Code, Statement, StatementId};
use crate::link::Linked;
use crate::rules::{RuleId, Rules};
use graph::{Fact, Graph, Label, Node, NodeId, OWN};
use index::Index;
use paths::Paths;
use summaries::Summaries;

struct Tracer<'t> {
    linked: &'t Linked,
    code: &'t Code,
    index: &'t Index,
    rules: &'t Rules,
    rule: RuleId,
    budget: &'t mut Budget,
    paths: Paths,
    graph: Graph,
    summaries: Summaries,
    ancestors: HashMap<BodyId, HashSet<BodyId>>,
}

/// Calls `each` for every rule that has a sink in the code. Each gets a budget of its own.
pub(crate) fn trace(
    linked: &Linked,
    rules: &Rules,
    budget: &Budget,
    each: &mut dyn FnMut(RuleId, Traced, &Budget),
) {
    let (code, index) = (&linked.code, &Index::new(linked));
    let mut has_sink = vec![false; rules.names().count()];
    for statement in &code.statements {
        if let Action::Sink { rule, .. } = statement.action {
            has_sink[rule as usize] = true;
        }
    }
    for (rule, _) in (0..).zip(has_sink).filter(|it| it.1) {
        let mut budget = budget.clone();
        let mut tracer = Tracer {
            linked,
            code,
            index,
            rules,
            rule,
            budget: &mut budget,
            paths: Paths::default(),
            graph: Graph::default(),
            summaries: Summaries::default(),
            ancestors: HashMap::new(),
        };
        let sources = tracer.build_graph();
        each(rule, tracer.search(&sources), &budget);
    }
}

impl Tracer<'_> {
    /// Gives each source with its node.
    fn build_graph(&mut self) -> Vec<(StatementId, NodeId)> {
        let mut sources = Vec::new();
        for &id in &self.index.sources {
            if let Action::Source { to } = self.statement(id).action {
                sources.push((id, self.graph.insert(Node::Held(Fact::whole(OWN, to)), None)));
            }
        }
        let mut next = 0;
        while let Some(&node) = self.graph.nodes.get(next as usize) {
            match node {
                Node::Held(fact) => self.visit(next, fact),
                Node::Shared { object, path, writer } => self.share(next, object, path, writer),
                Node::Sink(_) | Node::Crowded(_) => {}
            }
            next += 1;
        }
        sources
    }

    fn visit(&mut self, node: NodeId, fact: Fact) {
        let (body, uses) = (self.code.body_of(fact.var), self.index.uses.get(fact.var.0));
        if !self.spend(body, 1 + uses.len() / 4) {
            return;
        }
        for &id in uses {
            if self.is_active(fact.context, id) {
                self.forward(node, fact, id);
            }
        }
        self.leave_if_result(node, fact);
        self.enter_if_closure(node, fact);
        if fact.assigned_depth > 0 {
            self.tell_aliases(node, fact);
        }
    }

    fn statement(&self, id: StatementId) -> Statement {
        self.code.statements[id as usize]
    }

    fn spend(&mut self, body: BodyId, work: usize) -> bool {
        self.budget.spend(self.code.body(body).unit, work)
    }

    fn reach(&mut self, from: NodeId, fact: Fact, label: Label) {
        if !self.code.is_constant(fact.var) && self.spend(self.code.body_of(fact.var), 1) {
            self.graph.connect(from, Node::Held(fact), label);
        }
    }
}
