use std::io::{self, Write};
use std::path::Path;

use luachunk::{Chunk, Finding};
use serde::Serialize;

use super::scan::RefusalRow;
use crate::batch::{BatchArgs, Output, Verdict};
use crate::exit::{Exit, Outcome};
use crate::json::{self, Array, Bytes};
use crate::text::Shown;

/// Check the operands, jumps and tables that the reference loaders take on trust
///
/// Passing does not make a chunk safe to run: the types of values are not checked.
#[derive(Debug, clap::Args)]
#[command(after_help = r#"Examples:
  luachunk verify firmware/
  luachunk verify --json firmware/ | jq -r 'select(.findings != []) | .path'"#)]
pub(crate) struct Verify {
    #[command(flatten)]
    batch: BatchArgs,
}

#[derive(Serialize)]
struct Row<'r> {
    path: Bytes<'r>,
    status: &'static str,
    findings: Array<'r, FindingRow>,
}

#[derive(Serialize)]
struct Refused<'r> {
    #[serde(flatten)]
    refusal: RefusalRow<'r>,
    findings: [FindingRow; 0],
}

#[derive(Serialize)]
struct FindingRow {
    function: u32,
    pc: Option<u32>,
    rule: &'static str,
    message: String,
}

impl From<Finding> for FindingRow {
    fn from(finding: Finding) -> Self {
        Self {
            function: finding.function().get(),
            pc: finding.pc().map(|pc| pc.get()),
            rule: finding.rule().name(),
            message: finding.to_string(),
        }
    }
}

impl Verify {
    pub(super) fn run(&self) -> Outcome {
        self.batch.for_each_verdict("RESULT       PATH", |path, verdict, out| match verdict {
            Verdict::Chunk { chunk, .. } => self.write_chunk(path, chunk, out),
            Verdict::Refused(refusal) if self.batch.json => json::write_line(
                out,
                &Refused { refusal: RefusalRow::new(path, refusal), findings: [] },
            ),
            Verdict::Refused(refusal) => {
                writeln!(out, "{:<12} {}: {refusal}", refusal.status(), Shown::path(path))
            }
        })
    }

    fn write_chunk(&self, path: &Path, chunk: &Chunk<'_>, out: &mut Output) -> io::Result<()> {
        let mut findings = chunk.findings().peekable();
        let is_sound = findings.peek().is_none();
        if !is_sound {
            out.fail(Exit::BadChunk);
            out.summary.unsound += 1;
        }
        if self.batch.json {
            let findings = Array::new(findings.map(FindingRow::from));
            return json::write_line(out, &Row { path: Bytes::path(path), status: "ok", findings });
        }
        writeln!(out, "{:<12} {}", if is_sound { "sound" } else { "unsound" }, Shown::path(path))?;
        findings.try_for_each(|finding| {
            write!(out, "  function {}", finding.function())?;
            finding.pc().map_or(Ok(()), |pc| write!(out, ", pc {pc}"))?;
            writeln!(out, ": {finding} [{}]", finding.rule())
        })
    }
}
