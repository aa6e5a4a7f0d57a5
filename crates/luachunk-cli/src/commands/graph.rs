use crate::exit::{Failure, Outcome};

/// Print the call graph
#[derive(Debug, clap::Args)]
#[command(hide = true)]
pub(crate) struct Graph {}

impl Graph {
    pub(super) fn run(&self) -> Outcome {
        Err(Failure::usage("this command is not built yet"))
    }
}
