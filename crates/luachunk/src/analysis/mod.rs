//! What the code means. Each analysis is written once, on the operations that all dialects share.

mod calls;
mod closures;
mod dialect;
mod flow;
mod graph;
mod imports;
mod locals;
mod names;
mod upvalues;
mod verify;
mod visit;

pub use calls::*;
pub use closures::*;
pub use flow::*;
#[allow(unused_imports, unreachable_pub)]
pub use graph::*;
pub use imports::*;
pub use locals::*;
#[allow(unused_imports, unreachable_pub)]
pub use names::*;
pub use upvalues::*;
pub use verify::*;
