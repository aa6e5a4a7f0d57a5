//! nom combinators for a grammar that is written once and runs in three [`Mode`]s.
//!
//! Their input is a [`Cursor`], which has one number of state where a slice has two. Each
//! combinator holds the fast path for what compilers usually write, so a grammar has none.

mod cursor;
pub mod hint;
mod pair;
mod tables;
mod values;
mod vector;
mod zeros;

pub use cursor::{Checked, Cursor, Exact, Mode, Quick, Step, decode};
pub use pair::Pair;
pub use tables::{
    Bound, index, indices, list, named_rows, reference, repeat, row, short_rows, tagged_indices,
};
pub use values::{
    Tagged, Tags, array, byte, bytes, flag, uneven_varint, varint, varint64, varints, wide_varint,
    words,
};
pub use vector::{byte_classes, zero_bits};
pub use zeros::{zero_terminated, zero_terminated_run};
