//! What the code means. Each analysis is written once, on the operations that all dialects share.

mod calls;
mod closures;
mod dialect;
mod flow;
mod imports;
mod locals;
mod upvalues;
mod verify;
mod visit;

pub use calls::{Arguments, Call, CallTable, Calls, Expression, ExpressionKind, UnknownOpcodes};
pub use closures::{Captures, Closure, Closures};
pub use flow::{Block, BlockIndex, ControlFlow, Edge, EdgeKind};
#[cfg(feature = "hash")]
pub use imports::ImportHash;
pub use imports::Imports;
pub use locals::LocalTable;
pub use upvalues::{UpvalueOrigin, UpvalueTable};
pub use verify::{Finding, Findings, Rule};
