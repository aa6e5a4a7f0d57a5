use std::io::Write;
use std::path::PathBuf;

use clap::{ArgMatches, Command};
use luachunk_batch::{Shown, carve};

use crate::arguments::{flag, option, path};
use crate::batch;
use crate::exit::Outcome;
use crate::table;

const EXAMPLES: &str = "Examples:
  luachunk carve flash.bin
  luachunk carve -o chunks/ --luau memory.dump
  luachunk carve --escaped --json scripts/";

pub(super) fn describe(command: Command) -> Command {
    let command = command.about("Find chunks inside larger files, such as firmware images and executables").after_help(EXAMPLES).args([
        path(option("output", "DIR", "Extract each chunk into this folder, as NAME-0xOFFSET.luac. No file is overwritten"))
            .short('o'),
        flag("luau", "Also search for Luau, which has no signature and takes longer"),
        flag("escaped", r#"Also search for chunks written as Lua string literals, such as "\27Lua...""#),
    ]);
    batch::describe(command)
}

pub(super) fn run(given: &ArgMatches) -> Outcome {
    let task = carve::Carve::new()
        .with_luau(given.get_flag("luau"))
        .with_escaped(given.get_flag("escaped"));
    let task = given.get_one::<PathBuf>("output").into_iter().fold(task, carve::Carve::with_output);
    batch::print(given, task, table::HEADING, |row, out| {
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
