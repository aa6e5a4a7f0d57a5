//! A batch that is under way.

mod output;
mod pool;
mod walk;

use std::marker::PhantomData;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use output::Item;
pub use output::{Output, Warning};
pub(crate) use pool::Pool;
pub(crate) use walk::{Entry, Root, Walk};

use crate::summary::Summary;

/// What a [`Run`] yields.
#[derive(Debug)]
#[non_exhaustive]
pub enum Event<T> {
    /// What was made of a row, or a block of text.
    Item(T),
    /// A file that has no row to say so could not be read, or something else needs saying.
    Warning(Warning),
    /// Nothing came in the time given to [`Run::with_heartbeat`].
    Waiting,
}

impl<T> Event<T> {
    /// The item, if it is one.
    pub fn item(self) -> Option<T> {
        if let Self::Item(item) = self { Some(item) } else { None }
    }
}

/// A batch that is under way, as an iterator. Its threads work only a little ahead of it.
///
/// Dropping it tells them to stop, and does not wait for them. If one of them panics, so does the
/// iterator, at its end.
#[derive(Debug)]
#[must_use = "dropping a run stops it"]
pub struct Run<T> {
    pool: Pool,
    heartbeat: Duration,
    items: PhantomData<fn() -> T>,
}

impl<T> Run<T> {
    pub(crate) fn new(pool: Pool) -> Self {
        Self { pool, heartbeat: Duration::MAX, items: PhantomData }
    }

    /// Yields [`Event::Waiting`] whenever nothing has come for this long, so that the caller can
    /// draw progress or look for Ctrl-C.
    pub fn with_heartbeat(self, heartbeat: Duration) -> Self {
        Self { heartbeat, ..self }
    }

    /// How many files are done, and how many have been found so far.
    pub fn progress(&self) -> (u64, u64) {
        self.pool.progress()
    }

    /// The totals so far. Their outcome covers every item that has been yielded.
    pub fn summary(&self) -> &Summary {
        &self.pool.summary
    }

    /// Stops whatever work is left, waits for the files in hand, and gives the totals.
    pub fn finish(mut self) -> Summary {
        self.pool.cancel();
        self.pool.join();
        std::mem::take(&mut self.pool.summary)
    }
}

impl<T: 'static> Iterator for Run<T> {
    type Item = Event<T>;

    fn next(&mut self) -> Option<Event<T>> {
        match self.pool.next(self.heartbeat) {
            Ok(Item::Value(value)) => {
                Some(Event::Item(*value.downcast().expect("a run has one type of item")))
            }
            Ok(Item::Warning(warning)) => Some(Event::Warning(*warning)),
            Ok(Item::Deferred(_) | Item::Totals(_)) => unreachable!("the pool keeps these"),
            Err(RecvTimeoutError::Timeout) => Some(Event::Waiting),
            Err(RecvTimeoutError::Disconnected) => None,
        }
    }
}

impl<T: 'static> std::iter::FusedIterator for Run<T> {}
