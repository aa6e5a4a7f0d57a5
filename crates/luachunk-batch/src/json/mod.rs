//! JSON that loses nothing, and in which no character can steer a terminal.

mod escape;
mod values;
mod writer;

use std::io::{self, Write};

use serde::Serialize;

pub(crate) use values::{Array, Bytes, Float, Hex, Integer, Text};
pub(crate) use writer::{BLOCK, append_line};

/// Writes `value` as the command does, and a line feed. A large value goes out block by block.
pub fn write_line(out: &mut dyn Write, value: &impl Serialize) -> io::Result<()> {
    let mut text = Vec::new();
    let mut spill = |text: &mut Vec<u8>| out.write_all(text).map(|()| text.clear());
    append_line(&mut text, &mut spill, value)?;
    spill(&mut text)
}
