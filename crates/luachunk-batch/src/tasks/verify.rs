//! Whether each chunk's code is sound.

use std::io;

use luachunk::{Chunk, Finding};
use serde::{Serialize, Serializer};

use crate::batch::{Batch, Show, Task};
use crate::input::Tail;
use crate::json::{Array, Bytes};
use crate::origin::Origin;
use crate::refusal::{Outcome, Refusal, RefusalJson};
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

    /// The findings, anomalies first, or `None` if there are none. They are worked out as they are taken.
    pub fn findings(&self) -> Option<luachunk::Findings<'r, 'r>> {
        self.chunk.ok().filter(|_| self.is_unsound).map(Chunk::findings)
    }
}

#[derive(Serialize)]
struct Json<'r> {
    path: Bytes<'r>,
    #[serde(skip_serializing_if = "Option::is_none")]
    member: Option<Bytes<'r>>,
    status: &'static str,
    findings: Array<'r, FindingJson>,
}

#[derive(Serialize)]
struct RefusedJson<'r> {
    #[serde(flatten)]
    refusal: RefusalJson<'r>,
    findings: [FindingJson; 0],
}

#[derive(Serialize)]
struct FindingJson {
    function: u32,
    pc: Option<u32>,
    rule: &'static str,
    message: String,
    reachable: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    offset: Option<usize>,
}

impl From<Finding> for FindingJson {
    fn from(finding: Finding) -> Self {
        Self {
            function: finding.function().get(),
            pc: finding.pc().map(|pc| pc.get()),
            rule: finding.rule().name(),
            message: finding.to_string(),
            reachable: finding.is_reachable(),
            kind: finding.anomaly().map(|anomaly| anomaly.kind().name()),
            offset: finding.anomaly().map(|anomaly| anomaly.offset()),
        }
    }
}

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if let Err(refusal) = self.chunk {
            let refusal = refusal.json(self.origin);
            return RefusedJson { refusal, findings: [] }.serialize(serializer);
        }
        let json = Json {
            path: self.origin.json_path(),
            member: self.origin.json_member(),
            status: "ok",
            findings: match self.findings() {
                Some(findings) => Array::new(findings.map(FindingJson::from)),
                None => Array::new(std::iter::empty()),
            },
        };
        json.serialize(serializer)
    }
}
