//! Editing and encoding chunks.
//!
//! ```
//! use format_luajit::Pc;
//! use format_luajit::write::{Constant, Edit, Model};
//!
//! // `return "hi"` becomes `return 0.5`.
//! let bytes = b"\x1bLJ\x02\x0a\x12\x02\0\x01\0\x01\0\x02\x27\0\0\0\x4c\0\x02\0\x07hi\0";
//! let chunk = format_luajit::parse(bytes)?;
//! let mut model = Model::from(&chunk);
//! assert_eq!(model.encode()?, bytes);
//!
//! let main = model.main();
//! let half = model.function_mut(main)?.add_constant(Constant::Float(0.5))?;
//! let mut code = model.assembler();
//! code.emit("KNUM", &[0, half.into()])?;
//! model.edit(main, &[Edit::replace(Pc::new(0), &code)])?;
//! assert_eq!(model.drop_unused_strings()?, 1);
//!
//! let edited = model.encode()?;
//! assert!(format_luajit::parse(&edited)?.main().constants().eq([format_luajit::Constant::Float(0.5)]));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod constant;
mod debug;
mod encode;
mod function;
mod model;
mod values;

pub use constant::{Constant, Table, TableValue};
pub use format_core::write::{Assembler, Edit, Label, Variable, WriteError, WriteErrorKind};
pub use function::Function;
pub use model::Model;
