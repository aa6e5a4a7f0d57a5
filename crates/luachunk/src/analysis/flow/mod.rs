//! How control moves through a function, as its machine would move it.

mod graph;
mod kind;
mod machine;
mod program;
mod prototypes;
mod reachable;

pub use graph::{Block, BlockIndex, ControlFlow, Edge};
pub use kind::EdgeKind;
#[doc(hidden)]
pub use program::{Program, Step};
pub(super) use prototypes::Prototypes;
