//! Views over a checked chunk. They decode on access and cannot fail.

mod chunk;
mod constant;
mod debug;
mod function;
mod shapes;
mod types;

pub use chunk::{Chunk, Functions, Strings, UserdataType, UserdataTypes};
pub use constant::{Constant, Constants, Vector};
pub use debug::{Lines, Locals, UpvalueNames};
pub use function::{Children, FeedbackSlot, FeedbackSlots, Function};
pub use shapes::{
    ClassMembers, ClassShape, Import, ImportNames, TableEntries, TableEntry, TableShape,
};
pub use types::{Type, TypeInfo, TypedLocal, TypedLocals, Types};

use format_core::Field;
use format_core::grammar::{self, decode};

/// The next varint of checked bytes.
#[inline(always)]
pub(crate) fn varint(rest: &mut &[u8]) -> Option<u32> {
    decode(rest, grammar::varint(Field::Functions))
}

/// The entries of a checked table that starts with their count, and that count.
#[inline(always)]
fn counted(mut table: &[u8]) -> (&[u8], u32) {
    let count = varint(&mut table).unwrap_or(0);
    (table, count)
}
