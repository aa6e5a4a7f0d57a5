//! What all commands that take many paths share.

use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use luachunk_batch::{Batch, Event, Output, Run, Task};

use crate::exit::{Failure, Outcome};
use crate::progress::{self, Progress};
use crate::reading::ReadingArgs;
use crate::summary;

#[derive(Debug, clap::Args)]
pub(crate) struct BatchArgs {
    /// Files, folders (read recursively), or - for standard input
    #[arg(value_name = "PATH", required = true)]
    pub paths: Vec<PathBuf>,

    /// Print JSON Lines instead of a table
    #[arg(long)]
    pub json: bool,

    /// Use this many threads [default: one for each core]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,

    /// Follow symbolic links inside folders too
    #[arg(short = 'L', long)]
    follow_links: bool,

    /// Print no summary and no progress bar
    #[arg(short, long)]
    pub quiet: bool,

    #[command(flatten)]
    pub reading: ReadingArgs,
}

impl BatchArgs {
    pub(crate) fn load(&self) -> Result<Batch, Failure> {
        Ok(Batch::new(&self.paths)
            .with_jobs(self.jobs.map_or(0, usize::from))
            .with_follow_links(self.follow_links)
            .with_reading(self.reading.load()?))
    }

    /// Prints the task's rows as JSON, or else through `table`, with `heading` above the first.
    pub(crate) fn print<T: Task>(
        &self,
        task: T,
        heading: &str,
        table: impl Fn(&T::Row<'_>, &mut Output) -> io::Result<()> + Send + Sync + 'static,
    ) -> Outcome {
        let batch = self.load()?;
        if self.json {
            self.print_run(batch.json(task), "")
        } else {
            self.print_run(batch.write(task, table), heading)
        }
    }

    /// Prints a run's text under `heading`, which may be empty, and then its summary.
    pub(crate) fn print_run(&self, run: io::Result<Run<Vec<u8>>>, heading: &str) -> Outcome {
        let started = Instant::now();
        let mut run = run.map_err(Failure::usage)?;
        let mut progress = Progress::new(!self.quiet);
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
        if !self.quiet {
            // The rows are out, so a closed standard error is no reason to fail.
            _ = io::stderr().write_all(summary::text(&summary, started.elapsed()).as_bytes());
        }
        Ok(summary.outcome())
    }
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
