//! Flows against a run on the real machine.

use anyhow::{Result, bail};

/// The options of `just flows`.
#[derive(Debug, clap::Args)]
pub struct Options {}

/// Runs `just flows`.
pub fn run(_options: &Options) -> Result<()> {
    bail!("there is nothing to run yet")
}
