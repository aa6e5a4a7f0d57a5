//! Into functions and out of them.

use std::collections::HashMap;

use super::Tracer;
use super::graph::{Context, Edge, Fact, Label, Node, NodeId, OWN};
use super::paths::Path;
use crate::code::{Action, BodyId, Call, Guard, Key, Origin, StatementId, Var};

/// What one function does with text at one path in one parameter.
struct Summary {
    entry: NodeId,
    /// For a function that calls a parameter, the invocation that says what that is.
    binding: Option<StatementId>,
    callers: Vec<(NodeId, Context, StatementId)>,
    exits: Vec<(NodeId, Fact)>,
}

#[derive(Default)]
pub(super) struct Summaries {
    all: Vec<Summary>,
    numbers: HashMap<(Var, Path, Option<StatementId>), Context>,
}

impl Tracer<'_> {
    /// Whether the statement can run, given the functions that the caller passed.
    pub(super) fn is_active(&self, context: Context, id: StatementId) -> bool {
        let Guard { callee, target } = self.statement(id).guard;
        let Origin::Parameter(position) = self.code.origin(callee) else { return true };
        let binding = self.summaries.all.get(context as usize).and_then(|it| it.binding);
        let actual = match binding.map(|id| self.statement(id).action) {
            Some(Action::Invoke { call, .. }) => self.code.value(call.arguments, position.into()),
            _ => callee,
        };
        let objects = self.linked.objects.of(actual);
        if target == Var::NIL { objects.is_empty() } else { objects.contains(&target) }
    }

    pub(super) fn invoke(
        &mut self,
        node: NodeId,
        fact: Fact,
        id: StatementId,
        body: BodyId,
        call: Call,
    ) {
        let (code, callee) = (self.code, self.code.body(body));
        if self.linked.objects.is_crowded(call.callee) {
            self.graph.connect(node, Node::Crowded(self.statement(id).point), Label::Silent);
        }
        let is_upvalue =
            matches!(self.paths.split(fact.path), Some((Key::Upvalue(own, _), _)) if own == body);
        let closure = is_upvalue.then_some((call.callee, callee.running));
        let binding = self.index.takes_callback[body as usize].then_some(id);
        let pairs = code.pairs(call.arguments, callee.parameters).chain(closure);
        for (_, parameter) in pairs.filter(|it| it.0 == fact.var) {
            let Some(context) =
                self.enter(node, parameter, fact.path, binding, Label::Statement(id))
            else {
                return;
            };
            let summary = &mut self.summaries.all[context as usize];
            summary.callers.push((node, fact.context, id));
            let exits = summary.exits.clone();
            if !self.spend(code.body_of(fact.var), exits.len() / 4) {
                return;
            }
            for (exit, found) in exits {
                self.deliver(
                    node,
                    fact.context,
                    id,
                    found,
                    Label::Through { invocation: id, exit },
                );
            }
        }
    }

    /// A closure that has captured text counts as called, since it may be by code out of sight.
    pub(super) fn enter_if_closure(&mut self, node: NodeId, fact: Fact) {
        if let Origin::Closure(body) = self.code.origin(fact.var) {
            self.enter(node, self.code.body(body).running, fact.path, None, Label::Silent);
        }
    }

    fn enter(
        &mut self,
        from: NodeId,
        var: Var,
        path: Path,
        binding: Option<StatementId>,
        label: Label,
    ) -> Option<Context> {
        self.spend(self.code.body_of(var), 2).then_some(())?;
        let Summaries { all, numbers } = &mut self.summaries;
        let context = *numbers.entry((var, path, binding)).or_insert_with(|| {
            let context = all.len() as Context;
            let entry = self.graph.insert(Node::Held(Fact::whole(context, var).at(path, 0)), None);
            all.push(Summary { entry, binding, callers: Vec::new(), exits: Vec::new() });
            context
        });
        self.graph.edges.push(Edge { from, to: all[context as usize].entry, label });
        Some(context)
    }

    pub(super) fn leave_if_result(&mut self, node: NodeId, fact: Fact) {
        let first = self.index.definitions.get(fact.var.0).first();
        if first.is_some_and(|&id| matches!(self.statement(id).action, Action::Return { .. })) {
            self.leave(node, fact);
        }
    }

    /// Hands callers a result, or a change to an object of theirs.
    pub(super) fn leave(&mut self, node: NodeId, fact: Fact) {
        let body = self.code.body_of(fact.var);
        if fact.context == OWN {
            let callers = self.index.callers.get(body);
            self.spend(body, callers.len() / 4);
            for &id in callers {
                self.deliver(node, OWN, id, fact, Label::Return(id));
            }
            return;
        }
        let summary = &mut self.summaries.all[fact.context as usize];
        summary.exits.push((node, fact));
        let callers = summary.callers.clone();
        self.spend(body, callers.len() / 4);
        for (caller, context, invocation) in callers {
            self.deliver(
                caller,
                context,
                invocation,
                fact,
                Label::Through { invocation, exit: node },
            );
        }
    }

    fn deliver(
        &mut self,
        from: NodeId,
        context: Context,
        id: StatementId,
        fact: Fact,
        label: Label,
    ) {
        let (code, statement) = (self.code, self.statement(id));
        let Action::Invoke { body, call } = statement.action else { return };
        if !self.spend(code.place(statement.point).body, 1) || !self.is_active(context, id) {
            return;
        }
        let (callee, outside) =
            (code.body(body), Fact { context, ..fact }.at(fact.path, statement.point));
        let results = code.pairs(callee.results, call.results);
        let arguments =
            code.pairs(call.arguments, callee.parameters).map(|(outer, inner)| (inner, outer));
        let all = results.chain(arguments).chain([(callee.running, call.callee)]);
        for (_, var) in all.filter(|it| it.0 == fact.var) {
            self.reach(from, Fact { var, ..outside }, label);
        }
    }
}
