//! Opcodes as dialects declare them, and the tables from stored numbers to those declarations.

pub(crate) mod map;
mod row;
mod table;

pub(crate) use row::Ranged;
pub use row::{ABSENT, Bits, Follower, OpInfo, OperandSpec, Role, Wants, WordFormat};
pub use table::OpcodeTable;
