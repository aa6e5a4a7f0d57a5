//! One module for each command.

mod calls;
mod carve;
mod cfg;
mod completions;
mod convert;
mod dump;
mod flows;
mod graph;
mod imports;
mod list;
mod opcodes;
mod pick;
mod rewrite;
mod scan;
mod strings;
mod strip;
mod verify;

use crate::exit::Outcome;

#[derive(Debug, clap::Subcommand)]
pub(crate) enum Command {
    Scan(scan::Scan),
    Verify(verify::Verify),
    Strings(strings::Strings),
    Imports(imports::Imports),
    Calls(calls::Calls),
    Flows(flows::Flows),
    List(list::List),
    Dump(dump::Dump),
    Cfg(cfg::Cfg),
    Graph(graph::Graph),
    Carve(carve::Carve),
    Opcodes(opcodes::Opcodes),
    Strip(strip::Strip),
    Convert(convert::Convert),
    Completions(completions::Completions),
}

impl Command {
    /// `describe` gives the whole command line's grammar.
    pub(crate) fn run(&self, describe: fn() -> clap::Command) -> Outcome {
        match self {
            Self::Scan(command) => command.run(),
            Self::Verify(command) => command.run(),
            Self::Strings(command) => command.run(),
            Self::Imports(command) => command.run(),
            Self::Calls(command) => command.run(),
            Self::Flows(command) => command.run(),
            Self::List(command) => command.run(),
            Self::Dump(command) => command.run(),
            Self::Cfg(command) => command.run(),
            Self::Graph(command) => command.run(),
            Self::Carve(command) => command.run(),
            Self::Opcodes(command) => command.run(),
            Self::Strip(command) => command.run(),
            Self::Convert(command) => command.run(),
            Self::Completions(command) => command.run(describe()),
        }
    }
}
