//! Opcodes as dialects declare them, and the tables from stored numbers to those declarations.

mod check;
mod effect;
mod field;
mod lookup;
pub(crate) mod map;
mod row;
mod shape;
mod table;

pub use check::{Check, Form};
pub use effect::{Access, Action, Effect, Slot};
pub use field::{Bits, Domain, Follower, OperandSpec, Role, Wants};
pub use lookup::{Entry, Lookup, Number};
pub(crate) use row::Ranged;
pub use row::{ABSENT, OpInfo, WordFormat};
pub use shape::{Partner, Shape};
pub use table::OpcodeTable;
