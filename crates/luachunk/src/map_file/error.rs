//! What can be wrong with a map file.

use alloc::string::String;
use core::fmt;

/// A mistake in the text of an opcode map. It prints as one sentence that names the line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OpcodeMapError {
    line: usize,
    mistake: Mistake,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Mistake {
    Empty,
    Shape,
    Number(String),
    Name(String),
    Repeated { what: String, first_line: usize },
    Columns,
    Conditional,
    Unclosed,
}

impl Mistake {
    pub(super) fn at(self, line: usize) -> OpcodeMapError {
        OpcodeMapError { line, mistake: self }
    }
}

impl OpcodeMapError {
    /// The line of the mistake, from 1.
    pub fn line(&self) -> usize {
        self.line
    }
}

impl fmt::Display for OpcodeMapError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: ", self.line)?;
        match &self.mistake {
            Mistake::Empty => write!(f, "the map names no opcode; write lines such as `0 = MOVE`"),
            Mistake::Shape => {
                write!(f, "expected a number and a name, such as `0 = MOVE`, or `* = stock`")
            }
            Mistake::Number(word) => write!(f, "`{word}` is not a number from 0 to 255"),
            Mistake::Name(word) => write!(f, "`{word}` is not an opcode of Lua, LuaJIT or Luau"),
            Mistake::Repeated { what, first_line } => {
                write!(f, "{what} is already mapped on line {first_line}")
            }
            Mistake::Columns => {
                write!(f, "the row has several numbers or names; keep one column of each")
            }
            Mistake::Conditional => {
                write!(f, "the numbers depend on the preprocessor; keep only the lines in force")
            }
            Mistake::Unclosed => {
                write!(f, "the list is never closed; the file is likely cut short")
            }
        }
    }
}

impl core::error::Error for OpcodeMapError {}
