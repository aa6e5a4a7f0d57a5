use std::io::Write;

use clap::{ArgMatches, Command};
use luachunk_batch::scan;

use crate::batch;
use crate::exit::Outcome;
use crate::table::{self, WhichFiles};

const EXAMPLES: &str = r#"Examples:
  luachunk scan firmware/
  luachunk scan --json firmware/ | jq -r 'select(.status == "ok") | .path'
  luachunk scan --format lua --opcode-map game.map scripts/"#;

pub(super) fn describe(command: Command) -> Command {
    let command = command
        .about("Say what each file is: its format and version, or why it cannot be read")
        .after_help(EXAMPLES)
        .args([WhichFiles::argument()]);
    batch::describe(command)
}

pub(super) fn run(given: &ArgMatches) -> Outcome {
    let shown = WhichFiles::new(given);
    batch::print(given, scan::Scan::new(), table::HEADING, move |row, out| {
        let (origin, facts) = match (row.origin(), row.facts()) {
            (origin, Ok(facts)) => (origin, facts),
            (origin, Err(refusal)) if shown.includes(origin, refusal) => {
                return table::write_refusal(origin, refusal, out);
            }
            _ => return Ok(()),
        };
        table::write_cells(origin, &facts, out)?;
        match (facts.offset(), facts.trailing().unwrap_or(0)) {
            (0, 0) => Ok(()),
            (0, after) => write!(out, " ({after} bytes follow)"),
            (offset, 0) => write!(out, " (at offset {offset})"),
            (offset, after) => write!(out, " (at offset {offset}; {after} bytes follow)"),
        }?;
        table::end_row(&facts, out)
    })
}
