//! What the code means. Each analysis is written once, on the operations that all dialects share.

mod calls;
mod closures;
mod dialect;
mod flow;
mod graph;
mod imports;
mod locals;
mod names;
mod places;
mod reused;
mod upvalues;
mod verify;

pub use calls::{
    Arguments, Call, CallTable, Calls, Constructor, Entries, Expression, ExpressionKind, Operator,
    Parts, Text, UnknownOpcodes,
};
pub use closures::{Captures, Closure, Closures};
pub use flow::{Block, BlockIndex, ControlFlow, Edge, EdgeKind, Program, Step};
pub use graph::{CallGraph, Link, LinkKind};
#[cfg(feature = "hash")]
pub use imports::ImportHash;
pub use imports::Imports;
pub use locals::LocalTable;
pub use names::FunctionNames;
pub use upvalues::{UpvalueOrigin, UpvalueTable};
pub(crate) use verify::Verifier;
pub use verify::{Finding, Findings, Rule};
