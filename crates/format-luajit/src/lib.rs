//! Reads LuaJIT bytecode without copying it: dump version 1 (LuaJIT 2.0) and 2 (LuaJIT 2.1), in
//! either byte order, stripped or not, with one- or two-slot frames.
//!
//! [`parse`] checks the whole structure once and keeps only an index of the functions. Everything
//! else is decoded from the input when it is asked for, and cannot fail. To read other formats
//! too, use the `luachunk` crate.
//!
//! ```
//! use format_luajit::Constant;
//!
//! // `return "hi"`, stripped.
//! let bytes = b"\x1bLJ\x02\x0a\x12\x02\0\x01\0\x01\0\x02\x27\0\0\0\x4c\0\x02\0\x07hi\0";
//! let chunk = format_luajit::parse(bytes)?;
//! let main = chunk.main();
//!
//! let names: Vec<_> = main.instructions().filter_map(|i| i.opcode().name()).collect();
//! assert_eq!(names, ["KSTR", "RET1"]);
//! assert!(matches!(main.constants().next(), Some(Constant::String(text)) if text == "hi"));
//! # Ok::<(), format_luajit::Error>(())
//! ```

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod listing;
mod opcode;
mod options;
mod read;
mod version;
mod view;
#[cfg(feature = "write")]
pub mod write;

pub use format_core::{
    ByteOrder, Capture, ChildIndex, ConstantIndex, Error, ErrorKind, Field, FunctionId,
    Instruction, Instructions, Limits, Local, Meaning, Opcode, OpcodeMap, Operand, Operands, Pc,
    Register, Status, Str, UpvalueIndex, Variant,
};
#[doc(hidden)]
pub use opcode::TWO_SLOT_OPCODES;
pub use options::Options;
#[doc(hidden)]
pub use read::read;
pub use version::Version;
pub use view::{
    Children, Chunk, Constant, Constants, Function, Functions, Lines, Locals, Table, TableArray,
    TableHash, TableValue, Upvalue, UpvalueNames, Upvalues,
};

/// The bytes with which a stock chunk starts.
pub const SIGNATURE: &[u8] = b"\x1bLJ";

/// Checks the chunk at the start of `input` in one pass, with the default [`Options`].
///
/// Bytes after the chunk are allowed; [`Chunk::trailing`] counts them.
#[inline]
pub fn parse(input: &[u8]) -> Result<Chunk<'_>, Error> {
    Options::new().parse(input)
}
