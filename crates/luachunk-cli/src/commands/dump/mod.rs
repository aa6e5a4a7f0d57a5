//! The whole chunk as one JSON document. docs/dump.md describes each key.

mod code;
mod constant;
mod function;
mod own;
mod stream;

use std::io::{self, BufWriter, Write};

use luachunk::{Chunk, UpvalueTable};
use serde::Serialize;

use super::scan::LayoutRow;
use crate::exit::{Exit, Outcome};
use crate::json::{self, Array, Bytes};
use crate::reading::OneFile;
use function::FunctionRow;
use stream::LongStrings;

/// Print everything in a chunk as one JSON document
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  luachunk dump main.luac > main.json
  luachunk dump main.luac | jq '.functions[.main].constants'")]
pub(crate) struct Dump {
    #[command(flatten)]
    file: OneFile,
}

/// What every part of the document is made from.
struct Context<'x> {
    chunk: &'x Chunk<'x>,
    upvalues: UpvalueTable<'x>,
    strings: LongStrings,
}

#[derive(Serialize)]
struct Document<'x> {
    path: Bytes<'x>,
    format: &'static str,
    version: &'static str,
    variant: &'static str,
    offset: usize,
    size: usize,
    before: Bytes<'x>,
    trailing: usize,
    stripped: bool,
    layout: LayoutRow,
    main: u32,
    functions: Array<'x, FunctionRow<'x>>,
    // Last, so that a long string stands where it is first used and not in Luau's string table.
    specific: Option<own::OwnChunk<'x>>,
}

impl Dump {
    pub(super) fn run(&self) -> Outcome {
        self.file.with_chunk(|bytes, chunk| {
            let strings = LongStrings::default();
            let context = &Context { chunk, upvalues: chunk.upvalue_table(), strings };
            let document = Document {
                path: Bytes::path(&self.file.path),
                format: chunk.format().name(),
                version: chunk.version().name(),
                variant: chunk.variant().name(),
                offset: chunk.offset(),
                size: chunk.bytes().len(),
                before: Bytes(&bytes[..chunk.offset()]),
                trailing: chunk.trailing(),
                stripped: chunk.is_stripped(),
                layout: chunk.layout().into(),
                main: chunk.main().id().get(),
                functions: Array::new(chunk.functions().map(|it| FunctionRow::new(context, it))),
                specific: own::OwnChunk::new(context),
            };
            let mut out = BufWriter::with_capacity(1 << 16, io::stdout().lock());
            json::write_line(&mut out, &document)?;
            out.flush()?;
            Ok(Exit::Success)
        })
    }
}
