//! The threads of a run.
//!
//! One thread walks the paths and hands out lots of files. Each lot streams its output through a
//! short channel of its own, and the lots are taken in turn. So memory stays bounded however much a
//! file gives and however slowly it is taken.

use std::collections::VecDeque;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;
use std::{fmt, io, mem};

use super::output::{Item, Message, Output, Shared};
use super::walk::{Entry, Walk};
use crate::summary::Summary;

/// The work on one entry, with a buffer that the thread keeps.
pub(crate) type Work = dyn Fn(Entry, &mut Vec<u8>, &mut Output) -> io::Result<()> + Send + Sync;

/// Some entries, and how many were skipped among them.
type Lot = (Vec<Entry>, u64);

/// The lots that wait, and the order in which they were taken.
type Queue = Mutex<(Receiver<Lot>, SyncSender<Receiver<Message>>)>;

/// Running threads, and the end at which their items come out.
pub struct Pool {
    turns: Option<Receiver<Receiver<Message>>>,
    turn: Option<Receiver<Message>>,
    ready: VecDeque<Item>,
    threads: Vec<JoinHandle<()>>,
    shared: Arc<Shared>,
    pub(super) summary: Summary,
}

impl Pool {
    fn new(turns: Receiver<Receiver<Message>>, shared: Arc<Shared>) -> Self {
        let (ready, threads, summary) = Default::default();
        Self { turns: Some(turns), turn: None, ready, threads, shared, summary }
    }

    /// Does `work` on each entry. A pool that is `within` a step shares its progress and its end.
    pub(crate) fn start(
        walk: Walk,
        jobs: usize,
        within: Option<&Output>,
        work: Arc<Work>,
    ) -> io::Result<Self> {
        /// How many lots the walk may be ahead, so that the progress soon knows its length.
        const LOTS_AHEAD: usize = 1024;
        let (lot_sender, lots) = sync_channel(LOTS_AHEAD);
        let (turn_sender, turns) = sync_channel(4 * jobs);
        let queue = Arc::new(Mutex::new((lots, turn_sender)));
        let mut pool = Self::new(turns, within.map(|out| out.shared().clone()).unwrap_or_default());
        pool.spawn(Box::new(move |shared| _ = send_lots(&walk, jobs, &shared, &lot_sender)))?;
        for job in 0..jobs {
            let (queue, work) = (queue.clone(), work.clone());
            match pool.spawn(Box::new(move |shared| _ = serve(&queue, &shared, &*work))) {
                Err(error) if job == 0 => return Err(error),
                Err(_) => break,
                Ok(()) => {}
            }
        }
        Ok(pool)
    }

    fn spawn(&mut self, work: Box<dyn FnOnce(Arc<Shared>) + Send>) -> io::Result<()> {
        let shared = self.shared.clone();
        let thread = thread::Builder::new().spawn(move || work(shared));
        let explain = |error| io::Error::other(format!("cannot start a thread: {error}"));
        self.threads.push(thread.map_err(explain)?);
        Ok(())
    }

    /// The next value or warning, or why there is none.
    pub(super) fn next(&mut self, patience: Duration) -> Result<Item, RecvTimeoutError> {
        loop {
            let (items, outcome) = match self.ready.pop_front() {
                Some(Item::Totals(totals)) => {
                    self.summary.add(&totals);
                    continue;
                }
                Some(Item::Deferred(work)) => {
                    let mut out = Output::new(None, self.shared.clone());
                    let result = work(&mut out);
                    out.finish(result).unwrap_or_default()
                }
                Some(item) => return Ok(item),
                None => self.receive(patience)?,
            };
            self.summary.outcome = self.summary.outcome.max(outcome);
            items.into_iter().rev().for_each(|item| self.ready.push_front(item));
        }
    }

