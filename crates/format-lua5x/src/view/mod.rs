//! Views over a checked chunk. They decode on access and cannot fail.

mod chunk;
mod constants;
mod function;
mod lines;
mod strings;
mod variables;

pub use chunk::{Chunk, Functions};
pub use constants::{Constant, Constants};
pub use function::{Children, Function};
pub use lines::{AbsoluteLines, Lines};
pub use variables::{Locals, Upvalue, UpvalueNames, Upvalues};
