//! Where a thread puts what it has to say.

use std::any::Any;
use std::fmt::{self, Display};
use std::io::{self, Write};
use std::mem;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::SyncSender;

use crate::json::{self, BLOCK, Json};
use crate::origin::Origin;
use crate::refusal::Outcome;
use crate::summary::Summary;

/// Something that is no row, and that the command prints on standard error.
#[derive(Clone, Debug)]
pub struct Warning {
    pub(crate) origin: Option<Origin>,
    pub(crate) message: String,
}

impl Warning {
    /// The file that it is about, unless it is about the whole batch.
    pub fn origin(&self) -> Option<&Origin> {
        self.origin.as_ref()
    }

    /// One sentence that is safe to show.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.origin.iter().try_for_each(|origin| write!(f, "{origin}: "))?;
        f.write_str(&self.message)
    }
}

/// What all the threads of a run can see.
#[derive(Debug, Default)]
pub(super) struct Shared {
    pub is_cancelled: AtomicBool,
    /// The jobs that the walk has found, and those that are done.
    pub found: AtomicU64,
    pub done: AtomicU64,
}

type Deferred = Box<dyn FnOnce(&mut Output) -> io::Result<()> + Send>;

/// Values have no type here, so that the threads' code is compiled only once.
pub(super) enum Item {
    Value(Box<dyn Any + Send>),
    Warning(Box<Warning>),
    Deferred(Deferred),
    Totals(Box<Summary>),
}

/// Some items, and the worst that had happened by the last of them.
pub(super) type Message = (Vec<Item>, Outcome);

/// Takes the text of some files' rows. A write fails only once the run has been stopped.
pub struct Output {
    text: Vec<u8>,
    scratch: String,
    queue: Queue,
    pub(crate) summary: Summary,
}

struct Queue {
    items: Vec<Item>,
    /// Roughly the bytes that the items hold.
    weight: usize,
    /// Deferred work has none, since it runs where the items are received.
    sender: Option<SyncSender<Message>>,
    shared: Arc<Shared>,
}

impl Queue {
    fn take_text(&mut self, text: &mut Vec<u8>) {
        if !text.is_empty() {
            // Text that has filled one block is likely to fill the next.
            let room = if text.len() >= BLOCK { BLOCK + BLOCK / 8 } else { 0 };
            self.items.push(Item::Value(Box::new(mem::replace(text, Vec::with_capacity(room)))));
        }
    }

    fn send(&mut self, text: &mut Vec<u8>, outcome: Outcome) -> io::Result<()> {
        self.take_text(text);
        self.weight = 0;
        let Some(sender) = self.sender.as_ref().filter(|_| !self.items.is_empty()) else {
            return Ok(());
        };
        sender.send((mem::take(&mut self.items), outcome)).map_err(|_| stopped())
    }
}

fn stopped() -> io::Error {
    io::ErrorKind::BrokenPipe.into()
}

impl Output {
    pub(super) fn new(sender: Option<SyncSender<Message>>, shared: Arc<Shared>) -> Self {
        let queue = Queue { items: Vec::new(), weight: 0, sender, shared };
        Self { text: Vec::new(), scratch: String::new(), queue, summary: Summary::default() }
    }

    pub(super) fn shared(&self) -> &Arc<Shared> {
        &self.queue.shared
    }

    /// Writes a row as a line of JSON.
    pub(crate) fn json(&mut self, row: &dyn Json) -> io::Result<()> {
        let Self { text, scratch, queue, summary } = self;
        json::append_line(text, scratch, &mut |text| queue.send(text, summary.outcome), row)?;
        self.flush_if_full()
    }

    /// Passes on a value that holds about `weight` bytes.
    pub(crate) fn value(&mut self, value: Box<dyn Any + Send>, weight: usize) -> io::Result<()> {
        self.push(Item::Value(value), weight)
    }

    /// Runs `work` when all earlier files have had their turn, on the thread that takes the rows.
    pub(crate) fn defer(&mut self, work: Deferred, weight: usize) -> io::Result<()> {
        self.push(Item::Deferred(work), weight)
    }

    /// Says something about a file, in its turn.
    pub(crate) fn warn(&mut self, origin: &Origin, message: impl Display) -> io::Result<()> {
        self.pass_on(Warning { origin: Some(origin.clone()), message: message.to_string() })
    }

    /// Says something about the whole batch.
    pub(crate) fn note(&mut self, message: impl Display) -> io::Result<()> {
        self.pass_on(Warning { origin: None, message: message.to_string() })
    }

    pub(crate) fn pass_on(&mut self, warning: Warning) -> io::Result<()> {
        let weight = 256 + warning.origin.as_ref().map_or(0, |origin| origin.names.len());
        self.push(Item::Warning(Box::new(warning)), weight)
    }

    /// Makes the batch end with this outcome, or a worse one.
    pub(crate) fn fail(&mut self, outcome: Outcome) {
        self.summary.outcome = self.summary.outcome.max(outcome);
    }

    /// Adds to a line of the summary, which shows the number and then `label`.
    #[allow(dead_code, reason = "only tasks that are features use it")]
    pub(crate) fn count(&mut self, label: &'static str, count: u64) {
        self.summary.counts.add(label, count);
    }

    /// Fails once nobody wants the rows any longer. Long work calls it now and then.
    pub(crate) fn check_wanted(&self) -> io::Result<()> {
        if self.queue.shared.is_cancelled.load(Relaxed) { Err(stopped()) } else { Ok(()) }
    }

    fn push(&mut self, item: Item, weight: usize) -> io::Result<()> {
        self.queue.take_text(&mut self.text);
        self.queue.items.push(item);
        self.queue.weight += weight;
        if self.queue.weight >= BLOCK { self.flush() } else { Ok(()) }
    }

    fn flush_if_full(&mut self) -> io::Result<()> {
        if self.text.len() >= BLOCK { self.flush() } else { Ok(()) }
    }

    /// Ends with the totals, and gives what there was no sender for. An error that does not come
    /// from stopping must not lose rows in silence.
    pub(super) fn finish(mut self, result: io::Result<()>) -> io::Result<Message> {
        if let Err(error) = result {
            self.check_wanted()?;
            self.fail(Outcome::UsageOrIo);
            self.note(format_args!("some rows are missing: {error}"))?;
        }
        let (outcome, totals) = (self.summary.outcome, Box::new(mem::take(&mut self.summary)));
        self.queue.take_text(&mut self.text);
        self.queue.items.push(Item::Totals(totals));
        self.queue.send(&mut self.text, outcome)?;
        Ok((self.queue.items, outcome))
    }
}

impl Write for Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.text.extend_from_slice(bytes);
        self.flush_if_full()
    }

    /// Compiled here, so that no front end's own settings slow it.
    fn write_fmt(&mut self, arguments: fmt::Arguments<'_>) -> io::Result<()> {
        self.text.write_fmt(arguments)?;
        self.flush_if_full()
    }

    fn flush(&mut self) -> io::Result<()> {
        self.queue.send(&mut self.text, self.summary.outcome)
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Output").finish_non_exhaustive()
    }
}