    fn receive(&mut self, patience: Duration) -> Result<Message, RecvTimeoutError> {
        use RecvTimeoutError::Disconnected;
        loop {
            match self.turn.as_ref().map(|turn| turn.recv_timeout(patience)) {
                None | Some(Err(Disconnected)) => {}
                Some(message) => {
                    // Totals end a turn. To wait for its channel to close would take another wake-up.
                    if message.as_ref().is_ok_and(|it| matches!(it.0.last(), Some(Item::Totals(_))))
                    {
                        self.turn = None;
                    }
                    return message;
                }
            }
            match self.turns.as_ref().ok_or(Disconnected)?.recv_timeout(patience) {
                Ok(turn) => self.turn = Some(turn),
                Err(Disconnected) => self.join(),
                Err(timeout) => return Err(timeout),
            }
        }
    }

    /// A thread that panicked has lost rows, so the run must not seem to end well.
    pub(super) fn join(&mut self) {
        (self.turns, self.turn) = (None, None);
        for thread in self.threads.drain(..) {
            thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        }
    }

    pub(super) fn cancel(&mut self) {
        if self.turns.is_some() {
            self.shared.is_cancelled.store(true, Relaxed);
        }
        (self.turns, self.turn) = (None, None);
    }

    pub(super) fn progress(&self) -> (u64, u64) {
        (self.shared.done.load(Relaxed), self.shared.found.load(Relaxed))
    }
}

type Step = Box<dyn FnOnce(&mut Output) -> io::Result<()> + Send>;

impl Pool {
    /// Does one step on a thread of its own.
    pub(crate) fn once(step: Step) -> io::Result<Self> {
        let ((turn_sender, turns), (sender, turn)) = (sync_channel(1), sync_channel(8));
        let mut pool = Self::new(turns, Arc::default());
        _ = turn_sender.send(turn);
        pool.spawn(Box::new(move |shared| {
            let mut out = Output::new(Some(sender), shared);
            let result = step(&mut out);
            _ = out.finish(result);
        }))?;
        Ok(pool)
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        self.cancel();
    }
}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pool").field("threads", &self.threads.len()).finish_non_exhaustive()
    }
}

fn send_lots(walk: &Walk, jobs: usize, shared: &Shared, lots: &SyncSender<Lot>) -> Option<()> {
    const LONGEST_LOT: usize = 64;
    let (mut lot, mut sent) = (Lot::default(), 0);
    let send = |lot: Lot| {
        shared.found.fetch_add(lot.0.len() as u64, Relaxed);
        lots.send(lot).ok()
    };
    walk.visit(&mut |entry| {
        lot.1 += u64::from(entry.is_none());
        // Lots start short, so that a few large files still spread over the threads.
        let length = (1 + sent / (4 * jobs)).min(LONGEST_LOT);
        lot.0.reserve_exact(length - lot.0.len());
        lot.0.extend(entry);
        if lot.0.len() == length {
            sent += length;
            send(mem::take(&mut lot))?;
        }
        (!shared.is_cancelled.load(Relaxed)).then_some(())
    })?;
    send(lot)
}

/// Works through lots until there are no more, or nobody takes their output any longer.
fn serve(queue: &Queue, shared: &Arc<Shared>, work: &Work) -> Option<()> {
    /// The buffer of a larger file is not kept for the next.
    const LARGEST_KEPT: usize = 4 << 20;
    let mut buffer = Vec::new();
    loop {
        let (sender, receiver) = sync_channel(8);
        let (entries, skipped) = {
            let (lots, turns) = &*queue.lock().unwrap_or_else(PoisonError::into_inner);
            let lot = lots.recv().ok()?;
            turns.send(receiver).ok()?;
            lot
        };
        let mut out = Output::new(Some(sender), shared.clone());
        let (count, mut result) = (entries.len() as u64, Ok(()));
        out.summary.skipped = skipped;
        for entry in entries {
            out.check_wanted().ok()?;
            out.summary.files += u64::from(entry.part.start == 0);
            result = result.and(work(entry, &mut buffer, &mut out));
            if buffer.len() > LARGEST_KEPT {
                buffer = Vec::new();
            }
        }
        shared.done.fetch_add(count, Relaxed);
        out.finish(result).ok()?;
    }
}
