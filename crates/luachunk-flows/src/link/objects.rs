//! Which tables, cells, closures and library names each variable can hold.
//!
//! This ignores order and callers, and so serves only to find what is called and what is shared.

use std::collections::{HashMap, HashSet, VecDeque};

use super::{Linker, Site};
use crate::budget::MOST_OBJECTS;
use crate::code::{Key, Origin, Point, Var};

/// Something to do for each object that a variable holds.
#[derive(Clone, Copy)]
pub(super) enum Use {
    Copy {
        to: Var,
    },
    Load {
        to: Var,
        key: Key,
        point: Point,
    },
    Store {
        key: Key,
        value: Var,
    },
    /// Calls it, for the site with this number.
    Call(u32),
    /// Calls it as the `__call` of the site's callee.
    CallThrough(u32),
    /// Calls this method of it.
    Method(Key),
    /// Gives it this object as its first argument.
    Receive(Var),
    /// Makes it and this table of globals see each other's fields.
    Adopt {
        globals: Var,
    },
}

#[derive(Clone, Default)]
struct Node {
    objects: Vec<Var>,
    uses: Vec<Use>,
    /// How many objects and uses have met.
    done: (u8, u32),
    is_queued: bool,
    is_crowded: bool,
}

#[derive(Clone, Copy)]
struct Field {
    /// What is stored under exactly this key.
    node: Var,
    /// Nil at first, and then the value, while only one is stored.
    only_value: Option<Var>,
}

#[derive(Default)]
pub(crate) struct Objects {
    nodes: Vec<Node>,
    queue: VecDeque<Var>,
    stored: HashMap<(Var, Key), Field>,
    /// What a load finds, with unknown keys and `__index`.
    found: HashMap<(Var, Key), Var>,
    /// Lookups in a class, which go on to its parent only if it turns out to have no such field.
    postponed: Vec<(Var, Key)>,
    /// The methods that are called on each object.
    methods: HashSet<(Var, Key)>,
}

impl Objects {
    pub(crate) fn of(&self, var: Var) -> &[Var] {
        self.nodes.get(var.index()).map_or(&[], |node| &node.objects)
    }

    pub(crate) fn in_field(&self, object: Var, key: Key) -> &[Var] {
        self.stored.get(&(object, key)).map_or(&[], |field| self.of(field.node))
    }

    /// Whether it holds more objects than are known.
    pub(crate) fn is_crowded(&self, var: Var) -> bool {
        self.nodes.get(var.index()).is_some_and(|node| node.is_crowded)
    }

    /// The variable that is stored in a field, if no other ever is. It is nil if none is.
    pub(super) fn only_value(&self, object: Var, key: Key) -> Option<Var> {
        let only = |key| self.stored.get(&(object, key)).map_or(Some(Var::NIL), |it| it.only_value);
        only(key).filter(|_| !key.is_field() || only(Key::Any) == Some(Var::NIL))
    }

    fn node(&mut self, var: Var) -> &mut Node {
        if var.index() >= self.nodes.len() {
            self.nodes.resize_with(var.index() + 1, Node::default);
        }
        &mut self.nodes[var.index()]
    }

    fn wake(&mut self, var: Var) {
        let node = self.node(var);
        if !node.objects.is_empty() && !std::mem::replace(&mut node.is_queued, true) {
            self.queue.push_back(var);
        }
    }

    pub(super) fn add(&mut self, var: Var, object: Var) {
        let node = self.node(var);
        if node.objects.contains(&object) {
            return;
        }
        if node.objects.len() == MOST_OBJECTS {
            node.is_crowded = true;
            return;
        }
        node.objects.push(object);
        self.wake(var);
    }

    pub(super) fn watch(&mut self, var: Var, usage: Use) {
        if var > Var::INERT {
            self.node(var).uses.push(usage);
            self.wake(var);
        }
    }

    pub(super) fn copy(&mut self, from: Var, to: Var) {
        self.watch(from, Use::Copy { to });
    }

    /// Marks the variables that are copies of crowded ones.
    pub(super) fn spread_crowding(&mut self) {
        let crowded = (0..).zip(&self.nodes).filter(|it| it.1.is_crowded);
        let mut unvisited: Vec<_> = crowded.map(|it| Var(it.0)).collect();
        while let Some(var) = unvisited.pop() {
            for usage in std::mem::take(&mut self.node(var).uses) {
                if let Use::Copy { to } | Use::Load { to, .. } = usage
                    && !std::mem::replace(&mut self.node(to).is_crowded, true)
                {
                    unvisited.push(to);
                }
            }
        }
    }
}

