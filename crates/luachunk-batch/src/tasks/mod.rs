//! One module for each kind of row.

pub mod calls;
pub mod carve;
#[cfg(feature = "write")]
pub mod convert;
#[cfg(feature = "flows")]
pub mod flows;
pub mod graph;
pub mod imports;
#[cfg(feature = "opcodes")]
pub mod opcodes;
pub mod scan;
pub mod strings;
pub mod verify;
