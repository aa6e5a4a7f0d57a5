use std::io::Write;

use clap::{ArgMatches, Command};
use luachunk_batch::{Shown, strings};

use crate::arguments::option;
use crate::batch;
use crate::exit::Outcome;

const EXAMPLES: &str = r"Examples:
  luachunk strings firmware/
  luachunk strings --match '(?i)https?://' --json firmware/
  luachunk strings --match '^\x7fELF' dropper.luac";

pub(super) fn describe(command: Command) -> Command {
    let command = command
        .about("Print every string, with its offset and kind")
        .after_help(EXAMPLES)
        .args([option(
            "match",
            "REGEX",
            "Print only strings that match this regular expression, which works on bytes",
        )
        .value_parser(str::parse::<strings::Pattern>)]);
    batch::describe(command)
}

pub(super) fn run(given: &ArgMatches) -> Outcome {
    let all = strings::Strings::new();
    let task =
        given.get_one("match").into_iter().cloned().fold(all, strings::Strings::with_pattern);
    batch::print(given, task, "PATH:OFFSET  KIND      VALUE", |row, out| {
        let (origin, kind, text) = (row.origin(), row.kind(), row.value());
        writeln!(out, "{origin}:{:<6} {kind:<9} {}", text.offset(), Shown::bytes(&text))
    })
}
