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

use clap::{ArgMatches, Command};

use crate::exit::Outcome;

pub(crate) struct Entry {
    pub name: &'static str,
    /// Adds the command's help and arguments.
    pub describe: fn(Command) -> Command,
    /// Takes the arguments, and a way to get the whole command line's grammar.
    pub run: fn(&ArgMatches, &dyn Fn() -> Command) -> Outcome,
}

macro_rules! entry {
    ($module:ident) => {
        Entry {
            name: stringify!($module),
            describe: $module::describe,
            run: |given, _| $module::run(given),
        }
    };
}

/// In the order of the help.
pub(crate) static ALL: &[Entry] = &[
    entry!(scan),
    entry!(verify),
    entry!(strings),
    entry!(imports),
    entry!(calls),
    entry!(flows),
    entry!(list),
    entry!(dump),
    entry!(cfg),
    entry!(graph),
    entry!(carve),
    entry!(opcodes),
    entry!(strip),
    entry!(convert),
    Entry { name: "completions", describe: completions::describe, run: completions::run },
];
