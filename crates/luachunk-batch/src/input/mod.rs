//! From a path or a buffer to as many of its bytes as are needed.

mod buffered;
mod source;
mod window;

pub(crate) use buffered::Input;
pub use buffered::Tail;
pub(crate) use source::{Buffer, Source};
pub(crate) use window::Window;
