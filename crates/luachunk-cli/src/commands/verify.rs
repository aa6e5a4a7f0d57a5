use std::io::{self, Write};

use clap::{ArgMatches, Command};
use luachunk_batch::{Output, verify};

use crate::batch;
use crate::exit::Outcome;
use crate::table::WhichFiles;

const ABOUT: &str = "\
Check the operands, jumps and tables that the reference loaders take on trust

Passing does not make a chunk safe to run: the types of values are not checked.";

const EXAMPLES: &str = r#"Examples:
  luachunk verify firmware/
  luachunk verify --json firmware/ | jq -r 'select(.findings != []) | .path'"#;

pub(super) fn describe(command: Command) -> Command {
    let command = command
        .about("Check the operands, jumps and tables that the reference loaders take on trust")
        .long_about(ABOUT)
        .after_help(EXAMPLES)
        .args([WhichFiles::argument()]);
    batch::describe(command)
}

pub(super) fn run(given: &ArgMatches) -> Outcome {
    let shown = WhichFiles::new(given);
    batch::print(given, verify::Verify::new(), "RESULT       PATH", move |row, out| {
        match row.chunk() {
            Ok(_) => write_chunk(row, out),
            Err(refusal) if shown.includes(row.origin(), refusal) => {
                writeln!(out, "{:<12} {}: {refusal}", refusal.status(), row.origin())
            }
            Err(_) => Ok(()),
        }
    })
}

fn write_chunk(row: &verify::Row<'_>, out: &mut Output) -> io::Result<()> {
    writeln!(out, "{:<12} {}", if row.is_sound() { "sound" } else { "unsound" }, row.origin())?;
    for finding in row.findings() {
        if let Some(anomaly) = finding.anomaly() {
            writeln!(out, "  anomaly: {anomaly} [{}]", anomaly.kind().name())?;
            continue;
        }
        write!(out, "  function {}", finding.function())?;
        finding.pc().map_or(Ok(()), |pc| write!(out, ", pc {pc}"))?;
        let note = if finding.is_reachable() == Some(false) { " (never runs)" } else { "" };
        writeln!(out, ": {finding}{note} [{}]", finding.rule())?;
    }
    Ok(())
}
