//! Values as text: printable ASCII, and of bounded length.

mod buffer;
mod literal;
mod name;
mod source;

pub(in crate::analysis) use buffer::Buffer;
pub(in crate::analysis) use literal::{Literal, identifier};
pub(super) use name::builtin_name;
pub(in crate::analysis) use name::{Name, is_rooted};
pub(super) use source::Source;

/// The most arguments that are shown of a call.
const MOST_ARGUMENTS: usize = 16;
