//! After an assignment to a field, the other ways to reach that object.

use super::Tracer;
use super::graph::{Fact, Label, Node, NodeId, OWN};
use super::paths::Path;
use crate::budget::MOST_DEPTH;
use crate::code::{Action, BodyId, Key, List, Origin, Point, Var};

impl Tracer<'_> {
    /// Goes back to where the object came from. From there the text goes forward as usual.
    pub(super) fn tell_aliases(&mut self, node: NodeId, fact: Fact) {
        let (code, index) = (self.code, self.index);
        let body = code.body_of(fact.var);
        match code.origin(fact.var) {
            Origin::Parameter(_) | Origin::Running if self.is_undone(fact) => {}
            Origin::Parameter(_) => self.leave(node, fact),
            Origin::Running => {
                self.leave(node, fact);
                // The closures that share the variable may all be called from out of sight.
                for &closure in index.closures.get(body).iter().filter(|_| fact.context == OWN) {
                    self.reach(node, Fact { var: Var(closure), since: 0, ..fact }, Label::Silent);
                }
            }
            Origin::Loaded { key: Key::Upvalue(..), .. } if self.is_static(fact.var) => {
                return self.publish(node, fact);
            }
            Origin::Loaded { .. } | Origin::Merged | Origin::Closure(_) => {}
            _ => self.publish(node, fact),
        }
        let definitions = index.definitions.get(fact.var.0);
        self.spend(body, definitions.len() / 4);
        for &id in definitions {
            match self.statement(id).action {
                Action::Copy { from: var, .. } | Action::Narrow { from: var, .. } => {
                    self.reach(node, Fact { var, ..fact }, Label::Silent)
                }
                Action::Load { table, key, .. } => {
                    if let Some(outer) = self.seen_from(table, key, fact) {
                        self.reach(node, outer, Label::Silent);
                    }
                }
                Action::Invoke { body, call } => {
                    for (result, _) in code
                        .pairs(code.body(body).results, call.results)
                        .filter(|it| it.1 == fact.var)
                    {
                        self.tell_arguments(node, fact, result, call.arguments);
                    }
                }
                _ => {}
            }
        }
        self.tell_contents(node, fact);
    }

    /// The same assignment, for the table that holds the object under `key`.
    fn seen_from(&mut self, table: Var, key: Key, fact: Fact) -> Option<Fact> {
        // A path that is cut short claims all below it, which no assignment has earned.
        let rest = Some(fact.path).filter(|&it| self.paths.keys(it).count() < MOST_DEPTH)?;
        let path = self.paths.nest(table, key, rest)?;
        Some(Fact { var: table, path, assigned_depth: fact.assigned_depth + 1, ..fact })
    }

    /// For a function that returns a parameter or a field of one, such as a chained method.
    fn tell_arguments(&mut self, node: NodeId, fact: Fact, result: Var, arguments: List) {
        let returns = self.index.definitions.get(result.0);
        self.spend(self.code.body_of(fact.var), returns.len() / 4);
        for &id in returns {
            let Action::Return { from, .. } = self.statement(id).action else { continue };
            let mut outer = Fact { var: from, ..fact };
            while let Origin::Loaded { table, key } = self.code.origin(outer.var)
                && let Some(next) = self.seen_from(table, key, outer)
            {
                outer = next;
            }
            if let Origin::Parameter(position) = self.code.origin(outer.var) {
                let var = self.code.value(arguments, position.into());
                self.reach(node, Fact { var, ..outer }, Label::Silent);
            }
        }
    }

    /// After `outer.inner = inner`, an assignment to `outer.inner.x` changes `inner`.
    fn tell_contents(&mut self, node: NodeId, fact: Fact) {
        let Some((first, path)) = self.paths.split(fact.path).filter(|_| fact.assigned_depth > 1)
        else {
            return;
        };
        for &id in self.index.uses.get(fact.var.0) {
            if let Action::Store { table, key, value: var } = self.statement(id).action
                && table == fact.var
                && key.may_be(first)
            {
                let inner = Fact { var, path, assigned_depth: fact.assigned_depth - 1, ..fact };
                self.reach(node, inner, Label::Silent);
            }
        }
    }

    /// Whether the function replaces the text before it returns or calls anything in the batch.
    fn is_undone(&mut self, fact: Fact) -> bool {
        let body = self.code.body_of(fact.var);
        let Some((key, _)) = self.paths.split(fact.path) else { return false };
        let exit = self.code.body(body).exit;
        let Some(until) = self.index.overwrite(self.code, (fact.var, key), fact.since, exit) else {
            return false;
        };
        let invocations = self.index.invocations.get(body);
        self.spend(body, invocations.len() / 4);
        let between = self.code.place(fact.since).earliest..until;
        !invocations.iter().any(|&id| between.contains(&self.statement(id).point))
    }

    fn publish(&mut self, node: NodeId, fact: Fact) {
        let writer = self.code.body_of(fact.var);
        if !self.is_undone(fact) {
            self.publish_in(node, self.linked.objects.of(fact.var), fact.path, writer);
            if !matches!(self.code.origin(fact.var), Origin::Table | Origin::Cell) {
                self.publish_upvalue(node, fact);
            }
        }
    }

    /// A closure that was made elsewhere has assigned to an upvalue. Which others share that very
    /// cell is not known, so all learn of it that were made by the same code.
    fn publish_upvalue(&mut self, node: NodeId, fact: Fact) {
        let mut path = fact.path;
        for _ in 1..fact.assigned_depth {
            let Some((key, rest)) = self.paths.split(path) else { return };
            path = rest;
            let Key::Upvalue(writer, _) = key else { continue };
            let objects = &self.linked.objects;
            for &closure in objects.of(self.code.body(writer).running) {
                for &object in objects.in_field(closure, key) {
                    if self.spend(writer, 1) {
                        self.graph.connect(
                            node,
                            Node::Shared { object, path, writer },
                            Label::Silent,
                        );
                    }
                }
            }
        }
    }

    fn publish_in(&mut self, node: NodeId, objects: &[Var], path: Path, writer: BodyId) {
        for &object in objects {
            if self.code.is_static(object) && self.spend(writer, 1) {
                self.graph.connect(node, Node::Shared { object, path, writer }, Label::Silent);
            }
        }
    }

    /// Gives text in a static object to every function that has the object.
    pub(super) fn share(&mut self, node: NodeId, object: Var, path: Path, writer: BodyId) {
        let (code, index) = (self.code, self.index);
        let Some((key, rest)) = self.paths.split(path) else { return };
        if rest != Path::WHOLE {
            self.publish_in(node, self.linked.objects.in_field(object, key), rest, writer);
        }
        let globals = index.global_holders.get(&(object, key)).into_iter().flatten().copied();
        for var in index.holders.get(object.0).iter().map(|&it| Var(it)).chain(globals) {
            let body = code.body_of(var);
            if !self.spend(writer, 1) {
                return;
            }
            // A main function runs once, and has followed its own assignment in order.
            if body == writer && code.body(body).is_main {
                continue;
            }
            for since in self.arrivals(var, key, writer) {
                self.reach(node, Fact::whole(OWN, var).at(path, since), Label::Silent);
            }
        }
    }

    /// The points from which `writer`'s text can be in `var[key]`: the start, and where the function
    /// assigns to that itself, each call that can lead to `writer`.
    fn arrivals(&mut self, var: Var, key: Key, writer: BodyId) -> Vec<Point> {
        let (code, index, mut points) = (self.code, self.index, vec![0]);
        let body = code.body_of(var);
        let invocations = index.invocations.get(body);
        if !index.assignments(var, key).is_empty() && self.spend(body, invocations.len() / 4) {
            let ancestors = self.ancestors.entry(writer).or_insert_with(|| {
                let ancestors = index.ancestors(code, writer);
                let work = ancestors.iter().map(|&it| 1 + index.callers.get(it).len() / 4).sum();
                self.budget.spend(code.body(writer).unit, work);
                ancestors
            });
            for statement in invocations.iter().map(|&id| code.statements[id as usize]) {
                if matches!(statement.action, Action::Invoke { body, .. } if ancestors.contains(&body))
                {
                    points.push(statement.point);
                }
            }
        }
        points
    }
}
