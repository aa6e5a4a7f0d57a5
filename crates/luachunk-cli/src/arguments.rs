//! Short ways to describe arguments. clap's derive would add a tenth to the time of a build.

use std::path::PathBuf;

use clap::{Arg, ArgAction, ArgMatches, value_parser};

/// `--name`.
pub(crate) fn flag(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
}

/// `--name VALUE`, which is a `String` unless it is given a parser.
pub(crate) fn option(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value).help(help)
}

/// An option that can be repeated.
pub(crate) fn options(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    option(name, value, help).action(ArgAction::Append)
}

/// Makes an argument's value a `PathBuf`.
pub(crate) fn path(argument: Arg) -> Arg {
    argument.value_parser(value_parser!(PathBuf))
}

/// The values of a repeated option, or none.
pub(crate) fn all<'m, T: Clone + Send + Sync + 'static>(
    given: &'m ArgMatches,
    name: &str,
) -> impl Iterator<Item = &'m T> {
    given.get_many(name).into_iter().flatten()
}

/// The value of an argument that is required, or has a default.
pub(crate) fn one<'m, T: Clone + Send + Sync + 'static>(
    given: &'m ArgMatches,
    name: &str,
) -> &'m T {
    given.get_one(name).expect("clap has checked that it is there")
}
