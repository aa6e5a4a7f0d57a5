//! What the writers of all formats share: the error, the assembler and edits of code.

mod assembler;
mod edit;
mod error;
mod output;
mod renumber;
mod ties;
mod variable;

pub use assembler::{Assembler, Label};
pub use edit::Edit;
pub use error::{WriteError, WriteErrorKind};
pub use variable::Variable;

// For the luachunk crates alone. Editable code is held as little-endian words of four bytes.
#[doc(hidden)]
pub use self::{
    edit::{Edited, Moves, Subject},
    output::{SizeSlot, decode, put_leb128, put_words},
    renumber::{Renumbering, map_constants, places, retain},
};
