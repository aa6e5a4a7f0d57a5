//! What the listings of all formats share. Each format crate lays out its reference's text with a
//! [`Printer`], which hands it to the caller's [`Sink`] a block at a time.

mod bounds;
mod float;
mod text;
mod words;

pub use bounds::Bounds;
pub use text::{Paint, Text};
pub use words::{Listable, Use, Word};

use alloc::vec::Vec;

use crate::code::Code;
use crate::opcode::Wants;
use crate::{FunctionId, Instruction};

/// What to list, and how.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Style<'s> {
    pub full: bool,
    /// Ask the sink for a note on each instruction.
    pub notes: bool,
    pub color: bool,
    /// Escape the bytes that a reference would print raw.
    pub escape: bool,
    pub only: Option<FunctionId>,
    /// The chunk's path, which LuaJIT shows in place of a stripped source name.
    pub path: Option<&'s [u8]>,
}

/// The sink wants no more text.
#[derive(Clone, Copy, Debug)]
pub struct Stopped;

pub type Listed = Result<(), Stopped>;

pub trait Sink {
    /// Takes whole lines.
    fn write(&mut self, text: &[u8]) -> Listed;

    /// Says how each word of the function runs, unless its code is sound. `words` comes empty.
    fn survey(&mut self, function: FunctionId, words: &mut Vec<Word>);

    /// What the function is called, in printable ASCII, if notes are wanted.
    fn name(&self, function: FunctionId) -> Option<&str>;

    /// Writes a note of one line. Within a function, instructions come in order.
    fn note(
        &mut self,
        text: &mut Text,
        at: Place<'_>,
        instruction: Instruction,
        word: Option<Word>,
    );
}

/// The function being listed.
#[derive(Clone, Copy, Debug)]
pub struct Place<'l> {
    pub function: FunctionId,
    pub labels: Labels<'l>,
}

/// How a listing names a place in the code.
#[derive(Clone, Copy, Debug)]
pub enum Labels<'l> {
    /// By its pc, counted from 1.
    FromOne,
    /// The same, in at least four digits.
    Padded,
    /// By `L` and the number given here for each pc.
    Numbered(&'l [Option<u32>]),
}

impl Labels<'_> {
    pub fn write(self, text: &mut Text, pc: i32) {
        let from_one = i64::from(pc) + 1;
        match self {
            Self::FromOne => text.int(from_one),
            Self::Padded => text.zero_padded(from_one, 4),
            Self::Numbered(labels) => match labels.get(pc as usize).copied().flatten() {
                Some(label) => text.str("L").int(label),
                None => text.str("L?"),
            },
        };
    }
}

/// A listing under way.
pub struct Printer<'p> {
    pub text: Text,
    pub style: Style<'p>,
    sink: &'p mut dyn Sink,
    /// Where the last line that was ended leaves off in the text.
    ended: usize,
}

impl<'p> Printer<'p> {
    const BLOCK: usize = 1 << 16;
    const NOTE_COLUMN: usize = 72;
    /// Luau has no columns of pcs and lines before its opcodes.
    const LABELLED_NOTE_COLUMN: usize = 48;

    pub fn new(sink: &'p mut dyn Sink, style: Style<'p>, chunk_size: usize) -> Self {
        Self { text: Text::new(style.color, style.escape, chunk_size), style, sink, ended: 0 }
    }

    pub fn wants(&self, function: FunctionId) -> bool {
        self.style.only.is_none_or(|only| only == function)
    }

    /// Moves `bounds` on to a function. `constants` gives the narrowest kind that each one satisfies.
    pub fn enter(
        &mut self,
        bounds: &mut Bounds,
        function: FunctionId,
        code: Code<'_>,
        constants: impl Iterator<Item = Wants>,
    ) {
        bounds.words.clear();
        self.sink.survey(function, &mut bounds.words);
        if !bounds.words.is_empty() {
            bounds.load(&code, constants);
        }
    }

    /// Adds the function's name as a note, to the first line of its heading.
    pub fn name(&mut self, function: FunctionId) -> &mut Text {
        if let Some(name) = self.sink.name(function) {
            self.text.plain().str("  ").paint(Paint::Note).str("-- ").str(name);
        }
        &mut self.text
    }

    /// Ends an instruction's line, after marking its bad operands and adding its note.
    #[inline]
    pub fn end_instruction(
        &mut self,
        instruction: Instruction,
        bounds: &Bounds,
        at: Place<'_>,
    ) -> Listed {
        self.text.plain();
        let word = bounds.word(instruction.pc().index());
        if let Some(word) = word {
            if !matches!(word.used, Use::Operand | Use::Mistaken) {
                bounds.mark(&mut self.text, instruction);
            }
            word.mark(&mut self.text);
        }
        if self.style.notes {
            let column = match at.labels {
                Labels::FromOne => Self::NOTE_COLUMN,
                Labels::Padded | Labels::Numbered(_) => Self::LABELLED_NOTE_COLUMN,
            };
            self.text.pad_to_column(self.ended, column).paint(Paint::Note).str("-- ");
            self.sink.note(&mut self.text, at, instruction, word);
        }
        self.end_line()
    }

    #[inline]
    pub fn end_line(&mut self) -> Listed {
        self.text.plain().str("\n");
        self.ended = self.text.as_bytes().len();
        if self.ended >= Self::BLOCK { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Listed {
        let written = self.sink.write(self.text.as_bytes());
        self.text.clear();
        self.ended = 0;
        written
    }
}

impl core::fmt::Debug for Printer<'_> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Printer").field("style", &self.style).finish_non_exhaustive()
    }
}

/// The name of an event of Lua 5.4 and 5.5, in the order of ltm.h.
pub fn metamethod_name(event: u32) -> &'static str {
    #[rustfmt::skip]
    const NAMES: [&str; 25] = [
        "__index", "__newindex", "__gc", "__mode", "__len", "__eq", "__add", "__sub", "__mul",
        "__mod", "__pow", "__div", "__idiv", "__band", "__bor", "__bxor", "__shl", "__shr", "__unm",
        "__bnot", "__lt", "__le", "__concat", "__call", "__close",
    ];
    NAMES.get(event as usize).unwrap_or(&"?")
}
