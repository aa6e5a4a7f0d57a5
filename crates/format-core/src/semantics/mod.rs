//! What instructions do, in terms that all dialects share.

mod effects;
mod operation;

pub use effects::{Flow, Span};
pub use operation::{
    Assertion, BinaryOp, Condition, Count, Iteration, NumericLoop, Operation, Prototype, Source,
    UnaryOp,
};
