use std::io::{self, IsTerminal, Write};

use super::pick::Pick;
use crate::exit::{Exit, Outcome};
use crate::reading::OneFile;

/// Disassemble a chunk, as `luac -l`, `luajit -bl` or Luau's compiler would
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  luachunk list main.luac
  luachunk list --explain --function 3 main.luac
  luachunk list --full --color always main.luac | less -R")]
pub(crate) struct List {
    /// Add each function's constants, locals and upvalues, as `luac -l -l` does
    #[arg(long)]
    full: bool,

    /// Add pseudo-code to each instruction
    #[arg(long)]
    explain: bool,

    /// List one function: its number in file order, from 0, or `main`
    #[arg(long, value_name = "N")]
    function: Option<Pick>,

    /// When to use colour. `auto` means on a terminal, unless NO_COLOR is set
    #[arg(long, value_name = "WHEN", default_value = "auto")]
    color: clap::ColorChoice,

    #[command(flatten)]
    file: OneFile,
}

impl List {
    pub(super) fn run(&self) -> Outcome {
        self.file.with_chunk(|found| {
            let chunk = found.chunk();
            let mut out = io::stdout().lock();
            let mut listing = (chunk.listing())
                .with_full(self.full)
                .with_explanations(self.explain)
                .with_escapes(out.is_terminal())
                .with_color(self.wants_color(out.is_terminal()));
            if self.file.path.as_os_str() == "-" {
                listing = listing.with_path(b"stdin");
            } else {
                listing = listing.with_path(self.file.path.as_os_str().as_encoded_bytes());
            }
            if let Some(pick) = self.function {
                listing = listing.with_function(pick.find(chunk, &self.file.path)?);
            }
            listing.write_to(&mut out)?;
            out.flush()?;
            Ok(Exit::Success)
        })
    }

    fn wants_color(&self, is_terminal: bool) -> bool {
        let variable = |name| std::env::var_os(name).unwrap_or_default();
        match self.color {
            clap::ColorChoice::Always => true,
            clap::ColorChoice::Never => false,
            clap::ColorChoice::Auto => {
                is_terminal && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
            }
        }
    }
}
