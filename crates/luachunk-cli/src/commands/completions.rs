use std::io::{self, Write};

use crate::exit::{Exit, Outcome};

/// Print a completion script for a shell
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  luachunk completions bash > ~/.local/share/bash-completion/completions/luachunk
  luachunk completions fish > ~/.config/fish/completions/luachunk.fish")]
pub(crate) struct Completions {
    /// The shell to complete in
    shell: clap_complete::Shell,
}

impl Completions {
    pub(super) fn run(&self, mut grammar: clap::Command) -> Outcome {
        // The generator panics if a write fails, so it gets a buffer.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut grammar, "luachunk", &mut script);
        io::stdout().write_all(&script)?;
        io::stdout().flush()?;
        Ok(Exit::Success)
    }
}
