use std::io::Write;

use luachunk_batch::{Shown, strings};

use crate::batch::BatchArgs;
use crate::exit::Outcome;

/// Print every string, with its offset and kind
#[derive(Debug, clap::Args)]
#[command(after_help = r"Examples:
  luachunk strings firmware/
  luachunk strings --match '(?i)https?://' --json firmware/
  luachunk strings --match '^\x7fELF' dropper.luac")]
pub(crate) struct Strings {
    /// Print only strings that match this regular expression, which works on bytes
    #[arg(long = "match", value_name = "REGEX")]
    pattern: Option<strings::Pattern>,

    #[command(flatten)]
    batch: BatchArgs,
}

impl Strings {
    pub(super) fn run(&self) -> Outcome {
        let all = strings::Strings::new();
        let task = self.pattern.iter().cloned().fold(all, strings::Strings::with_pattern);
        self.batch.print(task, "PATH:OFFSET  KIND      VALUE", |row, out| {
            let (origin, kind, text) = (row.origin(), row.kind(), row.value());
            writeln!(out, "{origin}:{:<6} {kind:<9} {}", text.offset(), Shown(&text))
        })
    }
}
