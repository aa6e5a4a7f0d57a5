use std::io::{self, Write};
use std::path::PathBuf;

use luachunk::{Format, Version};
use luachunk_batch::{Batch, Reading, opcodes};

use crate::batch::BatchArgs;
use crate::exit::{Exit, Outcome};

/// Work out the opcode map of a private build
#[derive(Debug, clap::Args)]
#[command(mut_arg("paths", |paths| paths.required(false).required_unless_present("probe")))]
#[command(after_help = "A line that the evidence does not settle ends in `# guess`.

Examples:
  luachunk opcodes game/ > game.map
  luachunk opcodes game/ --like stock/json.luac > game.map
  luachunk opcodes --probe lua5.3 > probe.lua
  luachunk list --opcode-map game.map game/main.luac")]
pub(crate) struct Opcodes {
    /// Stock chunks of some of the same sources, as a file or a folder; may be repeated
    #[arg(long, value_name = "PATH")]
    like: Vec<PathBuf>,

    /// Print a Lua source that uses every opcode of lua5.0 to lua5.5, luajit or luau
    #[arg(long, value_name = "DIALECT", value_parser = parse_dialect)]
    #[arg(conflicts_with_all = ["paths", "like", "json"])]
    probe: Option<Version>,

    #[command(flatten)]
    batch: BatchArgs,
}

/// Takes `lua5.1`, `lua51`, `5.1`, `luajit`, `luajit2` and `luau6`. LuaJIT and Luau need no version.
fn parse_dialect(text: &str) -> Result<Version, &'static str> {
    let bare = |text: &str| text.replace([' ', '-', '_', '.'], "").to_ascii_lowercase();
    let wanted = match bare(text).as_str() {
        "luajit" | "jit" | "luajit21" => "luajit2".into(),
        "luajit20" => "luajit1".into(),
        "luau" => "luau6".into(),
        digits if digits.starts_with('5') => format!("lua{digits}"),
        name => name.to_owned(),
    };
    let mut versions = Format::ALL.iter().flat_map(|format| format.versions());
    versions
        .find(|version| bare(&version.to_string()) == wanted)
        .ok_or("expected one of lua5.0 to lua5.5, luajit, or luau, perhaps with its version: luau4")
}

impl Opcodes {
    pub(super) fn run(&self) -> Outcome {
        if let Some(version) = self.probe {
            io::stdout().write_all(luachunk::infer::probe(version).as_bytes())?;
            return Ok(Exit::Success);
        }
        let mut task = opcodes::Opcodes::new().with_advice(!self.batch.quiet);
        if !self.like.is_empty() {
            // The options that name a private format are not meant for stock chunks.
            let reading = Reading::new().with_unpack(self.batch.reading.unpacks());
            task = task.with_twins(Batch::new(&self.like).with_reading(reading));
        }
        self.batch.print(task, "", |row, out| writeln!(out, "{}", row.line()))
    }
}
