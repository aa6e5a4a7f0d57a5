//! What the code proves of one value.

use alloc::vec::Vec;
use core::fmt;
use core::iter::FusedIterator;

use super::facts::{Facts, Kind, MOST_ENTRIES, Node, Value};
use super::text::{Buffer, Name, Source, builtin_name};
use super::{Arguments, Call, Operator};
use crate::{Constant, FunctionId};

/// How a value was obtained, on every path that leads to its use.
///
/// It prints as a name: escaped and bounded in length, with `?` for what is not known.
/// [`text`](Self::text) prints all of it.
#[derive(Clone, Copy)]
pub struct Expression<'t, 'a> {
    pub(in crate::analysis) facts: &'t Facts<'a>,
    pub(in crate::analysis) value: Value,
    /// The function that uses it.
    pub(super) function: FunctionId,
    /// It is the callee of a method call, and so prints with a colon.
    pub(super) is_method: bool,
}

/// The last step of an [`Expression`].
///
/// [`Chunk::calls`](crate::Chunk::calls) gives the first five kinds, and a chain of them can be as
/// long as the code. In [`Chunk::detailed_calls`](crate::Chunk::detailed_calls), a part with a tree
/// of over 1,024 expressions is `Unknown`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum ExpressionKind<'t, 'a> {
    /// Nothing is proved.
    Unknown,
    /// A constant.
    Constant(Constant<'a>),
    /// The table of globals, whether through `_ENV`, `_G` or a global instruction.
    Globals,
    /// A field of a table. A global variable is a field of [`Globals`](Self::Globals).
    #[non_exhaustive]
    Field {
        /// What is indexed.
        table: Expression<'t, 'a>,
        /// The key.
        key: Expression<'t, 'a>,
    },
    /// The first result of a call, or all of them as the last argument of an open call.
    Result(Call<'t, 'a>),
    /// A string that the code makes of constants.
    Folded(&'t [u8]),
    /// The value that a parameter was given.
    #[non_exhaustive]
    Parameter {
        /// Its function: the one that uses it, or one around that.
        function: FunctionId,
        /// Its place, counted from 0.
        index: u32,
        /// Its name, unless that function is stripped.
        name: Option<&'a [u8]>,
    },
    /// The first value of `...`, or all of them as the last argument of an open call.
    Varargs,
    /// A later value of a call or of `...`.
    #[non_exhaustive]
    Later {
        /// The call, or none for `...`.
        call: Option<Call<'t, 'a>>,
        /// Its place, counted from 0.
        index: u32,
    },
    /// Values that are joined with `..`.
    Concat(Parts<'t, 'a>),
    /// An operator between two values.
    #[non_exhaustive]
    Binary {
        /// The operator.
        operator: Operator,
        /// The value before it.
        left: Expression<'t, 'a>,
        /// The value after it.
        right: Expression<'t, 'a>,
    },
    /// An operator before one value.
    #[non_exhaustive]
    Unary {
        /// The operator.
        operator: Operator,
        /// The value.
        operand: Expression<'t, 'a>,
    },
    /// One of two values, as the path through the code decides. Crafted Luau gives this in any
    /// table, where the machine's fast way and its fallback differ.
    Either(Expression<'t, 'a>, Expression<'t, 'a>),
    /// A table that the chunk makes.
    Table(Constructor<'t, 'a>),
    /// A closure of one of the chunk's functions.
    Function(FunctionId),
    /// The library function of this name, which Luau runs without looking it up.
    Builtin(&'static str),
}

impl<'t, 'a> Expression<'t, 'a> {
    #[inline]
    pub(super) fn new(facts: &'t Facts<'a>, value: Value, function: FunctionId) -> Self {
        Self { facts, value, function, is_method: false }
    }

    /// The last step.
    pub fn kind(self) -> ExpressionKind<'t, 'a> {
        let Self { facts, function, .. } = self;
        let value = if self.is_method { self.value } else { facts.shown(self.value) };
        let part = |value| Self::new(facts, value, function);
        let Some(node) = facts.node(value) else {
            return match value.kind() {
                _ if value.is_globals() => ExpressionKind::Globals,
                Kind::Function(id) => ExpressionKind::Function(id),
                Kind::Table(_) => ExpressionKind::Table(Constructor(part(value))),
                _ => {
                    facts.constant(value).map_or(ExpressionKind::Unknown, ExpressionKind::Constant)
                }
            };
        };
        match (node, Operator::of(node)) {
            (Node::Field { table, key, .. }, _) => {
                ExpressionKind::Field { table: part(table), key: part(key) }
            }
            (Node::Call(site), _) => ExpressionKind::Result(Call::new(facts, site)),
            (Node::Binary(_, left, right) | Node::Join { left, right, .. }, Some(operator)) => {
                ExpressionKind::Binary { operator, left: part(left), right: part(right) }
            }
            (Node::Join { left, right, .. }, None) => {
                ExpressionKind::Either(part(left), part(right))
            }
            (Node::Unary(_, operand), Some(operator)) => {
                ExpressionKind::Unary { operator, operand: part(operand) }
            }
            (Node::Builtin(builtin), _) => ExpressionKind::Builtin(builtin_name(builtin)),
            (Node::Parameter { function, index, name }, _) => {
                let (index, name) = (index.into(), facts.details.name(name));
                ExpressionKind::Parameter { function, index, name }
            }
            (Node::Varargs, _) => ExpressionKind::Varargs,
            (Node::Later { first, index }, _) => {
                let call = match facts.node(first) {
                    Some(Node::Call(site)) => Some(Call::new(facts, site)),
                    _ => None,
                };
                ExpressionKind::Later { call, index: index.into() }
            }
            (Node::Concat { first, count }, _) => {
                let values = &facts.details.parts[first as usize..][..count as usize];
                ExpressionKind::Concat(Parts { whole: self, values })
            }
            (Node::Contents(_), _) => ExpressionKind::Table(Constructor(part(value))),
            _ => facts.bytes(value).map_or(ExpressionKind::Unknown, ExpressionKind::Folded),
        }
    }

    /// The value, if it is a constant. A folded string is not in the input, and so is none.
    #[inline]
    pub fn as_constant(self) -> Option<Constant<'a>> {
        self.facts.constant(self.facts.meaning(self.value))
    }

    /// The string, if it is a constant or folded.
    #[inline]
    pub fn as_bytes(self) -> Option<&'t [u8]> {
        self.facts.bytes(self.facts.meaning(self.value))
    }

    /// Whether it is the global `path[0]`, indexed by the rest of `path` in turn.
    #[inline]
    pub fn is_path(self, path: &[impl AsRef<[u8]>]) -> bool {
        self.facts.is_path(self.value, path.iter().rev().map(AsRef::as_ref), Facts::meaning)
    }

    /// All of it, to print like source: `"ping " .. (host or "localhost")`. That is printable ASCII
    /// and a few kilobytes at most.
    pub fn text(self) -> Text<'t, 'a> {
        Text(Shown::Value(self))
    }
}

