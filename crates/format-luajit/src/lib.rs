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
pub use read::{read, unread};
pub use version::Version;
pub use view::{
    Children, Chunk, Constant, Constants, Function, Functions, Lines, Locals, Table, TableArray,
    TableHash, TableValue, Upvalue, UpvalueNames, Upvalues,
};

const SIGNATURE: &[u8] = b"\x1bLJ";

format_core::options! {
    /// Accepts any signature of up to 16 bytes.
    ///
    /// ```
    /// use format_luajit::{Options, Version};
    ///
    /// // An empty program, under another signature and version byte.
    /// let bytes = b"\x1bXY\x81\x0a\x0b\x02\0\x01\0\0\0\x01\x4b\0\x01\0\0";
    /// let chunk = Options::new().with_any_signature().with_version(Version::V2).parse(bytes)?;
    /// assert_eq!(chunk.word_count(), 1);
    /// # Ok::<(), format_luajit::Error>(())
    /// ```
    with_any_signature
}
