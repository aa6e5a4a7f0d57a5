//! Finds chunks inside other data.

mod attempt;
mod carver;
mod escaped;
mod evidence;
#[cfg(feature = "luau")]
mod luau;
mod noise;
mod search;
mod signature;
mod signed;
#[cfg(feature = "std")]
mod stream;
mod window;

pub use attempt::EscapedChunk;
pub use carver::{Carve, CarveEscaped, Carver, carve};
#[cfg(feature = "std")]
pub use stream::Carved;