impl fmt::Display for Expression<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Buffer::fill(f, |out| Name::new(self.facts, self.value, self.is_method).write(out))
    }
}

impl fmt::Debug for Expression<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.text(), f)
    }
}

/// An expression or a call, which prints like source.
#[derive(Clone, Copy, Debug)]
pub struct Text<'t, 'a>(pub(super) Shown<'t, 'a>);

#[derive(Clone, Copy, Debug)]
pub(super) enum Shown<'t, 'a> {
    Value(Expression<'t, 'a>),
    Call(Call<'t, 'a>),
}

impl fmt::Display for Text<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Buffer::fill(f, |out| match self.0 {
            Shown::Value(Expression { facts, value, function, is_method }) => {
                Source { facts, function, out }.expression(value, is_method);
            }
            Shown::Call(Call { facts, site }) => {
                Source { facts, function: site.function, out }.call(site, 0, &mut drop)
            }
        })
    }
}

/// The operands of a concatenation.
#[derive(Clone, Copy, Debug)]
pub struct Parts<'t, 'a> {
    whole: Expression<'t, 'a>,
    values: &'t [Value],
}

impl<'t, 'a> IntoIterator for Parts<'t, 'a> {
    type Item = Expression<'t, 'a>;
    type IntoIter = Arguments<'t, 'a>;

    fn into_iter(self) -> Arguments<'t, 'a> {
        let Expression { facts, function, .. } = self.whole;
        Arguments { facts, function, known: self.values.iter(), left: self.values.len() as u32 }
    }
}

/// A table that the chunk makes.
#[derive(Clone, Copy, Debug)]
pub struct Constructor<'t, 'a>(Expression<'t, 'a>);

impl<'t, 'a> Constructor<'t, 'a> {
    /// All that has been stored in it by the time of its use, in order, so a later entry overrides
    /// an earlier. It is `None` if other code may have changed it, or there are over 64 stores.
    pub fn entries(self) -> Option<Entries<'t, 'a>> {
        let Node::Contents(table) = self.0.facts.node(self.0.value)? else { return None };
        let is_short = self.0.facts.details.tables[table as usize].stores <= MOST_ENTRIES;
        is_short.then(|| Entries { table: self.0, rest: self.0.facts.entries(table).collect() })
    }
}

/// The keys and values of a [`Constructor`]. The value of a store that may not have run is unknown,
/// and so is the key of a last call or `...`.
#[derive(Clone, Debug)]
pub struct Entries<'t, 'a> {
    table: Expression<'t, 'a>,
    rest: Vec<(Value, Value)>,
}

impl<'t, 'a> Iterator for Entries<'t, 'a> {
    type Item = (Expression<'t, 'a>, Expression<'t, 'a>);

    fn next(&mut self) -> Option<Self::Item> {
        let (key, value) = self.rest.pop()?;
        Some((Expression { value: key, ..self.table }, Expression { value, ..self.table }))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.rest.len(), Some(self.rest.len()))
    }
}

impl ExactSizeIterator for Entries<'_, '_> {}
impl FusedIterator for Entries<'_, '_> {}
