use std::io::Write;

use clap::{ArgMatches, Command};
use luachunk_batch::calls;

use crate::arguments::{all, options};
use crate::batch;
use crate::exit::Outcome;

const EXAMPLES: &str = r#"Examples:
  luachunk calls main.luac
  luachunk calls --name os.execute --name 'io.popen*' firmware/
  luachunk calls --name require --json firmware/ | jq -r '.args[0] // empty' | sort -u"#;

const NAME: &str = "Print only calls whose whole name matches: * is any text and ? any one \
character. Also finds what pcall runs. Repeatable";

pub(super) fn describe(command: Command) -> Command {
    let command = command
        .about("Print each call, with what the code proves of its name and arguments")
        .after_help(EXAMPLES)
        .args([options("name", "GLOB", NAME)]);
    batch::describe(command)
}

pub(super) fn run(given: &ArgMatches) -> Outcome {
    let task =
        all::<String>(given, "name").fold(calls::Calls::new(), |task, glob| task.with_name(glob));
    batch::print(given, task, "FUNCTION     PC  PATH:LINE  CALL", |row, out| {
        let call = row.call();
        write!(out, "{:>8} {:>6}  {}", call.function(), call.pc(), row.origin())?;
        call.line().map_or(Ok(()), |line| write!(out, ":{line}"))?;
        writeln!(
            out,
            "  {}{}",
            call.text(),
            if call.is_reachable() { "" } else { "  (never runs)" }
        )
    })
}
