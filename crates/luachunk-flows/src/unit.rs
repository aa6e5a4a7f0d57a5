//! One chunk, made ready for the analysis.

use std::fmt::{self, Write};
use std::ops::Range;

use luachunk::{Chunk, FunctionId, FunctionNames, Pc, UnknownOpcodes};

use crate::code::Code;
use crate::lower::{Lowered, lower};
use crate::symbols::Symbols;

/// All that the analysis needs of one chunk. It does not borrow from the input.
#[derive(Clone)]
pub struct Unit {
    path: Box<[u8]>,
    pub(crate) code: Code,
    pub(crate) symbols: Symbols,
    pub(crate) is_complete: bool,
    pub(crate) names: FunctionNames,
    /// By function. They are only ever shown.
    lines: Vec<luachunk::LineTable>,
    /// Each call's part of `texts`, by function and pc.
    calls: Vec<((FunctionId, Pc), Range<usize>)>,
    texts: String,
}

impl Unit {
    /// Reads a chunk. `require("a.b")` finds it if `path` ends in `a/b` or `a/b/init`, with any
    /// extension.
    pub fn new(path: impl AsRef<[u8]>, chunk: &Chunk<'_>) -> Result<Self, UnknownOpcodes> {
        let table = chunk.detailed_calls()?;
        let (mut calls, mut texts) = (Vec::new(), String::new());
        for call in &table {
            let start = texts.len();
            _ = write!(texts, "{}", call.text());
            calls.push(((call.function(), call.pc()), start..texts.len()));
        }
        let Lowered { code, symbols, is_complete } = lower(chunk, &table);
        Ok(Self {
            path: path.as_ref().into(),
            code,
            symbols,
            is_complete,
            names: table.function_names(chunk),
            lines: chunk.functions().map(|function| function.line_table()).collect(),
            calls,
            texts,
        })
    }

    /// The path that it was given.
    pub fn path(&self) -> &[u8] {
        &self.path
    }

    pub(crate) fn line(&self, function: FunctionId, pc: Pc) -> Option<u32> {
        self.lines.get(function.index())?.get(pc)
    }

    pub(crate) fn call_text(&self, function: FunctionId, pc: Pc) -> Option<&str> {
        let index = self.calls.binary_search_by_key(&(function, pc), |call| call.0).ok()?;
        Some(&self.texts[self.calls[index].1.clone()])
    }
}

impl fmt::Debug for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let path = String::from_utf8_lossy(&self.path);
        f.debug_struct("Unit").field("path", &path).finish_non_exhaustive()
    }
}
