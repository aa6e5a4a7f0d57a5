use std::io::{self, Write};

use clap::{Arg, ArgMatches, Command, value_parser};
use clap_complete::Shell;

use crate::arguments::one;
use crate::exit::{Exit, Outcome};

const EXAMPLES: &str = "Examples:
  luachunk completions bash > ~/.local/share/bash-completion/completions/luachunk
  luachunk completions fish > ~/.config/fish/completions/luachunk.fish";

pub(super) fn describe(command: Command) -> Command {
    command.about("Print a completion script for a shell").after_help(EXAMPLES).args([Arg::new(
        "shell",
    )
    .value_name("SHELL")
    .required(true)
    .value_parser(value_parser!(Shell))
    .help("The shell to complete in")])
}

pub(super) fn run(given: &ArgMatches, grammar: &dyn Fn() -> Command) -> Outcome {
    // The generator panics if a write fails, so it gets a buffer.
    let mut script = Vec::new();
    clap_complete::generate(*one::<Shell>(given, "shell"), &mut grammar(), "luachunk", &mut script);
    io::stdout().write_all(&script)?;
    io::stdout().flush()?;
    Ok(Exit::Success)
}
