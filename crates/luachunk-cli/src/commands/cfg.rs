use std::io::{self, Write};

use clap::{ArgMatches, Command};
use luachunk_batch::Tail;

use super::pick;
use crate::exit::{Exit, Failure, Outcome};
use crate::one_file;

const EXAMPLES: &str = "Examples:
  luachunk cfg main.luac | dot -Tsvg -o main.svg
  luachunk cfg --function 3 main.luac | dot -Tpng -o 3.png";

pub(super) fn describe(command: Command) -> Command {
    let command = command
        .about("Print the control-flow graph of each function, as Graphviz DOT")
        .after_help(EXAMPLES)
        .args([pick::argument(
            "Draw one function: its number in file order, from 0, or `main`, or its name",
        )]);
    one_file::describe(command)
}

pub(super) fn run(given: &ArgMatches) -> Outcome {
    one_file::with_chunk(given, Tail::Ignore, &|found| {
        let (path, chunk) = (found.origin().path(), found.chunk());
        let mut dot = chunk.dot().map_err(|error| Failure::at(path, Exit::BadChunk, error))?;
        if let Some(function) = pick::find(given, found)? {
            dot = dot.with_function(function);
        }
        let mut out = io::stdout().lock();
        write!(out, "{dot}")?;
        out.flush()?;
        Ok(Exit::Success)
    })
}
