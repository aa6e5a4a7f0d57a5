//! What instructions do, in terms that all dialects share.

mod builtin;
mod capture;
mod effects;
mod operation;
mod terms;

pub use builtin::Builtin;
pub use effects::{Flow, Span};
pub use operation::Operation;
pub use terms::{
    Assertion, BinaryOp, Condition, Count, Iteration, NumericLoop, Prototype, Source, UnaryOp,
};
