//! Disassembly in the style of each format's own tool.

mod dot;
mod explain;
mod survey;

use alloc::vec::Vec;
use core::convert::Infallible;
use core::fmt;

use format_core::listing::{Bounds, Listed, Place, Printer, Sink, Stopped, Style, Text, Word};
use format_core::{FunctionId, Instruction};

use crate::analysis::Verifier;
use crate::{Chunk, Function};
pub use dot::Dot;
use explain::Explainer;

impl<'a> Chunk<'a> {
    /// The chunk's disassembly. Nothing is done until it is written.
    pub fn listing(&self) -> Listing<'_, 'a> {
        Listing { chunk: self, style: Style::default() }
    }
}

impl Function<'_, '_> {
    /// What the operands may name, for the command's `dump` to mark them as a listing does.
    #[doc(hidden)]
    pub fn operand_bounds(self) -> Bounds {
        each_format!(self, Self, |function| function.operand_bounds())
    }
}

/// A chunk's disassembly, with its options.
///
/// By default it is exactly the text of `luac -l`, `luajit -bl` or Luau's code dump, with a file
/// offset wherever those print an address. An operand that names something the function does not
/// have is marked with `<bad ...>`, and in unsound code so is each word that does not run as it reads.
/// Time and output are linear in the size of the chunk.
///
/// The references print some of the chunk's bytes raw, so the text may not be UTF-8 and is not safe
/// for a terminal without [`with_escapes`](Self::with_escapes). `Display` always escapes.
///
/// ```
/// // `return "hi"`, from `luajit -b`.
/// let bytes = b"\x1bLJ\x02\x0a\x12\x02\0\x01\0\x01\0\x02\x27\0\0\0\x4c\0\x02\0\x07hi\0";
/// let chunk = luachunk::parse(bytes)?;
/// let listing = chunk.listing().with_path(b"out/hi.luac").to_string();
/// assert_eq!(listing, "\
/// -- BYTECODE -- hi.luac:0-0
/// 0001    KSTR     0   0      ; \"hi\"
/// 0002    RET1     0   2
///
/// ");
/// # Ok::<(), luachunk::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Listing<'c, 'a> {
    chunk: &'c Chunk<'a>,
    style: Style<'c>,
}

impl<'c> Listing<'c, '_> {
    /// Adds each function's constants, locals and upvalues, as `luac -l -l` does. For LuaJIT and
    /// Luau it adds lines too, and for Luau types.
    pub fn with_full(mut self, full: bool) -> Self {
        self.style.full = full;
        self
    }

    /// Adds pseudo-code to each instruction, with names and constants filled in, and to each
    /// function its [name](Chunk::function_names).
    pub fn with_explanations(mut self, explain: bool) -> Self {
        self.style.notes = explain;
        self
    }

    /// Lists this function alone. The listing is empty if the chunk does not have it.
    pub fn with_function(mut self, id: FunctionId) -> Self {
        self.style.only = Some(id);
        self
    }

    /// Adds ANSI colours, and escapes as [`with_escapes`](Self::with_escapes) does.
    pub fn with_color(mut self, color: bool) -> Self {
        self.style.color = color;
        self
    }

    /// Writes each byte of the chunk's strings and names that is not printable ASCII as an escape.
    pub fn with_escapes(mut self, escape: bool) -> Self {
        self.style.escape = escape;
        self
    }

    /// Gives the chunk's path, which `luajit -bl` shows in place of a stripped source name.
    pub fn with_path(mut self, path: &'c [u8]) -> Self {
        self.style.path = Some(path);
        self
    }

    /// Hands the text to `write` in blocks of whole lines, and stops at its first error.
    pub fn try_for_each<E>(self, mut write: impl FnMut(&[u8]) -> Result<(), E>) -> Result<(), E> {
        let mut result = Ok(());
        _ = self.run(&mut |text| write(text).map_err(|error| result = Err(error)).or(Err(Stopped)));
        result
    }

    /// Writes the text in large blocks, so `writer` needs no buffer.
    #[cfg(feature = "std")]
    pub fn write_to(self, mut writer: impl std::io::Write) -> std::io::Result<()> {
        self.try_for_each(|text| writer.write_all(text))
    }

    /// The whole text.
    pub fn to_vec(self) -> Vec<u8> {
        let mut whole = Vec::new();
        let Ok(()) = self.try_for_each::<Infallible>(|text| {
            whole.extend_from_slice(text);
            Ok(())
        });
        whole
    }

    fn run(self, write: &mut dyn FnMut(&[u8]) -> Listed) -> Listed {
        let explainer = self.style.notes.then(|| Explainer::new(self.chunk));
        let mut output =
            Output { write, chunk: self.chunk, verifier: Verifier::new(self.chunk), explainer };
        let printer = &mut Printer::new(&mut output, self.style, self.chunk.bytes().len());
        each_format!(self.chunk, Chunk, |chunk| chunk.list(printer).and_then(|()| printer.flush()))
    }
}

impl fmt::Display for Listing<'_, '_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let ascii = self.with_escapes(true);
        ascii.try_for_each(|text| f.write_str(core::str::from_utf8(text).or(Err(fmt::Error))?))
    }
}

struct Output<'w, 'c, 'a> {
    write: &'w mut dyn FnMut(&[u8]) -> Listed,
    chunk: &'c Chunk<'a>,
    verifier: Verifier<'c, 'a>,
    explainer: Option<Explainer<'c, 'a>>,
}

impl Sink for Output<'_, '_, '_> {
    fn write(&mut self, text: &[u8]) -> Listed {
        (self.write)(text)
    }

    fn survey(&mut self, function: FunctionId, words: &mut Vec<Word>) {
        if let Some(function) = self.chunk.function(function)
            && let Some(program) = self.verifier.program_if_unsound(function)
        {
            survey::survey(function, &program, words);
        }
    }

    fn name(&self, function: FunctionId) -> Option<&str> {
        self.explainer.as_ref()?.names.get(function)
    }

    fn note(
        &mut self,
        text: &mut Text,
        at: Place<'_>,
        instruction: Instruction,
        word: Option<Word>,
    ) {
        if let Some(explainer) = &mut self.explainer {
            explainer.explain(text, at, instruction, word);
        }
    }
}
