//! Which files to read, and the ways to run a task over them.

use std::io;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use luachunk::{Chunk, Error};

use crate::input::{Buffer, Input, Source, Tail};
use crate::json::Json;
use crate::origin::Origin;
use crate::reading::Reading;
use crate::refusal::{Outcome, Refusal};
use crate::run::{Entry, Event, Output, Pool, Root, Run, Walk};
use crate::unpack;
use crate::verdict::{self, Found, Verdict};

/// A kind of row, with the options for making it. Only this crate implements it.
pub trait Task: Sized + Send + Sync + 'static {
    /// The row. It borrows from its file. With the `serde` feature it is `Serialize`, as the
    /// command's JSON.
    type Row<'r>: Json;

    #[doc(hidden)]
    fn start(self, batch: &Batch, show: Show<Self>) -> io::Result<Pool>;
}

/// What a front end does with each row.
pub(crate) type Show<T> =
    Box<dyn Fn(&<T as Task>::Row<'_>, &mut Output) -> io::Result<()> + Send + Sync>;

/// Files, folders and buffers, and how to read them.
///
/// Rows follow the order in which these were given, and within a folder that of the names' bytes.
/// Starting a task fails only if no thread can be started, or if its output cannot be prepared.
#[derive(Clone, Debug, Default)]
pub struct Batch {
    pub(crate) walk: Walk,
    jobs: Option<NonZeroUsize>,
    reading: Reading,
}

impl Batch {
    /// Files, folders (read recursively), or `-` for standard input.
    pub fn new(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        paths.into_iter().fold(Self::default(), Self::with_path)
    }

    /// Adds a file or a folder.
    #[must_use]
    pub fn with_path(mut self, path: impl Into<PathBuf>) -> Self {
        self.walk.roots.push(Root { path: path.into(), buffer: None });
        self
    }

    /// Adds bytes that are read as if they were a file of this name.
    #[must_use]
    pub fn with_buffer(
        mut self,
        name: impl Into<PathBuf>,
        bytes: impl AsRef<[u8]> + Send + Sync + 'static,
    ) -> Self {
        self.walk.roots.push(Root { path: name.into(), buffer: Some(Buffer(Arc::new(bytes))) });
        self
    }

    /// Uses this many threads. 0, the default, means one for each core.
    #[must_use]
    pub fn with_jobs(self, jobs: usize) -> Self {
        Self { jobs: NonZeroUsize::new(jobs), ..self }
    }

    /// Follows symbolic links inside folders too.
    #[must_use]
    pub fn with_follow_links(mut self, follow: bool) -> Self {
        self.walk.follow_links = follow;
        self
    }

    /// Sets how each file is read.
    #[must_use]
    pub fn with_reading(self, reading: Reading) -> Self {
        Self { reading, ..self }
    }

    /// How each file is read.
    pub fn reading(&self) -> &Reading {
        &self.reading
    }

    /// The number of threads that it uses.
    pub fn jobs(&self) -> usize {
        /// More would only exhaust the system's threads.
        const MOST: usize = 256;
        self.jobs
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, usize::from)
            .min(MOST)
    }

    /// Starts `task`, and yields what `keep` makes of each row. `keep` runs on the batch's threads.
    pub fn map<T: Task, V: Send + 'static>(
        &self,
        task: T,
        keep: impl Fn(&T::Row<'_>) -> Option<V> + Send + Sync + 'static,
    ) -> io::Result<Run<V>> {
        /// What a value holds is not known, so they are passed on by number.
        const WEIGHT: usize = 256;
        let show: Show<T> = Box::new(move |row, out| {
            keep(row).map_or(Ok(()), |it| out.value(Box::new(it), WEIGHT))
        });
        task.start(self, show).map(Run::new)
    }

    /// Starts `task`, and yields its rows as JSON Lines, in blocks. A block ends with a line,
    /// unless that line is too long to hold, and then the next block goes on with it.
    pub fn json<T: Task>(&self, task: T) -> io::Result<Run<Vec<u8>>> {
        self.write(task, |row, out| out.json(row))
    }

    /// Starts `task`, and yields what `write` writes for each row, in blocks that may end anywhere.
    pub fn write<T: Task>(
        &self,
        task: T,
        write: impl Fn(&T::Row<'_>, &mut Output) -> io::Result<()> + Send + Sync + 'static,
    ) -> io::Result<Run<Vec<u8>>> {
        task.start(self, Box::new(write)).map(Run::new)
    }

    /// Yields each chunk's file in memory of its own. Other files give warnings, as for any task.
    pub fn load(&self) -> io::Result<Run<Loaded>> {
        self.each_verdict(Tail::Ignore, chunks_only(keep_loaded)).map(Run::new)
    }
}

/// A file that holds a chunk, kept in memory.
#[derive(Clone, Debug)]
pub struct Loaded {
    origin: Origin,
    bytes: Box<[u8]>,
}

impl Loaded {
    /// The file.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// The file from its start, at least to the end of the chunk, and [unmasked](luachunk::unmask).
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The chunk. With the batch's own `reading` this has succeeded before.
    pub fn parse(&self, reading: &Reading) -> Result<Chunk<'_>, Error> {
        reading.options().parse(&self.bytes)
    }
}

