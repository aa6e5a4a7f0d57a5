//! The three corpora: the small one in `corpora/`, the large real one, and generated sources
//! that reach the limits of operands.

mod cached;
pub mod coverage;
mod generated;
mod large;
pub mod small;

pub use cached::Cached;
