//! Runs a command over many files on all cores, and prints the results in a stable order.
//!
//! One thread walks the paths and hands out runs of files. Each run streams its output through a
//! short channel of its own, and the main thread prints the runs in turn. So memory stays bounded
//! however much a file prints and however slowly the output is read.

mod output;
mod summary;
mod verdict;
mod walk;

use std::io::{self, IsTerminal, Write};
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Instant;

use crossbeam_channel::{Receiver, Sender, bounded};
use indicatif::{ProgressBar, ProgressStyle};
use luachunk::Chunk;

use output::Message;
pub(crate) use output::Output;
use summary::Summary;
pub(crate) use verdict::{Refusal, Verdict};
use walk::Entry;

use crate::exit::{Failure, Outcome};
use crate::input::Input;
use crate::reading::{Reading, ReadingArgs};

#[derive(Debug, clap::Args)]
pub(crate) struct BatchArgs {
    /// Files, folders (read recursively), or - for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,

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
    quiet: bool,

    #[command(flatten)]
    reading: ReadingArgs,
}

/// One file of a batch, and what is needed to read it.
#[derive(Debug)]
pub(crate) struct Job<'j> {
    pub path: &'j Path,
    pub reading: &'j Reading,
    /// Set if walking to the file has already failed.
    pub error: Option<io::Error>,
    /// All of the file, unless the batch cuts files into parts.
    pub part: Range<u64>,
    buffer: &'j mut Vec<u8>,
}

impl BatchArgs {
    /// Gives `report` each chunk. A file that is damaged or unreadable gets a line on standard error.
    pub(crate) fn for_each_chunk(
        &self,
        heading: &str,
        report: impl Fn(&Path, &Chunk<'_>, &mut Output) -> io::Result<()> + Sync,
    ) -> Outcome {
        self.for_each_verdict(heading, |path, verdict, out| match verdict {
            Verdict::Chunk { chunk, .. } => report(path, chunk, out),
            Verdict::Refused(refusal) if refusal.fails_the_batch() => out.warn(path, refusal),
            Verdict::Refused(_) => Ok(()),
        })
    }

    /// Gives `report` the verdict on each file.
    pub(crate) fn for_each_verdict(
        &self,
        heading: &str,
        report: impl Fn(&Path, &Verdict<'_>, &mut Output) -> io::Result<()> + Sync,
    ) -> Outcome {
        self.for_each_file(heading, None, |Job { path, reading, error, buffer, .. }, out| {
            let deliver = |verdict: Verdict<'_>, out: &mut Output| {
                out.summary.count(&verdict);
                report(path, &verdict, out)
            };
            let delivered =
                error.map_or_else(|| Input::open(path, buffer), Err).and_then(|mut input| {
                    let delivered = input.parse(reading, |parsed, unread| {
                        deliver(Verdict::new(parsed, unread), out)
                    });
                    out.summary.bytes += input.bytes_read();
                    delivered
                });
            delivered
                .unwrap_or_else(|error| deliver(Verdict::Refused(Refusal::Unreadable(error)), out))
        })
    }

    /// Gives `work` each file unopened, or each part of `part_size` bytes. `heading` goes above the
    /// first row of a table.
    pub(crate) fn for_each_file(
        &self,
        heading: &str,
        part_size: Option<u64>,
        work: impl Fn(Job<'_>, &mut Output) -> io::Result<()> + Sync,
    ) -> Outcome {
        /// More would only exhaust the system's threads.
        const MOST_JOBS: usize = 256;
        /// How many runs the walk may be ahead, so that the progress bar soon knows its length.
        const RUNS_AHEAD: usize = 1024;

        let started = Instant::now();
        let reading = self.reading.load()?;
        let jobs = self
            .jobs
            .or(thread::available_parallelism().ok())
            .map_or(1, usize::from)
            .min(MOST_JOBS);
        let progress = self.progress_bar();
        let (run_sender, runs) = bounded(RUNS_AHEAD);
        let (turn_sender, turns) = bounded(4 * jobs);
        let queue = std::sync::Arc::new(Mutex::new((runs, turn_sender)));

        let summary = thread::scope(|scope| {
            let walker = thread::Builder::new().spawn_scoped(scope, || {
                walk::send_runs(
                    &self.paths,
                    self.follow_links,
                    part_size,
                    jobs,
                    &progress,
                    run_sender,
                )
            });
            let no_thread = |error| Failure::usage(format_args!("cannot start a thread: {error}"));
            let (walker, reading, work) = (walker.map_err(no_thread)?, &reading, &work);
            let workers = std::iter::repeat_n(queue, jobs).map_while(|queue| {
                thread::Builder::new()
                    .spawn_scoped(scope, move || serve(&queue, reading, work))
                    .ok()
            });
            if workers.count() == 0 {
                return Err(Failure::usage("cannot start a thread"));
            }
            let mut summary = print(turns, (!self.json).then_some(heading), &progress)?;
            summary.skipped = walker.join().unwrap_or_default();
            Ok(summary)
        });
        progress.finish_and_clear();
        let summary = summary?;
        if !self.quiet {
            // The rows are out, so a closed standard error is no reason to fail.
            let _ = summary.print(&mut io::stderr().lock(), started.elapsed());
        }
        Ok(summary.exit)
    }

    fn progress_bar(&self) -> ProgressBar {
        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}, {elapsed}");
        match style {
            Ok(style) if !self.quiet && io::stderr().is_terminal() => {
                ProgressBar::new(0).with_style(style)
            }
            _ => ProgressBar::hidden(),
        }
    }
}

/// The runs that wait, and the order in which they were taken.
type Queue = Mutex<(Receiver<Vec<Entry>>, Sender<Receiver<Message>>)>;

/// Works through runs until there are no more, or nobody prints them any longer.
fn serve(
    queue: &Queue,
    reading: &Reading,
    work: impl Fn(Job<'_>, &mut Output) -> io::Result<()>,
) -> Option<()> {
    /// The buffer of a larger file is not kept for the next.
    const LARGEST_KEPT: usize = 4 << 20;
    let mut buffer = Vec::new();
    loop {
        let (sender, receiver) = bounded(8);
        let run = {
            let (runs, turns) = &*queue.lock().unwrap_or_else(PoisonError::into_inner);
            let run = runs.recv().ok()?;
            turns.send(receiver).ok()?;
            run
        };
        let mut out = Output::new(sender);
        for Entry { path, error, part } in run {
            out.summary.jobs += 1;
            out.summary.files += u64::from(part.start == 0);
            work(Job { path: &path, reading, error, part, buffer: &mut buffer }, &mut out).ok()?;
            if buffer.len() > LARGEST_KEPT {
                buffer = Vec::new();
            }
        }
        out.finish().ok()?;
    }
}

fn print(
    turns: Receiver<Receiver<Message>>,
    mut heading: Option<&str>,
    progress: &ProgressBar,
) -> io::Result<Summary> {
    let mut stdout = io::stdout().lock();
    let mut total = Summary::default();
    for message in turns.into_iter().flatten() {
        match message {
            Message::Rows(rows) => progress.suspend(|| {
                heading.take().map_or(Ok(()), |heading| writeln!(stdout, "{heading}"))?;
                stdout.write_all(&rows)
            })?,
            Message::Warning(line) => {
                drop(progress.suspend(|| writeln!(io::stderr(), "luachunk: {line}")))
            }
            Message::Done(summary) => {
                progress.inc(summary.jobs);
                total.add(summary);
            }
        }
    }
    stdout.flush()?;
    Ok(total)
}
