//! The statistics and the accuracy of opcode inference.

use anyhow::{Result, bail};

/// The options of `just opcodes`.
#[derive(Debug, clap::Args)]
pub struct Options {}

/// Runs `just opcodes`.
pub fn run(_options: &Options) -> Result<()> {
    bail!("there is nothing to run yet")
}
