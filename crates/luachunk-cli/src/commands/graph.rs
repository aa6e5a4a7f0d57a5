use std::io::Write;

use luachunk_batch::graph;

use crate::batch::BatchArgs;
use crate::exit::Outcome;

/// Print the call graph of each chunk, as Graphviz DOT or as JSON
#[derive(Debug, clap::Args)]
#[command(after_help = r#"Examples:
  luachunk graph main.luac | dot -Tsvg > calls.svg
  luachunk graph --json firmware/ | jq -r '.functions[].name // empty'"#)]
pub(crate) struct Graph {
    /// Leave out the calls that go to no function of the same chunk
    #[arg(long)]
    inside: bool,

    #[command(flatten)]
    batch: BatchArgs,
}

impl Graph {
    pub(super) fn run(&self) -> Outcome {
        let task = graph::Graph::new().with_outside(!self.inside);
        self.batch.print(task, "", |row, out| write!(out, "{}", row.dot()))
    }
}
