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

use clap::{ArgMatches, Args, FromArgMatches};

use crate::exit::{Failure, Outcome};

/// The whole command line's grammar.
type Describe = fn() -> clap::Command;

pub(crate) struct Command {
    pub name: &'static str,
    /// Adds the command's help and arguments.
    pub augment: fn(clap::Command) -> clap::Command,
    pub run: fn(&ArgMatches, Describe) -> Outcome,
}

macro_rules! command {
    ($module:ident :: $arguments:ident $(, $describe:ident)?) => {
        Command {
            name: stringify!($module),
            augment: $module::$arguments::augment_args,
            run: |matches, _describe| {
                $(let $describe = _describe;)?
                $module::$arguments::from_arg_matches(matches).map_err(Failure::usage)?.run($($describe())?)
            },
        }
    };
}

/// In the order of the help.
pub(crate) static ALL: &[Command] = &[
    command!(scan::Scan),
    command!(verify::Verify),
    command!(strings::Strings),
    command!(imports::Imports),
    command!(calls::Calls),
    command!(flows::Flows),
    command!(list::List),
    command!(dump::Dump),
    command!(cfg::Cfg),
    command!(graph::Graph),
    command!(carve::Carve),
    command!(opcodes::Opcodes),
    command!(strip::Strip),
    command!(convert::Convert),
    command!(completions::Completions, describe),
];
