//! One view over all formats.

mod chunk;
mod constant;
mod function;
mod layout;
mod tables;

pub use chunk::{Chunk, Functions};
pub use constant::Constant;
pub use function::{Children, Constants, Function, Lines, Locals, UpvalueNames};
pub use layout::Layout;
pub use tables::{ConstantTable, LineTable};
