//! The statistics and the accuracy of opcode inference.

mod accuracy;
mod probes;
mod statistics;
mod trial;

use anyhow::Result;

use crate::corpus::Cached;
use crate::files;
use crate::form::Form;

/// The packages of the large corpus that the statistics are not made from, and so are tested on.
const HELD_OUT: [&str; 6] = ["luarocks", "prosody", "react-roblox", "shared", "sift", "vide"];

/// The options of `just opcodes`.
#[derive(Debug, clap::Args)]
pub struct Options {
    #[command(subcommand)]
    recipe: Recipe,
}

#[derive(Debug, clap::Subcommand)]
enum Recipe {
    /// Rewrite the solver's statistics and its stock probes.
    Statistics,
    /// Renumber programs that the statistics were not made from, and solve them.
    Accuracy(accuracy::Options),
    /// Check that a renumbered probe gives the right map, and say which opcodes it lacks.
    Probes { forms: Vec<String> },
}

/// Runs `just opcodes`.
pub fn run(options: &Options) -> Result<()> {
    match &options.recipe {
        Recipe::Statistics => statistics::rewrite(),
        Recipe::Accuracy(options) => accuracy::measure(options),
        Recipe::Probes { forms } => probes::check(forms),
    }
}

/// The chunks of the large corpus that are held out, or the others.
fn large_chunks(form: &Form, held_out: bool) -> Result<Vec<Vec<u8>>> {
    let folder = Cached::Large.build(form)?;
    let mut chunks = Vec::new();
    for path in files::below(&folder)? {
        let package = path.strip_prefix(&folder)?.iter().nth(1).unwrap_or_default();
        if HELD_OUT.iter().any(|name| package == *name) == held_out {
            chunks.push(files::read(&path)?);
        }
    }
    Ok(chunks)
}
