//! One module for each command.

mod carve;
mod completions;
mod convert;
mod dump;
mod list;
mod scan;
mod strings;
mod strip;

use crate::exit::Outcome;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    Scan(scan::Scan),

    Strings(strings::Strings),

    List(list::List),

    Dump(dump::Dump),

    Carve(carve::Carve),

    Strip(strip::Strip),

    Convert(convert::Convert),

    Completions(completions::Completions),
}

impl Command {
    pub(crate) fn run(&self) -> Outcome {
        match self {
            Self::Scan(command) => command.run(),

            Self::Strings(command) => command.run(),

            Self::List(command) => command.run(),

            Self::Dump(command) => command.run(),

            Self::Carve(command) => command.run(),

            Self::Strip(command) => command.run(),

            Self::Convert(command) => command.run(),

            Self::Completions(command) => command.run(),
        }
    }
}
