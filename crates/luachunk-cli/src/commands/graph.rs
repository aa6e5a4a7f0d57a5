use std::io::Write;

use clap::{ArgMatches, Command};
use luachunk_batch::graph;

use crate::arguments::flag;
use crate::batch;
use crate::exit::Outcome;

const EXAMPLES: &str = r#"Examples:
  luachunk graph main.luac | dot -Tsvg > calls.svg
  luachunk graph --json firmware/ | jq -r '.functions[].name // empty'"#;

pub(super) fn describe(command: Command) -> Command {
    let command = command
        .about("Print the call graph of each chunk, as Graphviz DOT or as JSON")
        .after_help(EXAMPLES)
        .args([flag("inside", "Leave out the calls that go to no function of the same chunk")]);
    batch::describe(command)
}

pub(super) fn run(given: &ArgMatches) -> Outcome {
    let task = graph::Graph::new().with_outside(!given.get_flag("inside"));
    batch::print(given, task, "", |row, out| write!(out, "{}", row.dot()))
}
