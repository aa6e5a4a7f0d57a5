//! Reads compiled Lua without copying it: PUC Lua 5.0 to 5.5, LuaJIT and Luau.
//!
//! [`parse`] detects the format, checks the whole structure once and keeps an index of offsets.
//! The views that it returns decode on access and cannot fail, whatever the input was.
//!
//! ```
//! use luachunk::Constant;
//!
//! // `return "hi"`, from `luajit -b`.
//! let bytes = b"\x1bLJ\x02\x0a\x12\x02\0\x01\0\x01\0\x02\x27\0\0\0\x4c\0\x02\0\x07hi\0";
//! let chunk = luachunk::parse(bytes)?;
//! assert_eq!(chunk.version().to_string(), "luajit 2");
//!
//! for function in chunk.functions() {
//!     for instruction in function.instructions() {
//!         println!("{} {}", instruction.pc(), instruction.opcode());
//!     }
//!     for constant in function.constants() {
//!         if let Constant::String(text) = constant {
//!             assert_eq!((text.as_bytes(), text.offset()), (&b"hi"[..], 22));
//!         }
//!     }
//! }
//!
//! let error = luachunk::parse(&bytes[..16]).unwrap_err();
//! assert_eq!(error.status(), luachunk::Status::Damaged);
//! # Ok::<(), luachunk::Error>(())
//! ```
//!
//! [`Chunk`] and [`Function`] hold what all formats share. Match on them to reach a format's own
//! fields. [`Options`] names a format, sets [`Limits`] or applies an [`OpcodeMap`].
//!
//! | To | Call |
//! |---|---|
//! | Get every string | [`Chunk::strings`] |
//! | Name the calls, globals and modules | [`Chunk::calls`], [`Chunk::imports`] |
//! | See what arguments are made of, and who calls whom | [`Chunk::detailed_calls`], [`Chunk::function_names`], [`Chunk::call_graph`] |
//! | See what no compiler writes | [`Chunk::anomalies`] |
//! | Read Xiaomi's masked strings | [`unmask`] |
//! | Check the code | [`Chunk::verify`], [`Chunk::findings`] |
//! | Disassemble | [`Chunk::listing`], [`Chunk::dot`] |
//! | Follow control and variables | [`Function::control_flow`], [`Function::local_table`], [`Chunk::upvalue_table`], [`Chunk::closures`] |
//! | Look up an operand | [`Function::constant_table`], [`Function::line_table`] |
//! | Find chunks inside other data | [`carve()`], [`Carver`] |
//!
//! # Features
//!
//! | Feature | Default | Adds |
//! |---|---|---|
//! | `lua5x`, `luajit`, `luau` | on | That format, and the module of the same name |
//! | `hash` | on | The import hash, which needs the `sha2` crate |
//! | `std` | on | Carving a stream, run-time choice of SIMD, and working memory that a thread reuses. Without it the crate needs only `alloc` |
//! | `infer` | off | The `infer` module, which works out private opcode numbers |
//! | `write` | off | The `write` modules: strip, convert, edit and build |

#![no_std]
#![forbid(unsafe_code)]
// A build without some format has no use for parts of the code that all formats share.
#![cfg_attr(
    not(all(feature = "lua5x", feature = "luajit", feature = "luau")),
    allow(unused, irrefutable_let_patterns)
)]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[macro_use]
mod dispatch;

mod analysis;
mod carve;
mod detect;
mod format;
#[cfg(feature = "infer")]
pub mod infer;
mod listing;
mod map_file;
mod options;
mod sort;
mod strings;
mod view;
#[cfg(feature = "write")]
pub mod write;

#[cfg(feature = "lua5x")]
pub use format_lua5x as lua5x;
#[cfg(feature = "luajit")]
pub use format_luajit as luajit;
#[cfg(feature = "luau")]
pub use format_luau as luau;

#[cfg(feature = "hash")]
pub use analysis::ImportHash;
pub use analysis::{
    Arguments, Block, BlockIndex, Call, CallGraph, CallTable, Calls, Captures, Closure, Closures,
    Constructor, ControlFlow, Edge, EdgeKind, Entries, Expression, ExpressionKind, Finding,
    Findings, FunctionNames, Imports, Link, LinkKind, LocalTable, Operator, Parts, Rule, Text,
    UnknownOpcodes, UpvalueOrigin, UpvalueTable,
};
#[doc(hidden)]
pub use analysis::{Program, Step};
#[cfg(feature = "std")]
pub use carve::Carved;
pub use carve::{Carve, CarveEscaped, Carver, EscapedChunk, carve};
pub use detect::{parse, unmask};
pub use format::{Format, Version, Versions};
pub use format_core::{
    Anomaly, AnomalyKind, ByteOrder, Capture, ChildIndex, ConstantIndex, Error, ErrorKind, Field,
    FunctionId, Instruction, Instructions, Limits, Local, Meaning, Opcode, OpcodeMap, Operand,
    Operands, Pc, Register, Status, Str, UpvalueIndex, Variant,
};
pub use listing::{Dot, Listing};
pub use map_file::{OpcodeMapError, parse_opcode_map};
pub use options::Options;
pub use strings::{StringKind, Strings};
pub use view::{
    Children, Chunk, Constant, ConstantTable, Constants, Function, Functions, Layout, LineTable,
    Lines, Locals, UpvalueNames,
};
