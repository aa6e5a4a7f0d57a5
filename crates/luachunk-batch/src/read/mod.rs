//! From a file to the verdict on it.

mod input;
mod source;

use std::io;
use std::path::Path;

use luachunk::Chunk;

pub(crate) use input::Input;
pub use input::Tail;
pub(crate) use source::{Buffer, Source};

use crate::origin::Origin;
use crate::reading::Reading;
use crate::refusal::Refusal;

/// A chunk, in the file that holds it.
#[derive(Clone, Copy, Debug)]
pub struct Found<'f> {
    origin: &'f Origin,
    bytes: &'f [u8],
    chunk: &'f Chunk<'f>,
    trailing: Option<u64>,
}

impl<'f> Found<'f> {
    /// The file.
    pub fn origin(self) -> &'f Origin {
        self.origin
    }

    /// The chunk.
    pub fn chunk(self) -> &'f Chunk<'f> {
        self.chunk
    }

    /// The file from its start, as far as it was read. The chunk was parsed from these bytes.
    pub fn bytes(self) -> &'f [u8] {
        self.bytes
    }

    /// The number of bytes after the chunk, which under [`Tail::Ignore`] may be unknown.
    pub fn trailing(self) -> Option<u64> {
        self.trailing
    }
}

pub(crate) type Verdict<'v> = Result<Found<'v>, Refusal>;

/// Gives `report` the verdict on an input, once. An error is `report`'s own.
pub(crate) fn judge(
    origin: &Origin,
    input: Result<&mut Input<'_>, Refusal>,
    reading: &Reading,
    tail: Tail,
    report: &mut dyn FnMut(Verdict<'_>) -> io::Result<()>,
) -> io::Result<()> {
    let reported = input.and_then(|input| {
        Ok(input.parse(reading, tail, |(bytes, parsed, unread)| {
            report(match parsed {
                Ok(chunk) => {
                    let trailing = unread.map(|unread| unread + chunk.trailing() as u64);
                    Ok(Found { origin, bytes, chunk, trailing })
                }
                Err(error) => Err(Refusal::new(error, origin, bytes)),
            })
        })?)
    });
    reported.unwrap_or_else(|refusal| report(Err(refusal)))
}

impl Reading {
    /// Gives `work` the chunk in one file, or in standard input for `-`.
    pub fn with_chunk<T>(
        &self,
        path: &Path,
        tail: Tail,
        work: impl FnOnce(Found<'_>) -> T,
    ) -> Result<T, Refusal> {
        let (mut work, mut result) = (Some(work), None);
        self.judge_one(path, tail, &mut |verdict| {
            result = work.take().map(|work| verdict.map(work));
            Ok(())
        })?;
        result.expect("every input gets a verdict")
    }

    fn judge_one(
        &self,
        path: &Path,
        tail: Tail,
        report: &mut dyn FnMut(Verdict<'_>) -> io::Result<()>,
    ) -> io::Result<()> {
        let origin = Origin::new(path.into(), 0);
        Source::open(&origin)?
            .read_from(0, &mut Vec::new(), |input| judge(&origin, Ok(input), self, tail, report))?
    }
}
