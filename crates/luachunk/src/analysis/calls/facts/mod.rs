//! All that a walk finds: call sites, and the expressions that they refer to.

mod compare;
mod details;
mod value;

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

pub(in crate::analysis) use details::{Details, NONE, Store, Table};
pub(in crate::analysis) use value::{Join, Kind, NO_METHOD, Node, Value};

use crate::{Constant, FunctionId, Pc, Str};

/// The most links of a chain, and bytes of a string, that are compared or printed.
pub(in crate::analysis) const MOST_LINKS: usize = 16;
pub(in crate::analysis) const MOST_BYTES: usize = 256;
/// The most nodes in the tree of a detailed expression, and entries of a table in it.
pub(in crate::analysis) const MOST_NODES: u16 = 1024;
pub(in crate::analysis) const MOST_ENTRIES: u32 = 64;

#[derive(Clone, Debug)]
pub(in crate::analysis) struct Site {
    pub function: FunctionId,
    pub pc: Pc,
    pub line: Option<u32>,
    pub callee: Value,
    pub first_argument: u32,
    /// How many of the `count` arguments are stored. The rest are unknown.
    pub stored: u16,
    pub count: u16,
    pub is_method: bool,
    pub is_tail: bool,
    pub is_open: bool,
    pub is_dead: bool,
}

impl Site {
    /// A call of something unknown, with no arguments.
    #[inline]
    pub(crate) fn new(function: FunctionId, pc: u32, is_dead: bool) -> Self {
        Self {
            function,
            pc: Pc::new(pc),
            line: None,
            callee: Value::UNKNOWN,
            first_argument: 0,
            stored: 0,
            count: 0,
            is_method: false,
            is_tail: false,
            is_open: false,
            is_dead,
        }
    }
}

#[derive(Clone, Default)]
pub(in crate::analysis) struct Facts<'a> {
    /// The constants of all functions.
    pub constants: Vec<Constant<'a>>,
    pub nodes: Vec<Node>,
    pub sites: Vec<Site>,
    pub arguments: Vec<Value>,
    /// The part of `sites` that belongs to each function.
    pub functions: Vec<Range<u32>>,
    /// The keys with which the environment is written.
    pub written: Vec<Value>,
    pub is_detailed: bool,
    pub details: Details<'a>,
    /// What the current pass has left for comparing expressions and for optional nodes.
    pub fuel: usize,
}

impl fmt::Debug for Facts<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Facts").finish_non_exhaustive()
    }
}

/// The lengths of the tables that a pass adds to.
#[derive(Clone, Copy)]
pub(in crate::analysis) struct Mark {
    constants: usize,
    pub nodes: usize,
    pub sites: usize,
    arguments: usize,
    written: usize,
    parts: usize,
    pub tables: usize,
    stores: usize,
}

impl<'a> Facts<'a> {
    pub(crate) fn mark(&self) -> Mark {
        Mark {
            constants: self.constants.len(),
            nodes: self.nodes.len(),
            sites: self.sites.len(),
            arguments: self.arguments.len(),
            written: self.written.len(),
            parts: self.details.parts.len(),
            tables: self.details.tables.len(),
            stores: self.details.stores.len(),
        }
    }

    /// Forgets what has been found since `mark`.
    pub(crate) fn rewind(&mut self, mark: &Mark) {
        self.constants.truncate(mark.constants);
        self.nodes.truncate(mark.nodes);
        self.sites.truncate(mark.sites);
        self.arguments.truncate(mark.arguments);
        self.written.truncate(mark.written);
        self.details.parts.truncate(mark.parts);
        self.details.tables.truncate(mark.tables);
        self.details.stores.truncate(mark.stores);
    }

    #[inline]
    pub(crate) fn push(&mut self, node: Node) -> Value {
        let value = Value::node(self.nodes.len());
        self.nodes.push(node);
        value
    }

    /// Takes some fuel, if there is enough.
    pub(crate) fn spend(&mut self, fuel: usize) -> bool {
        self.fuel.checked_sub(fuel).map(|left| self.fuel = left).is_some()
    }

    #[inline]
    pub(crate) fn node(&self, value: Value) -> Option<Node> {
        let Kind::Node(index) = value.kind() else { return None };
        self.nodes.get(index as usize).copied()
    }

    #[inline]
    pub(crate) fn arguments_of(&self, site: &Site) -> &[Value] {
        &self.arguments[site.first_argument as usize..][..site.stored.into()]
    }

