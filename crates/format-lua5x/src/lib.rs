//! A zero-copy reader of PUC Lua 5.0 to 5.5 bytecode, from any machine and from vendors' builds.
//! Xiaomi's masked strings need `luachunk::unmask` first.
//!
//! [`parse`] checks the whole structure once and keeps an index of offsets. The views that it
//! returns decode on access and cannot fail. To read any dialect through one API, use the
//! `luachunk` crate, which re-exports this one as `luachunk::lua5x`.
//!
//! ```
//! use format_lua5x::{Constant, Version};
//!
//! // `return "hi"`, from `luac5.4 -s`.
//! let bytes = b"\x1bLuaT\0\x19\x93\r\n\x1a\n\x04\x08\x08\x78\x56\0\0\0\0\0\0\0\0\0\0\0\x28\x77\x40\
//!     \x01\x80\x80\x80\0\x01\x02\x84\x51\0\0\0\x03\0\0\0\x46\0\x02\x01\x46\0\x01\x01\
//!     \x81\x04\x83hi\x81\x01\0\0\x80\x80\x80\x80\x80";
//! let chunk = format_lua5x::parse(bytes)?;
//! assert_eq!(chunk.version(), Version::Lua54);
//!
//! let main = chunk.main();
//! let names: Vec<_> = main.instructions().filter_map(|i| i.opcode().name()).collect();
//! assert_eq!(names, ["VARARGPREP", "LOADK", "RETURN", "RETURN"]);
//! assert!(matches!(main.constants().next(), Some(Constant::String(text)) if text == "hi"));
//! # Ok::<(), format_lua5x::Error>(())
//! ```

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod layout;
mod listing;
mod long_double;
mod opcode;
mod read;
mod vendor;
mod version;
mod view;
#[cfg(feature = "write")]
pub mod write;

pub use format_core::{
    Anomaly, AnomalyKind, ByteOrder, Capture, ChildIndex, ConstantIndex, Error, ErrorKind, Field,
    FunctionId, Instruction, Instructions, Limits, Local, Meaning, Opcode, OpcodeMap, Operand,
    Operands, Pc, Register, Status, Str, UpvalueIndex, Variant,
};
pub use layout::Layout;
pub use long_double::LongDouble;
#[doc(hidden)]
pub use read::{read, unmask, unmask_chunk, unread};
#[doc(hidden)]
pub use vendor::{VENDOR_SIGNATURES, xiaomi::is_unmasked};
pub use version::Version;
pub use view::{
    AbsoluteLines, Children, Chunk, Constant, Constants, Function, Functions, Lines, Locals,
    Upvalue, UpvalueNames, Upvalues,
};

format_core::options! {
    /// Accepts any signature of up to 16 bytes, any format byte and any check bytes.
    with_any_signature
}
