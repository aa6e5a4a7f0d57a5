//! What all commands that work on one chunk share.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::{Arg, ArgMatches, Command, value_parser};
use luachunk_batch::{Found, Tail};

use crate::arguments::{one, option, path};
use crate::exit::{Exit, Failure, Outcome};
use crate::reading;

pub(crate) fn describe(command: Command) -> Command {
    let file = path(Arg::new("file").value_name("FILE")).required(true);
    reading::describe(command.args([file.help("The chunk, or - for standard input"), member()]))
}

pub(crate) fn member() -> Arg {
    option("member", "NAME", "Unpack the file, and take this member, as `scan --unpack` names it")
        .value_parser(value_parser!(OsString))
}

/// Gives `work` the chunk in FILE.
pub(crate) fn with_chunk(
    given: &ArgMatches,
    tail: Tail,
    work: &dyn Fn(Found<'_>) -> Outcome,
) -> Outcome {
    with_chunk_at(given, one::<PathBuf>(given, "file"), tail, work)
}

/// Here a file that is no chunk is a failure.
pub(crate) fn with_chunk_at(
    given: &ArgMatches,
    path: &Path,
    tail: Tail,
    work: &dyn Fn(Found<'_>) -> Outcome,
) -> Outcome {
    let member = given.get_one::<OsString>("member").map(|name| name.as_encoded_bytes());
    (reading::load(given)?.open_member(path, member, tail, work))
        .map_err(|refusal| Failure::at(path, refusal.outcome().max(Exit::BadChunk), refusal))?
}
