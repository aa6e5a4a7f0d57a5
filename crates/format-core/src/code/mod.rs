//! A function's code: its instructions and operands, and which numbering its opcodes follow.

mod decoding;
mod fit;
pub(crate) mod index;
pub(crate) mod instruction;
pub(crate) mod instructions;
mod numbering;
pub(crate) mod operand;
mod reach;

pub(crate) use decoding::{Aux, Decoding};
pub use fit::Code;
pub use numbering::Numbering;
