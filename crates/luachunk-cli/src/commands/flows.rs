use std::io::{self, Write};
use std::path::PathBuf;

use clap::{ArgMatches, Command};
use luachunk_batch::Output;
use luachunk_batch::flows::{self, Location, Row, Rules, StepKind};

use crate::arguments::{all, flag, options, path};
use crate::batch;
use crate::exit::{Exit, Failure, Outcome};

const EXAMPLES: &str = r#"Examples:
  luachunk flows rootfs/
  luachunk flows --json rootfs/ | jq -r 'select(.rule == "shell") | .sink.text'
  luachunk flows --rules vendor.toml --sarif --deny rootfs/ > flows.sarif"#;

pub(super) fn describe(command: Command) -> Command {
    let command = command
        .about("Report each way from a request to a shell command, `load` or a file path")
        .after_help(EXAMPLES)
        .args([
            path(options(
                "rules",
                "FILE",
                "Add the sources, sinks and sanitisers in this TOML file; repeatable",
            )),
            flag("sarif", "Print one SARIF 2.1.0 log instead of a table").conflicts_with("json"),
            flag("deny", "Fail if there is a flow, or a limit was reached that could hide one"),
        ]);
    batch::describe(command)
}

pub(super) fn run(given: &ArgMatches) -> Outcome {
    let mut rules = Rules::builtin();
    for path in all::<PathBuf>(given, "rules") {
        let toml =
            std::fs::read(path).map_err(|error| Failure::at(path, Exit::UsageOrIo, error))?;
        rules.add(&toml).map_err(|error| Failure::at(path, Exit::UsageOrIo, error))?;
    }
    let task = flows::Flows::new().with_rules(rules).with_deny(given.get_flag("deny"));
    if given.get_flag("sarif") {
        return batch::print_run(given, batch::load(given)?.json(task.sarif()), "");
    }
    batch::print(given, task, "", diagnostic)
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
