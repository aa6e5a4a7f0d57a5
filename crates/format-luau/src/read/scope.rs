//! What a function may refer to.

use format_core::grammar::Bound;

use crate::version::Dialect;

#[derive(Clone, Copy)]
pub(crate) struct Scope {
    pub(crate) dialect: Dialect,
    /// Strings count from 1, and 0 is none.
    pub(crate) names: Bound,
    /// The number of functions before this one.
    pub(crate) functions: u32,
}

impl Scope {
    /// For views, which check nothing again.
    #[inline(always)]
    pub(crate) fn any(dialect: Dialect) -> Self {
        Self { dialect, names: Bound::new(u32::MAX), functions: u32::MAX }
    }
}
