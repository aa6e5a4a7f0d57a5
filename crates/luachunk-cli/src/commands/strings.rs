use std::io::Write;

use regex::bytes::{Regex, RegexBuilder};
use serde::Serialize;

use crate::batch::BatchArgs;
use crate::exit::Outcome;
use crate::json::{self, Bytes};
use crate::text::Shown;

/// Print every string, with its offset and kind
#[derive(Debug, clap::Args)]
#[command(after_help = r"Examples:
  luachunk strings firmware/
  luachunk strings --match '(?i)https?://' --json firmware/
  luachunk strings --match '^\x7fELF' dropper.luac")]
pub(crate) struct Strings {
    /// Print only strings that match this regular expression, which works on bytes
    #[arg(long = "match", value_name = "REGEX", value_parser = parse_pattern)]
    pattern: Option<Regex>,

    #[command(flatten)]
    batch: BatchArgs,
}

fn parse_pattern(pattern: &str) -> Result<Regex, regex::Error> {
    RegexBuilder::new(pattern).unicode(false).build()
}

#[derive(Serialize)]
struct Row<'a> {
    path: Bytes<'a>,
    offset: usize,
    kind: &'static str,
    value: Bytes<'a>,
}

impl Strings {
    pub(super) fn run(&self) -> Outcome {
        self.batch.for_each_chunk("PATH:OFFSET  KIND      VALUE", |path, chunk, out| {
            for (kind, text) in chunk.strings() {
                if self.pattern.as_ref().is_some_and(|pattern| !pattern.is_match(&text)) {
                    continue;
                }
                let offset = text.offset();
                if self.batch.json {
                    let row = Row {
                        path: Bytes::path(path),
                        offset,
                        kind: kind.name(),
                        value: Bytes(&text),
                    };
                    json::write_line(out, &row)?;
                } else {
                    writeln!(out, "{}:{offset:<6} {kind:<9} {}", Shown::path(path), Shown(&text))?;
                }
            }
            Ok(())
        })
    }
}
