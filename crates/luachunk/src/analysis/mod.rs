//! What the code means. Each analysis is written once, on the operations that all dialects share.

mod closures;
mod dialect;
mod flow;
mod locals;
mod upvalues;
mod verify;

pub use closures::{Captures, Closure, Closures};
pub use flow::{Block, BlockIndex, ControlFlow, Edge, EdgeKind};
pub use locals::LocalTable;
pub use upvalues::{UpvalueOrigin, UpvalueTable};
pub use verify::{Finding, Findings, Rule};
