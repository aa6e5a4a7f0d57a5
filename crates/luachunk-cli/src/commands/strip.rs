use clap::{ArgMatches, Command};
use luachunk::write::Conversion;

use super::rewrite;
use crate::exit::Outcome;

const ABOUT: &str = "\
Remove a chunk's debug data

Source names, lines, locals and upvalue names go. For Luau, so do function names, type \
information and the strings left unused. A first line and trailing bytes stay.";

const EXAMPLES: &str = "Examples:
  luachunk strip main.luac -o small.luac
  luachunk strip build/ -o release/        A whole tree
  luachunk strip main.luac -o main.luac    In place; a failure leaves the old file whole";

pub(super) fn describe(command: Command) -> Command {
    let command =
        command.about("Remove a chunk's debug data").long_about(ABOUT).after_help(EXAMPLES);
    rewrite::describe(command)
}

pub(super) fn run(given: &ArgMatches) -> Outcome {
    rewrite::run(given, Conversion::new().with_strip(true))
}
