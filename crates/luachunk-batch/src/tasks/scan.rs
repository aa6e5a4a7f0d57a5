//! What each file is.

use std::io;

use luachunk::Chunk;

use crate::batch::{Batch, Show, Task};
use crate::facts::Facts;
use crate::input::Tail;
use crate::json::{Done, Emit, Json, Value, serializable};
use crate::origin::Origin;
use crate::refusal::Refusal;
use crate::run::Pool;
use crate::verdict::Found;

/// A row for each file. The row lends its chunk, so this is also the way to run your own analysis.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Scan {}

impl Scan {
    /// The task.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Task for Scan {
    type Row<'r> = Row<'r>;

    fn start(self, batch: &Batch, show: Show<Self>) -> io::Result<Pool> {
        let work = move |origin: &Origin, verdict: Result<Found<'_>, &Refusal>, out: &mut _| {
            show(&Row { origin, verdict }, out)
        };
        batch.each_verdict(Tail::Count, Box::new(work))
    }
}

/// The verdict on one file.
#[derive(Clone, Copy, Debug)]
pub struct Row<'r> {
    origin: &'r Origin,
    verdict: Result<Found<'r>, &'r Refusal>,
}

impl<'r> Row<'r> {
    /// The file.
    pub fn origin(&self) -> &'r Origin {
        self.origin
    }

    /// `ok`, or the [status of the refusal](Refusal::status).
    pub fn status(&self) -> &'static str {
        self.verdict.map_or_else(Refusal::status, |_| "ok")
    }

    /// The chunk, or why there is none.
    pub fn chunk(&self) -> Result<&'r Chunk<'r>, &'r Refusal> {
        self.verdict.map(Found::chunk)
    }

    /// The chunk in brief, or why there is none.
    pub fn facts(&self) -> Result<Facts, &'r Refusal> {
        self.verdict.map(|found| Facts::new(found.chunk(), found.trailing()))
    }
}

impl Json for Row<'_> {
    fn emit(&self, emit: Emit<'_>) -> Done {
        match self.facts() {
            Ok(facts) => facts.emit(self.origin, None, None, emit),
            Err(refusal) => refusal.emit(self.origin, Value::Absent, emit),
        }
    }
}

serializable!(Row<'_>);
