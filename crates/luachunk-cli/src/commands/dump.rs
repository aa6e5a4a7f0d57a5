use std::io::{self, Write};

use clap::{ArgMatches, Command};
use luachunk_batch::dump::Document;
use luachunk_batch::{Tail, json};

use crate::exit::{Exit, Outcome};
use crate::one_file;

const EXAMPLES: &str = "Examples:
  luachunk dump main.luac > main.json
  luachunk dump main.luac | jq '.functions[.main].constants'";

pub(super) fn describe(command: Command) -> Command {
    let command =
        command.about("Print everything in a chunk as one JSON document").after_help(EXAMPLES);
    one_file::describe(command)
}

pub(super) fn run(given: &ArgMatches) -> Outcome {
    one_file::with_chunk(given, Tail::Count, &|found| {
        let mut out = io::stdout().lock();
        json::write_line(&mut out, &Document::new(found))?;
        out.flush()?;
        Ok(Exit::Success)
    })
}
