//! What the code proves of one value.

use core::fmt;

use super::Call;
use super::values::{Facts, Field, Kind, Value};
use crate::Constant;

/// How a value was obtained, on every path that leads to its use.
///
/// It prints like source, escaped and bounded in length, with `?` for what is not known.
#[derive(Clone, Copy)]
pub struct Expression<'t, 'a> {
    pub(super) facts: &'t Facts<'a>,
    pub(super) value: Value,
    /// It is the callee of a method call, and so prints with a colon.
    pub(super) is_method: bool,
}

/// The last step of an [`Expression`]. A chain of steps can be as long as the code.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum ExpressionKind<'t, 'a> {
    /// Nothing is proved: a parameter, a computed value, or one on which paths disagree.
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
    /// The first result of a call.
    Result(Call<'t, 'a>),
}

impl<'t, 'a> Expression<'t, 'a> {
    #[inline]
    pub(super) fn new(facts: &'t Facts<'a>, value: Value) -> Self {
        Self { facts, value, is_method: false }
    }

    /// The last step.
    #[inline]
    pub fn kind(self) -> ExpressionKind<'t, 'a> {
        let facts = self.facts;
        match (self.value, self.value.kind()) {
            (Value::ENVIRONMENT | Value::G, _) => ExpressionKind::Globals,
            (_, Kind::Field(index)) => {
                let Field { table, key } = facts.fields[index as usize];
                ExpressionKind::Field { table: Self::new(facts, table), key: Self::new(facts, key) }
            }
            (_, Kind::Result(site)) => ExpressionKind::Result(Call::new(facts, site)),
            _ => self.as_constant().map_or(ExpressionKind::Unknown, ExpressionKind::Constant),
        }
    }

    /// The value, if it is a constant.
    #[inline]
    pub fn as_constant(self) -> Option<Constant<'a>> {
        self.facts.constant(self.value)
    }

    /// Whether it is the global `path[0]`, indexed by the rest of `path` in turn.
    #[inline]
    pub fn is_path(self, path: &[impl AsRef<[u8]>]) -> bool {
        let root = path.iter().try_rfold(self.value, |value, name| {
            let Kind::Field(index) = value.kind() else { return None };
            let Field { table, key } = self.facts.fields[index as usize];
            (self.facts.string(key)? == *name).then_some(table)
        });
        matches!(root, Some(Value::ENVIRONMENT | Value::G))
    }
}

impl fmt::Debug for Expression<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
