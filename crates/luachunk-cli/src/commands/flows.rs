use std::io::{self, Write};
use std::path::PathBuf;

use luachunk_batch::Output;
use luachunk_batch::flows::{self, Location, Row, Rules, StepKind};

use crate::batch::BatchArgs;
use crate::exit::{Exit, Failure, Outcome};

/// Report each way from a request to a shell command, `load` or a file path
#[derive(Debug, clap::Args)]
#[command(after_help = r#"Examples:
  luachunk flows rootfs/
  luachunk flows --json rootfs/ | jq -r 'select(.rule == "shell") | .sink.text'
  luachunk flows --rules vendor.toml --sarif --deny rootfs/ > flows.sarif"#)]
pub(crate) struct Flows {
    /// Add the sources, sinks and sanitisers in this TOML file; repeatable
    #[arg(long, value_name = "FILE")]
    rules: Vec<PathBuf>,

    /// Print one SARIF 2.1.0 log instead of a table
    #[arg(long, conflicts_with = "json")]
    sarif: bool,

    /// Fail if there is a flow, or a limit was reached that could hide one
    #[arg(long)]
    deny: bool,

    #[command(flatten)]
    batch: BatchArgs,
}

impl Flows {
    pub(super) fn run(&self) -> Outcome {
        let mut rules = Rules::builtin();
        for path in &self.rules {
            let toml =
                std::fs::read(path).map_err(|error| Failure::at(path, Exit::UsageOrIo, error))?;
            rules.add(&toml).map_err(|error| Failure::at(path, Exit::UsageOrIo, error))?;
        }
        let task = flows::Flows::new().with_rules(rules).with_deny(self.deny);
        if self.sarif {
            return self.batch.print_run(self.batch.load()?.json(task.sarif()), "");
        }
        self.batch.print(task, "", diagnostic)
    }
}

fn diagnostic(row: &Row<'_>, out: &mut Output) -> io::Result<()> {
    let flow = row.flow();
    let (source, sink) = (flow.source(), flow.sink());
    line(row, sink, &format!("warning[{}]: request text reaches", flow.rule()), out)?;
    write!(out, "  ")?;
    line(row, source, "read by", out)?;
    for step in flow.steps() {
        let verb = match step.kind() {
            StepKind::Call => "passed to",
            StepKind::Return => "comes back from",
            StepKind::Build => "goes through",
            StepKind::Unseen => "assumed to pass through",
            StepKind::Store => "stored in",
            StepKind::Load => "taken from",
            _ => "and",
        };
        write!(out, "  ")?;
        line(row, step.location(), verb, out)?;
    }
    writeln!(out)
}

/// `path:line: verb text, in name`. Without a line, the function and the pc take its place.
fn line(row: &Row<'_>, location: &Location, verb: &str, out: &mut Output) -> io::Result<()> {
    write!(out, "{}:", row.origin(location))?;
    match location.line() {
        Some(line) => write!(out, "{line}:")?,
        None => write!(out, "[{}:{}]:", location.function(), location.pc())?,
    }
    write!(out, " {verb} {}", location.text())?;
    location.function_name().map_or(Ok(()), |name| write!(out, ", in {name}"))?;
    writeln!(out)
}