    #[inline]
    pub(crate) fn string(&self, value: Value) -> Option<Str<'a>> {
        let Kind::Constant(index) = value.kind() else { return None };
        self.constants[index as usize].as_string()
    }

    #[inline]
    pub(crate) fn is_g(&self, key: Value) -> bool {
        self.string(key).is_some_and(|name| name == "_G")
    }

    /// Whether a constant is the import of this packed path.
    #[inline]
    pub(crate) fn is_import(&self, constant: usize, path: u32) -> bool {
        match self.constants.get(constant) {
            #[cfg(feature = "luau")]
            Some(Constant::Import(import)) => import.packed() == path,
            _ => false,
        }
    }

    /// A string of the file, or one that was folded.
    #[inline]
    pub(crate) fn bytes(&self, value: Value) -> Option<&[u8]> {
        match self.node(value) {
            Some(Node::Text { first, length }) => {
                Some(&self.details.text[first as usize..][..length as usize])
            }
            _ => self.string(value).map(Str::as_bytes),
        }
    }

    /// Templates and functions are constants of the file, but no values that source can spell.
    #[inline]
    pub(crate) fn constant(&self, value: Value) -> Option<Constant<'a>> {
        match (value, value.kind()) {
            (_, Kind::Constant(index)) => match self.constants[index as usize] {
                Constant::Function(_) => None,
                #[cfg(feature = "luajit")]
                Constant::Table(_) => None,
                #[cfg(feature = "luau")]
                Constant::Import(_) | Constant::TableShape(_) | Constant::ClassShape(_) => None,
                constant => Some(constant),
            },
            (_, Kind::Integer(number)) => Some(Constant::Integer(number.into())),
            (_, Kind::Float(number)) => Some(Constant::Float(number.into())),
            (Value::NIL, _) => Some(Constant::Nil),
            (Value::FALSE | Value::TRUE, _) => Some(Constant::Boolean(value == Value::TRUE)),
            _ => None,
        }
    }

    /// What a value is once constants are folded and fields are followed.
    #[inline]
    pub(crate) fn meaning(&self, value: Value) -> Value {
        match value.kind() {
            Kind::Node(index) | Kind::Run(index) => {
                self.details.meanings.get(index as usize).copied().unwrap_or(value)
            }
            _ => value,
        }
    }

    /// Its meaning, unless the tree of that is too large to hand out.
    #[inline]
    pub(crate) fn shown(&self, value: Value) -> Value {
        let meaning = self.meaning(value);
        if self.weight(meaning) > MOST_NODES { Value::UNKNOWN } else { meaning }
    }

    #[inline]
    pub(crate) fn weight(&self, value: Value) -> u16 {
        let Kind::Node(index) = value.kind() else { return 1 };
        self.details.weights.get(index as usize).copied().unwrap_or(1)
    }

    /// What a plain walk would have in its place.
    pub(crate) fn plain(&self, value: Value) -> Value {
        match (value.kind(), self.node(value)) {
            (_, Some(Node::Field { .. } | Node::Call(_) | Node::Join { how: Join::Rival, .. })) => {
                value
            }
            (_, Some(Node::Join { name, .. })) => name,
            (Kind::Node(_) | Kind::Function(_) | Kind::Table(_), _) => Value::UNKNOWN,
            (Kind::Run(_), _) => Value::RUN,
            _ => value,
        }
    }

    /// Whether a value is a global, indexed by the rest of the names. Those come last first, and
    /// `see` is [`meaning`](Self::meaning) or [`plain`](Self::plain).
    #[inline]
    pub(crate) fn is_path<'n>(
        &self,
        value: Value,
        mut names: impl Iterator<Item = &'n [u8]>,
        see: impl Fn(&Self, Value) -> Value,
    ) -> bool {
        let root = names.try_fold(see(self, value), |value, name| {
            let Node::Field { table, key, .. } = self.node(value)? else { return None };
            (self.bytes(see(self, key))? == name).then(|| see(self, table))
        });
        root.is_some_and(Value::is_globals)
    }

    /// The name of the global that a value comes to.
    #[inline]
    pub(crate) fn global(&self, value: Value) -> Option<&[u8]> {
        let Node::Field { table, key, .. } = self.node(self.meaning(value))? else { return None };
        self.meaning(table).is_globals().then(|| self.bytes(self.meaning(key)))?
    }

    /// Whether a value is the global with this dotted name.
    pub(crate) fn is_named(
        &self,
        value: Value,
        name: &str,
        see: fn(&Self, Value) -> Value,
    ) -> bool {
        self.is_path(value, name.as_bytes().rsplit(|&byte| byte == b'.'), see)
    }
}
