//! A function's code: its instructions and operands, and which numbering its opcodes follow.

mod decoding;
pub(crate) mod index;
pub(crate) mod instruction;
pub(crate) mod instructions;
mod numbering;
pub(crate) mod operand;

pub(crate) use decoding::{Aux, Decoding};
pub use numbering::{Code, Numbering};
