//! What all commands that take many paths share.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use luachunk_batch::{Batch, Event, Output, Run, Task};

use crate::arguments::{all, flag, option, path};
use crate::exit::{Failure, Outcome};
use crate::progress::{self, Progress};
use crate::{reading, summary};

pub(crate) fn describe(command: Command) -> Command {
    let paths = path(Arg::new("paths").value_name("PATH").num_args(1..).action(ArgAction::Append));
    let help = "Files, folders (read recursively), or - for standard input";
    reading::describe(
        command.args([
            paths.required(true).help(help),
            flag("json", "Print JSON Lines instead of a table"),
            option("jobs", "N", "Use this many threads [default: one for each core]")
                .short('j')
                .value_parser(value_parser!(NonZeroUsize)),
            flag("follow-links", "Follow symbolic links inside folders too").short('L'),
            flag("quiet", "Print no summary and no progress bar").short('q'),
        ]),
    )
}

pub(crate) fn load(given: &ArgMatches) -> Result<Batch, Failure> {
    Ok(Batch::new(all::<PathBuf>(given, "paths"))
        .with_jobs(given.get_one("jobs").copied().map_or(0, NonZeroUsize::get))
        .with_follow_links(given.get_flag("follow-links"))
        .with_reading(reading::load(given)?))
}

/// Prints the task's rows as JSON, or else through `table`, with `heading` above the first.
pub(crate) fn print<T: Task>(
    given: &ArgMatches,
    task: T,
    heading: &str,
    table: impl Fn(&T::Row<'_>, &mut Output) -> io::Result<()> + Send + Sync + 'static,
) -> Outcome {
    let batch = load(given)?;
    if given.get_flag("json") {
        print_run(given, batch.json(task), "")
    } else {
        print_run(given, batch.write(task, table), heading)
    }
}

/// Prints a run's text under `heading`, which may be empty, and then its summary.
pub(crate) fn print_run(
    given: &ArgMatches,
    run: io::Result<Run<Vec<u8>>>,
    heading: &str,
) -> Outcome {
    let started = Instant::now();
    let mut run = run.map_err(Failure::usage)?;
    let mut progress = Progress::new(!given.get_flag("quiet"));
    if progress.is_on() {
        run = run.with_heartbeat(progress::PERIOD);
    }
    let printed = print_events(&mut run, heading, &mut progress);
    progress.clear();
    let summary = run.finish();
    // A reader that has seen enough must still learn that what it saw was bad.
    printed.map_err(|error| {
        let failure = Failure::from(error);
        Failure { exit: failure.exit.max(summary.outcome()), ..failure }
    })?;
    if !given.get_flag("quiet") {
        // The rows are out, so a closed standard error is no reason to fail.
        _ = io::stderr().write_all(summary::text(&summary, started.elapsed()).as_bytes());
    }
    Ok(summary.outcome())
}

fn print_events(run: &mut Run<Vec<u8>>, heading: &str, progress: &mut Progress) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    let mut heading = Some(heading).filter(|heading| !heading.is_empty());
    while let Some(event) = run.next() {
        match event {
            Event::Item(text) => {
                progress.clear();
                heading.take().map_or(Ok(()), |heading| writeln!(stdout, "{heading}"))?;
                stdout.write_all(&text)?;
            }
            Event::Warning(warning) => {
                progress.clear();
                _ = io::stderr().write_all(format!("luachunk: {warning}\n").as_bytes());
            }
            _ => {}
        }
        progress.show(run.progress());
    }
    stdout.flush()
}
