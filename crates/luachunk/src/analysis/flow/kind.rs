//! The ways in which control passes on.

use core::fmt;

/// Why control passes from one block to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum EdgeKind {
    /// It runs on into the next instruction.
    Next,
    /// A jump that is always taken.
    Jump,
    /// A conditional jump is taken, or a numeric `for` does not run at all.
    Branch,
    /// A test skips the jump after it, or a boolean load the instruction after it.
    Skip,
    /// A `for` instruction goes round again.
    Loop,
    /// Luau's fast call succeeds, and passes over the call that it stands in for.
    FastCall,
}

impl EdgeKind {
    /// The stable name: `next`, `jump`, `branch`, `skip`, `loop` or `fast-call`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Next => "next",
            Self::Jump => "jump",
            Self::Branch => "branch",
            Self::Skip => "skip",
            Self::Loop => "loop",
            Self::FastCall => "fast-call",
        }
    }
}

impl fmt::Display for EdgeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
