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
pub mod parser;
#[cfg(feature = "write")]
pub mod write;

// What the luachunk crates share among themselves. They pin each other's exact version, so only
// the items that are exported again below are API.
#[doc(hidden)]
pub mod code;
#[doc(hidden)]
pub mod grammar;
#[doc(hidden)]
pub mod input;
#[doc(hidden)]
pub mod listing;
#[doc(hidden)]
pub mod opcode;
#[doc(hidden)]
pub mod semantics;
#[doc(hidden)]
pub mod view;

pub use code::index::{ChildIndex, ConstantIndex, FunctionId, Pc, Register, UpvalueIndex};
pub use code::instruction::{Instruction, Opcode};
pub use code::instructions::Instructions;
pub use code::operand::{Meaning, Operand, Operands};
pub use error::{Anomaly, AnomalyKind, Error, ErrorKind, Field, Status};
pub use input::limits::Limits;
pub use input::variant::Variant;
pub use opcode::map::OpcodeMap;
pub use parser::ByteOrder;
pub use view::string::Str;
pub use view::variable::{Capture, Local};
