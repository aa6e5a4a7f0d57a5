//! A zero-copy reader of Luau bytecode: versions 1 to 14 and 100, stock or as Roblox stores it.
//!
//! [`parse`] checks the whole structure in one pass and keeps a flat index of positions. Everything
//! else is a view that decodes the input on access and cannot fail. A chunk of up to 8 functions
//! and 64 strings allocates nothing.
//!
//! ```
//! use format_luau::Constant;
//!
//! // return "hi"
//! let bytes = b"\x06\x03\x01\x02hi\0\x01\x01\0\0\x01\0\0\
//!               \x03\x41\0\0\0\x05\0\0\0\x16\0\x02\0\x01\x03\x01\0\x01\0\0\0\0";
//! let chunk = format_luau::parse(bytes)?;
//! let main = chunk.main();
//!
//! let names: Vec<_> = main.instructions().filter_map(|i| i.opcode().name()).collect();
//! assert_eq!(names, ["PREPVARARGS", "LOADK", "RETURN"]);
//! assert!(matches!(main.constants().next(), Some(Constant::String(text)) if text == "hi"));
//! # Ok::<(), format_luau::Error>(())
//! ```
//!
//! Luau has no signature, so [`parse`] takes its input for a chunk. To tell chunks from other
//! files, use the `luachunk` crate.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod listing;
mod opcode;
mod read;
mod version;
mod view;
#[cfg(feature = "write")]
pub mod write;

pub use format_core::{
    Anomaly, AnomalyKind, ByteOrder, Capture, ChildIndex, ConstantIndex, Error, ErrorKind, Field,
    FunctionId, Instruction, Instructions, Limits, Local, Meaning, Opcode, OpcodeMap, Operand,
    Operands, Pc, Register, Status, Str, UpvalueIndex, Variant,
};
#[doc(hidden)]
pub use read::{detect, read, unread};
pub use version::Version;
pub use view::{
    Children, Chunk, ClassMembers, ClassShape, Constant, Constants, FeedbackSlot, FeedbackSlots,
    Function, Functions, Import, ImportNames, Lines, Locals, Strings, TableEntries, TableEntry,
    TableShape, Type, TypeInfo, TypedLocal, TypedLocals, Types, UpvalueNames, UserdataType,
    UserdataTypes, Vector,
};

format_core::options! {}