fn keep_loaded(found: Found<'_>, out: &mut Output) -> io::Result<()> {
    let loaded = Loaded { origin: found.origin().clone(), bytes: found.bytes().into() };
    out.value(Box::new(loaded), found.bytes().len())
}

/// One file of a batch, or a part of one.
pub(crate) struct Job<'j, 'i> {
    pub origin: &'j Origin,
    pub input: Result<&'j mut Input<'i>, Refusal>,
    /// All of the file, unless the walk cuts files into parts. The input starts where this does.
    pub part: Range<u64>,
    pub reading: &'j Reading,
}

type OnJob = Box<dyn Fn(Job<'_, '_>, &mut Output) -> io::Result<()> + Send + Sync>;
type OnVerdict =
    Box<dyn Fn(&Origin, Result<Found<'_>, &Refusal>, &mut Output) -> io::Result<()> + Send + Sync>;

/// What tasks are built on.
impl Batch {
    /// Gives `work` each chunk. A file that is damaged or unreadable gives a warning.
    pub(crate) fn each_chunk(
        &self,
        work: impl Fn(&Origin, &Chunk<'_>, &mut Output) -> io::Result<()> + Send + Sync + 'static,
    ) -> io::Result<Pool> {
        let work = chunks_only(move |found, out| work(found.origin(), found.chunk(), out));
        self.each_verdict(Tail::Ignore, work)
    }

    /// Gives `work` all the chunks at once, in order, with the batch itself.
    #[allow(dead_code, reason = "only tasks that are features use it")]
    pub(crate) fn all_chunks(
        &self,
        work: impl FnOnce(&[Loaded], &Self, &mut Output) -> io::Result<()> + Send + 'static,
    ) -> io::Result<Pool> {
        let batch = self.clone();
        Pool::once(Box::new(move |out| work(&batch.load_all(out)?, &batch, out)))
    }

    /// Reads all the chunks, as a part of some step. The warnings and totals go to `out`.
    pub(crate) fn load_all(&self, out: &mut Output) -> io::Result<Vec<Loaded>> {
        self.gather(out, chunks_only(keep_loaded))
    }

    /// Like `load_all`, for the values that `work` passes to [`Output::value`].
    pub(crate) fn gather<V: 'static>(
        &self,
        out: &mut Output,
        work: OnVerdict,
    ) -> io::Result<Vec<V>> {
        let pool = self.each_job(Some(out), judging(Tail::Ignore, work))?;
        let mut run = Run::new(pool).with_heartbeat(Duration::from_millis(100));
        let mut all = Vec::new();
        for event in &mut run {
            match event {
                Event::Item(value) => all.push(value),
                Event::Warning(warning) => out.pass_on(warning)?,
                Event::Waiting => out.check_wanted()?,
            }
        }
        out.summary.add(&run.finish());
        out.check_wanted().map(|()| all)
    }

    /// Gives `work` the verdict on each file.
    pub(crate) fn each_verdict(&self, tail: Tail, work: OnVerdict) -> io::Result<Pool> {
        self.each_job(None, judging(tail, work))
    }

    /// Gives `work` each file unread.
    pub(crate) fn each_job(&self, within: Option<&Output>, work: OnJob) -> io::Result<Pool> {
        let reading = self.reading.clone();
        let open = move |entry: Entry, buffer: &mut Vec<u8>, out: &mut Output| {
            let (Entry { mut origin, source, part }, reading) = (entry, &reading);
            let mut leaf = |origin: &Origin, input: Result<&mut Input<'_>, Refusal>| {
                out.check_wanted()?;
                out.summary.members += u64::from(!origin.wrappers.is_empty());
                work(Job { origin, input, part: part.clone(), reading }, out)
            };
            let done = source.unwrap_or_else(|| Source::open(&origin)).and_then(|source| {
                source.read_from(part.start, buffer, &mut |input| match reading.unpack {
                    true => unpack::each_leaf(&mut origin, input, reading, None, &mut leaf),
                    false => leaf(&origin, Ok(input)),
                })
            });
            done.unwrap_or_else(|error| leaf(&origin, Err(error.into())))
        };
        Pool::start(self.walk.clone(), self.jobs(), within, Arc::new(open))
    }
}

fn judging(tail: Tail, work: OnVerdict) -> OnJob {
    Box::new(move |Job { origin, input, reading, .. }, out| {
        let mut report = |verdict: Verdict<'_>| {
            match &verdict {
                Ok(found) => out.summary.count_chunk(found.chunk()),
                Err(refusal) => out.summary.count_refusal(refusal),
            }
            work(origin, verdict.as_ref().copied(), out)
        };
        let input = match input {
            Ok(input) => input,
            Err(refusal) => return report(Err(refusal)),
        };
        let done = verdict::judge(origin, input, reading, tail, &mut report);
        out.summary.bytes += input.bytes().len() as u64;
        done
    })
}

pub(crate) fn chunks_only(
    work: impl Fn(Found<'_>, &mut Output) -> io::Result<()> + Send + Sync + 'static,
) -> OnVerdict {
    Box::new(move |origin, verdict, out| match verdict {
        Ok(found) => work(found, out),
        Err(refusal) if refusal.outcome() == Outcome::Success => Ok(()),
        Err(refusal) => out.warn(origin, refusal),
    })
}
