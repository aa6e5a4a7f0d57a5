//! Views of a checked chunk. They decode on access and cannot fail.

/// Shows an iterator as what it yields, and not as the rest of the input.
macro_rules! debug_as_list {
    ($($view:ident),*) => {$(
        impl core::fmt::Debug for $view<'_> {
            fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
                f.debug_list().entries(self.clone()).finish()
            }
        }
    )*};
}

mod chunk;
mod constant;
mod debug;
mod function;
mod table;
mod upvalue;

pub use chunk::{Chunk, Functions};
pub use constant::{Constant, Constants};
pub use debug::{Lines, Locals, UpvalueNames};
pub use function::{Children, Function};
pub use table::{Table, TableArray, TableHash, TableValue};
pub use upvalue::{Upvalue, Upvalues};
