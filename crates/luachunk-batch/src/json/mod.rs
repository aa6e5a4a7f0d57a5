//! JSON that loses nothing, and in which no character can steer a terminal.

mod escape;
#[cfg(feature = "serde")]
pub(crate) mod serialize;
pub(crate) mod value;
mod writer;

use std::io::{self, Write};

pub use value::Json;
pub(crate) use value::{Done, Emit, Hex, Value, array, object, optional};
pub(crate) use writer::{BLOCK, append_line};

/// Writes `row` as the command does, and a line feed. A large one goes out block by block.
pub fn write_line(out: &mut dyn Write, row: &dyn Json) -> io::Result<()> {
    let mut text = Vec::new();
    let mut spill = |text: &mut Vec<u8>| out.write_all(text).map(|()| text.clear());
    append_line(&mut text, &mut String::new(), &mut spill, row)?;
    spill(&mut text)
}

/// Implements `Serialize` for a type that implements [`Json`].
macro_rules! serializable {
    ($type:ty) => {
        #[cfg(feature = "serde")]
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $crate::json::serialize::once(&|emit| self.emit(emit), serializer)
            }
        }
    };
}

pub(crate) use serializable;
