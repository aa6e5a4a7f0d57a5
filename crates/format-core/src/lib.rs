//! Borrowing [nom] parsers and the types that every luachunk format crate shares.
//!
//! Most programs want the `luachunk` crate, which re-exports the types here. Depend on this one to
//! read a related format with the same [`parser`]s and the same [`Error`].
//!
//! ```
//! use format_core::{Field, parser};
//!
//! let input = b"\x05hello, world";
//! let (rest, length) = parser::leb128(Field::String)(input).unwrap();
//! let (rest, text) = parser::bytes(length.into(), Field::String)(rest).unwrap();
//! assert_eq!((text, rest), (&b"hello"[..], &b", world"[..]));
//!
//! let failure = parser::bytes(99, Field::String)(rest).unwrap_err();
//! assert_eq!(parser::locate(failure, input, 0).offset(), 6);
//! ```

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod error;
mod field;
mod index;
mod instruction;
mod instructions;
mod limits;
mod message;
mod opcode_map;
mod operand;
mod string;
mod variable;
mod variant;

#[doc(hidden)]
pub mod internal;
pub mod parser;
#[cfg(feature = "write")]
pub mod write;

pub use error::{Error, ErrorKind, Status};
pub use field::Field;
pub use index::{ChildIndex, ConstantIndex, FunctionId, Pc, Register, UpvalueIndex};
pub use instruction::{Instruction, Opcode};
pub use instructions::Instructions;
pub use limits::Limits;
pub use opcode_map::OpcodeMap;
pub use operand::{Meaning, Operand, Operands};
pub use parser::ByteOrder;
pub use string::Str;
pub use variable::{Capture, Local};
pub use variant::Variant;
