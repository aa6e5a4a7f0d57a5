use std::io::{self, Write};
use std::path::PathBuf;

use clap::{ArgMatches, Command};
use luachunk::{Format, Version};
use luachunk_batch::{Batch, Reading, opcodes};

use crate::arguments::{all, option, options, path};
use crate::exit::{Exit, Outcome};
use crate::{batch, reading};

const EXAMPLES: &str = "A line that the evidence does not settle ends in `# guess`.

Examples:
  luachunk opcodes game/ > game.map
  luachunk opcodes game/ --like stock/json.luac > game.map
  luachunk opcodes --probe lua5.3 > probe.lua
  luachunk list --opcode-map game.map game/main.luac";

pub(super) fn describe(command: Command) -> Command {
    let command =
        command.about("Work out the opcode map of a private build").after_help(EXAMPLES).args([
            path(options(
                "like",
                "PATH",
                "Stock chunks of some of the same sources, as a file or a folder; may be repeated",
            )),
            option(
                "probe",
                "DIALECT",
                "Print a Lua source that uses every opcode of lua5.0 to lua5.5, luajit or luau",
            )
            .value_parser(parse_dialect)
            .conflicts_with_all(["paths", "like", "json"]),
        ]);
    batch::describe(command)
        .mut_arg("paths", |paths| paths.required(false).required_unless_present("probe"))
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

pub(super) fn run(given: &ArgMatches) -> Outcome {
    if let Some(&version) = given.get_one("probe") {
        io::stdout().write_all(luachunk::infer::probe(version).as_bytes())?;
        return Ok(Exit::Success);
    }
    let mut task = opcodes::Opcodes::new().with_advice(!given.get_flag("quiet"));
    if given.contains_id("like") {
        // The options that name a private format are not meant for stock chunks.
        let reading = Reading::new().with_unpack(reading::unpacks(given));
        task = task.with_twins(Batch::new(all::<PathBuf>(given, "like")).with_reading(reading));
    }
    batch::print(given, task, "", |row, out| writeln!(out, "{}", row.line()))
}
