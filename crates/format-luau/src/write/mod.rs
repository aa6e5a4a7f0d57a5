//! Editing, building and encoding chunks.
//!
//! A [`Model`] is made from a parsed chunk, or from nothing:
//!
//! ```
//! use format_luau::Version;
//! use format_luau::write::{Constant, Edit, Model};
//!
//! // return "hi"
//! let mut model = Model::new(Version::new(6).unwrap());
//! let main = model.main();
//! let function = model.function_mut(main)?;
//! function.set_name(b"greet");
//! let hi = function.add_constant(Constant::string("hi"));
//! let mut code = model.assembler();
//! code.emit("PREPVARARGS", &[0])?;
//! code.emit("LOADK", &[0, hi.get().into()])?;
//! code.emit("RETURN", &[0, 2])?;
//! model.edit(main, &[Edit::append(&code)])?;
//! let bytes = model.encode()?;
//!
//! // The same without its name.
//! let chunk = format_luau::parse(&bytes)?;
//! let mut model = Model::from(&chunk);
//! model.strip();
//! assert_eq!(model.encode()?.len(), bytes.len() - "greet".len() - 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod additions;
mod code;
mod constant;
mod encode;
mod function;
mod model;
mod order;
mod output;
mod strings;
mod types;
mod unused;

pub use constant::{Class, Constant};
pub use format_core::write::{Assembler, Edit, Label, Variable, WriteError, WriteErrorKind};
pub use function::Function;
pub use model::Model;
