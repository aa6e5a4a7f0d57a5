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
mod upvalues;
mod verify;

pub use calls::*;
pub use closures::*;
pub use flow::*;
pub use graph::*;
pub use imports::*;
pub use locals::*;
pub use names::*;
pub use upvalues::*;
pub use verify::*;
