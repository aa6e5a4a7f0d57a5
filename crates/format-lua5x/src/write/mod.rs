//! Editing, building and encoding chunks.
//!
//! A [`Model`] is made from a parsed chunk, or from nothing:
//!
//! ```
//! use format_lua5x::Version;
//! use format_lua5x::write::{Constant, Edit, Model};
//!
//! // return "hi"
//! let mut model = Model::new(Version::Lua51);
//! let main = model.main();
//! let hi = model.function_mut(main)?.add_constant(Constant::string("hi"));
//! let mut code = model.assembler();
//! code.emit("LOADK", &[0, hi.get().into()])?;
//! code.emit("RETURN", &[0, 2])?;
//! code.emit("RETURN", &[0, 1])?;
//! model.edit(main, &[Edit::append(&code)])?;
//! let bytes = model.encode()?;
//!
//! // The same for a big-endian machine.
//! let chunk = format_lua5x::parse(&bytes)?;
//! let mut model = Model::from(&chunk);
//! model.set_byte_order(format_core::ByteOrder::Big);
//! assert_eq!(model.encode()?[6], 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod constant;
mod constants;
mod encode;
mod function;
mod header;
mod model;
mod numbers;
mod output;
mod parts;
mod strings;
mod target;

pub use constant::Constant;
pub use format_core::write::{Assembler, Edit, Label, Variable, WriteError, WriteErrorKind};
pub use function::Function;
pub use model::Model;
