use std::io::{self, Write};

use luachunk_batch::dump::Document;
use luachunk_batch::json;

use crate::exit::{Exit, Outcome};
use crate::reading::OneFile;

/// Print everything in a chunk as one JSON document
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  luachunk dump main.luac > main.json
  luachunk dump main.luac | jq '.functions[.main].constants'")]
pub(crate) struct Dump {
    #[command(flatten)]
    file: OneFile,
}

impl Dump {
    pub(super) fn run(&self) -> Outcome {
        self.file.with_counted_tail(|found| {
            let mut out = io::stdout().lock();
            json::write_line(&mut out, &Document::new(found))?;
            out.flush()?;
            Ok(Exit::Success)
        })
    }
}