impl Linker<'_> {
    /// Lets every object meet every use of the variables that hold it, once.
    pub(super) fn solve(&mut self) {
        while !self.objects.queue.is_empty() || !self.objects.postponed.is_empty() {
            while let Some(var) = self.objects.queue.pop_front() {
                self.visit(var);
            }
            for (object, key) in std::mem::take(&mut self.objects.postponed) {
                if self.objects.in_field(object, key).is_empty() {
                    self.inherit(object, key, self.objects.found[&(object, key)]);
                }
            }
        }
    }

    fn visit(&mut self, var: Var) {
        let node = self.objects.node(var);
        let (objects, uses) = (node.objects.len(), node.uses.len());
        let done = std::mem::replace(&mut node.done, (objects as u8, uses as u32));
        let (done_objects, done_uses) = (usize::from(done.0), done.1 as usize);
        node.is_queued = false;
        let unit = self.code.body(self.code.body_of(var)).unit;
        for use_index in if done_objects == objects { done_uses } else { 0 }..uses {
            let first = if use_index < done_uses { done_objects } else { 0 };
            if !self.budget.spend(unit, objects - first) {
                return;
            }
            for object_index in first..objects {
                let node = &self.objects.nodes[var.index()];
                self.meet(node.objects[object_index], node.uses[use_index]);
            }
        }
    }

    fn meet(&mut self, object: Var, usage: Use) {
        match (usage, self.code.origin(object)) {
            (Use::Copy { to }, _) => self.objects.add(to, object),
            (Use::Call(site), _) => self.dispatch(site, object),
            (Use::CallThrough(site), Origin::Closure(body)) => self.call_through(site, body),
            (Use::Load { to, key, point }, Origin::Library(name)) => {
                self.load_library(name, key, to, Site::at(point));
            }
            (Use::Receive(receiver), Origin::Closure(body)) => {
                let first = self.code.value(self.code.body(body).parameters, 0);
                if first != Var::NIL {
                    self.objects.add(first, receiver);
                }
            }
            (_, Origin::Library(_)) | (Use::CallThrough(_) | Use::Receive(_), _) => {}
            (Use::Method(key), _) => {
                if self.objects.methods.insert((object, key)) {
                    let methods = self.found(object, key);
                    self.objects.watch(methods, Use::Receive(object));
                }
            }
            (Use::Load { key, .. } | Use::Store { key, .. }, Origin::Closure(own)) if !matches!(key, Key::Upvalue(body, _) if body == own) =>
                {}
            (Use::Load { to, key, .. }, _) => {
                let found = self.found(object, key);
                self.objects.copy(found, to);
            }
            (Use::Store { key, value }, _) => self.store(object, key, value),
            (Use::Adopt { globals }, _) => {
                self.set_parent(object, globals);
                self.set_parent(globals, object);
            }
        }
    }

    /// Makes `object` look up what it lacks in whatever `parent` holds.
    pub(super) fn set_parent(&mut self, object: Var, parent: Var) {
        let parents = self.metafield(object, self.index_key);
        self.objects.copy(parent, parents);
    }

    /// A new variable in the function of `var`.
    fn beside(&mut self, var: Var, origin: Origin) -> Var {
        self.code.variable(origin, self.code.body_of(var))
    }

    fn store(&mut self, object: Var, key: Key, value: Var) {
        if value == Var::NIL {
            return;
        }
        let node = self.stored(object, key);
        if let Some(field) = self.objects.stored.get_mut(&(object, key)) {
            field.only_value =
                field.only_value.filter(|&it| it == Var::NIL || it == value).map(|_| value);
        }
        if !self.code.is_constant(value) {
            self.objects.copy(value, node);
        }
    }

    fn stored(&mut self, object: Var, key: Key) -> Var {
        if let Some(field) = self.objects.stored.get(&(object, key)) {
            return field.node;
        }
        let node = self.beside(object, Origin::Merged);
        self.objects.stored.insert((object, key), Field { node, only_value: Some(Var::NIL) });
        // What cannot name its key finds these too. `__index` and its like are no data.
        let is_data = key.is_field() && key != self.index_key && key != self.call_key;
        let wider = [(Key::Any, is_data), (Key::Item, key.is_numeric() || key == Key::Any)];
        for (wider, _) in wider.into_iter().filter(|it| it.1) {
            let found = self.found(object, wider);
            self.objects.copy(node, found);
        }
        node
    }

    pub(super) fn found(&mut self, object: Var, key: Key) -> Var {
        if !key.is_field() {
            return self.stored(object, key);
        }
        if let Some(&node) = self.objects.found.get(&(object, key)) {
            return node;
        }
        let node = self.beside(object, Origin::Merged);
        self.objects.found.insert((object, key), node);
        if key.is_exact() {
            // A name does not find what was stored under an unknown key. If it did, the helpers that
            // copy tables would soon put everything everywhere.
            let keys = [key, Key::Any, Key::Item];
            for &stored in &keys[..if key.is_numeric() { 3 } else { 1 }] {
                let stored = self.stored(object, stored);
                self.objects.copy(stored, node);
            }
        }
        match key {
            Key::Name(_) if self.code.is_static(object) => {
                self.objects.postponed.push((object, key))
            }
            Key::Name(_) => self.inherit(object, key, node),
            _ => {}
        }
        node
    }

    fn inherit(&mut self, object: Var, key: Key, to: Var) {
        let parents = self.metafield(object, self.index_key);
        self.objects.watch(parents, Use::Load { to, key, point: 0 });
    }

    /// A field of the object's metatable.
    pub(super) fn metafield(&mut self, object: Var, key: Key) -> Var {
        if let Some(&known) = self.metafields.get(&(object, key)) {
            return known;
        }
        let (metatables, to) =
            (self.stored(object, Key::Metatable), self.beside(object, Origin::Merged));
        self.metafields.insert((object, key), to);
        self.objects.watch(metatables, Use::Load { to, key, point: 0 });
        to
    }
}
