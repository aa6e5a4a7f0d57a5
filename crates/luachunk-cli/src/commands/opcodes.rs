use crate::exit::{Failure, Outcome};

/// Work out the opcode map of a private build
#[derive(Debug, clap::Args)]
#[command(hide = true)]
pub(crate) struct Opcodes {}

impl Opcodes {
    pub(super) fn run(&self) -> Outcome {
        Err(Failure::usage("this command is not built yet"))
    }
}
