//! Whether each chunk's code is sound.

use std::io;

use luachunk::{Chunk, Finding};

use crate::batch::{Batch, Show, Task};
use crate::input::Tail;
use crate::json::{Done, Emit, Json, Value, array, object, optional, serializable};
use crate::origin::Origin;
use crate::refusal::{Outcome, Refusal};
use crate::run::{Output, Pool};
use crate::verdict::Found;

/// A row for each file, with what the verifier finds in it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Verify {}

impl Verify {
    /// The task.
    pub fn new() -> Self {
        Self::default()
    }
}

impl Task for Verify {
    type Row<'r> = Row<'r>;

    fn start(self, batch: &Batch, show: Show<Self>) -> io::Result<Pool> {
        let work =
            move |origin: &Origin, verdict: Result<Found<'_>, &Refusal>, out: &mut Output| {
                let chunk = verdict.map(Found::chunk);
                let is_unsound = chunk.is_ok_and(|chunk| chunk.verify().is_err());
                if is_unsound {
                    out.fail(Outcome::BadChunk);
                    out.summary.unsound += 1;
                }
                show(&Row { origin, chunk, is_unsound }, out)
            };
        batch.each_verdict(Tail::Ignore, Box::new(work))
    }
}

/// The findings on one file.
#[derive(Clone, Copy, Debug)]
pub struct Row<'r> {
    origin: &'r Origin,
    chunk: Result<&'r Chunk<'r>, &'r Refusal>,
    is_unsound: bool,
}

impl<'r> Row<'r> {
    /// The file.
    pub fn origin(&self) -> &'r Origin {
        self.origin
    }

    /// The chunk, or why there is none.
    pub fn chunk(&self) -> Result<&'r Chunk<'r>, &'r Refusal> {
        self.chunk
    }

    /// Whether it is a chunk with no findings.
    pub fn is_sound(&self) -> bool {
        self.chunk.is_ok() && !self.is_unsound
    }

    /// The findings, anomalies first. They are worked out as they are taken.
    pub fn findings(&self) -> Findings<'r> {
        Findings(self.chunk.ok().filter(|_| self.is_unsound).map(|it| Box::new(it.findings())))
    }
}

/// The findings of a [`Row`].
#[derive(Debug)]
pub struct Findings<'r>(Option<Box<luachunk::Findings<'r, 'r>>>);

impl Iterator for Findings<'_> {
    type Item = Finding;

    fn next(&mut self) -> Option<Finding> {
        self.0.as_mut()?.next()
    }
}

impl Json for Row<'_> {
    fn emit(&self, emit: Emit<'_>) -> Done {
        if let Err(refusal) = self.chunk {
            return refusal.emit(self.origin, array![], emit);
        }
        emit(object! {
            "path": self.origin.path(),
            "member": optional(self.origin.member()),
            "status": "ok",
            "findings": array![
                object! {
                    "function": it.function(),
                    "pc": it.pc(),
                    "rule": it.rule().name(),
                    "message": Value::Shown(&it),
                    "reachable": it.is_reachable(),
                    "kind": optional(it.anomaly().map(|anomaly| anomaly.kind().name())),
                    "offset": optional(it.anomaly().map(|anomaly| anomaly.offset())),
                };
                for it in self.findings()
            ],
        })
    }
}

serializable!(Row<'_>);
