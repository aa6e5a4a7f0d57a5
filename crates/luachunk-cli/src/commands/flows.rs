use crate::exit::{Failure, Outcome};

/// Report each way from a source to a sink
#[derive(Debug, clap::Args)]
#[command(hide = true)]
pub(crate) struct Flows {}

impl Flows {
    pub(super) fn run(&self) -> Outcome {
        Err(Failure::usage("this command is not built yet"))
    }
}
