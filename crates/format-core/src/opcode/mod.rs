//! Opcodes as dialects declare them, and the tables from stored numbers to those declarations.

mod check;
mod field;
pub(crate) mod map;
mod row;
mod table;

pub use check::{Check, Entry, Form, Lookup, Number, Shape};
pub use field::{Bits, Domain, Follower, OperandSpec, Role, Wants};
pub(crate) use row::Ranged;
pub use row::{ABSENT, OpInfo, WordFormat};
pub use table::OpcodeTable;
