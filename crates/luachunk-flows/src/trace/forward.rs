//! What each statement does with a variable that holds request text.

use super::Tracer;
use super::graph::{Fact, Label, Node, NodeId};
use super::paths::Path;
use crate::code::{Action, Key, Making, Origin, Point, Statement, StatementId, Var};

impl Tracer<'_> {
    pub(super) fn forward(&mut self, node: NodeId, fact: Fact, id: StatementId) {
        let (Statement { action, point, .. }, label) = (self.statement(id), Label::Statement(id));
        match action {
            Action::Copy { to, .. } if !self.is_overwritten(fact, point) => {
                self.reach(node, fact.moved(to), Label::Silent);
            }
            Action::Narrow { to, .. } if fact.path != Path::WHOLE => {
                self.reach(node, fact.moved(to), Label::Silent)
            }
            Action::Return { to, .. } if self.is_there(fact, point) => {
                self.reach(node, fact.moved(to).at(fact.path, 0), Label::Silent);
            }
            Action::Make { to, making, .. } if self.passes(fact, making, point) => {
                self.reach(node, Fact::whole(fact.context, to), label);
            }
            Action::Load { to, key, .. } => self.load(node, fact, to, key, id),
            Action::Store { table, key, value }
                if value == fact.var && table != value && !self.is_overwritten(fact, point) =>
            {
                // Every function that has a static cell learns of it directly.
                if (!matches!(key, Key::Upvalue(..)) || !self.is_static(value))
                    && let Some(path) = self.paths.nest(table, key, fact.path)
                {
                    let since = fact.since.max(point);
                    let stored = Fact { var: table, path, since, assigned_depth: 1, ..fact };
                    self.reach(node, stored, label);
                }
            }
            // A call does not get what it puts there itself, except in a loop.
            Action::Invoke { body, call }
                if self.is_there(fact, point) && self.was_there(fact, point) =>
            {
                self.invoke(node, fact, id, body, call);
            }
            Action::Sink { rule, .. } if rule == self.rule && self.is_there(fact, point) => {
                // Some sinks take a list of words.
                let mut keys = self.paths.keys(fact.path);
                if keys.next().is_none_or(Key::is_numeric) && keys.next().is_none() {
                    drop(keys);
                    self.graph.connect(node, Node::Sink(point), Label::Silent);
                }
            }
            _ => {}
        }
    }

    fn passes(&self, fact: Fact, making: Making, point: Point) -> bool {
        match making {
            Making::Sanitiser(entry) if self.rules.entries[entry as usize].cleans(self.rule) => {
                false
            }
            Making::Unseen | Making::Sanitiser(_) => {
                let is_data = |key: Key| key.is_field() || key == Key::Keys;
                self.paths.keys(fact.path).all(is_data) && self.is_there(fact, point)
            }
            Making::Quoting if self.rules.names().nth(self.rule as usize) == Some("load") => false,
            Making::Concat | Making::Library | Making::Quoting => fact.path == Path::WHOLE,
        }
    }

    fn load(&mut self, node: NodeId, fact: Fact, to: Var, key: Key, id: StatementId) {
        let point = self.statement(id).point;
        let Some(rest) = self.below(fact.path, key) else { return };
        let is_fetch = fact.since == 0 && fact.path != Path::WHOLE;
        let is_overwritten = key.is_exact()
            && self.index.overwrite(self.code, (fact.var, key), fact.since, point).is_some();
        // A table that is loaded first and filled later is still the same table.
        let is_too_early = rest == Path::WHOLE && point < self.code.place(fact.since).earliest;
        if !is_overwritten && !is_too_early && !self.is_overwritten(fact, point) {
            let label = if is_fetch { Label::Fetch(id) } else { Label::Silent };
            self.reach(node, fact.moved(to).at(rest, fact.since), label);
        }
    }

    /// What is left of a path after a load of `key`, if that finds anything.
    fn below(&self, path: Path, key: Key) -> Option<Path> {
        let Some((first, rest)) = self.paths.split(path) else {
            return (key != Key::Metatable).then_some(Path::WHOLE);
        };
        if first.may_be(key) {
            return Some(rest);
        }
        let (second, inherited) = self.paths.split(rest)?;
        let inherits = first == Key::Metatable && second == self.linked.index_key && key.is_exact();
        self.below(inherited, key).filter(|_| inherits)
    }

    pub(super) fn is_overwritten(&self, fact: Fact, point: Point) -> bool {
        self.paths.split(fact.path).is_some_and(|(key, _)| {
            self.index.overwrite(self.code, (fact.var, key), fact.since, point).is_some()
        })
    }

    fn is_there(&self, fact: Fact, point: Point) -> bool {
        point >= self.code.place(fact.since).earliest && !self.is_overwritten(fact, point)
    }

    fn was_there(&self, fact: Fact, point: Point) -> bool {
        point != fact.since || self.code.place(point).earliest != point
    }

    /// Whether all that the variable can hold is static.
    pub(super) fn is_static(&self, var: Var) -> bool {
        let objects = self.linked.objects.of(var).iter();
        let mut own =
            objects.filter(|&&it| !matches!(self.code.origin(it), Origin::Library(_))).peekable();
        own.peek().is_some() && own.all(|&it| self.code.is_static(it))
    }
}
