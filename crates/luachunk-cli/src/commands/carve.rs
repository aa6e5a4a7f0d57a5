use std::io::Write;
use std::path::PathBuf;

use luachunk_batch::{Shown, carve};

use crate::batch::BatchArgs;
use crate::exit::Outcome;
use crate::table;

/// Find chunks inside larger files, such as firmware images and executables
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  luachunk carve flash.bin
  luachunk carve -o chunks/ --luau memory.dump
  luachunk carve --escaped --json scripts/")]
pub(crate) struct Carve {
    /// Extract each chunk into this folder, as NAME-0xOFFSET.luac. No file is overwritten
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,

    /// Also search for Luau, which has no signature and takes much longer
    #[arg(long)]
    luau: bool,

    /// Also search for chunks written as Lua string literals, such as "\27Lua..."
    #[arg(long)]
    escaped: bool,

    #[command(flatten)]
    batch: BatchArgs,
}

impl Carve {
    pub(super) fn run(&self) -> Outcome {
        let task = carve::Carve::new().with_luau(self.luau).with_escaped(self.escaped);
        let task = self.output.iter().fold(task, carve::Carve::with_output);
        self.batch.print(task, table::HEADING, |row, out| {
            let facts = match row.facts() {
                Ok(facts) => facts,
                Err(refusal) => return table::write_refusal(row.origin(), refusal, out),
            };
            table::write_cells(row.origin(), facts, out)?;
            let form = if row.is_escaped() { ", escaped" } else { "" };
            write!(out, " at offset {}{form}", facts.offset())?;
            row.output().map_or(Ok(()), |path| write!(out, " -> {}", Shown::path(path)))?;
            table::end_row(facts, out)
        })
    }
}
