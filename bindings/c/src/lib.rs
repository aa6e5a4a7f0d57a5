//! The C library. `include/luachunk.h` is made from these sources by `tests/header.rs`.
//!
//! A pointer to one object is taken as an optional reference, so that null is an error and no
//! crash. The header's preamble states what C must promise for those references to be sound.

mod calls;
mod carve;
mod chunk;
mod contents;
mod options;
mod status;
mod text;
mod value;
mod verdict;

pub use calls::*;
pub use carve::*;
pub use chunk::*;
pub use contents::*;
pub use options::*;
pub use status::*;
pub use text::*;
pub use value::*;
pub use verdict::*;
