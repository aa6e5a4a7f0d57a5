use std::io::{self, BufWriter, Write};

use super::pick::Pick;
use crate::exit::{Exit, Failure, Outcome};
use crate::reading::OneFile;

/// Print the control-flow graph of each function, as Graphviz DOT
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  luachunk cfg main.luac | dot -Tsvg -o main.svg
  luachunk cfg --function 3 main.luac | dot -Tpng -o 3.png")]
pub(crate) struct Cfg {
    /// Draw one function: its number in file order, from 0, or `main`
    #[arg(long, value_name = "N")]
    function: Option<Pick>,

    #[command(flatten)]
    file: OneFile,
}

impl Cfg {
    pub(super) fn run(&self) -> Outcome {
        let path = &self.file.path;
        self.file.with_chunk(|found| {
            let chunk = found.chunk();
            let mut dot = chunk.dot().map_err(|error| Failure::at(path, Exit::BadChunk, error))?;
            if let Some(pick) = self.function {
                dot = dot.with_function(pick.find(chunk, path)?);
            }
            let mut out = BufWriter::with_capacity(64 << 10, io::stdout().lock());
            write!(out, "{dot}")?;
            out.flush()?;
            Ok(Exit::Success)
        })
    }
}
