//! The verdict on a file that is no wrapper, or is left shut.

use std::io;

use luachunk::{Chunk, Error, ErrorKind};

use crate::input::{Input, Tail};
use crate::origin::Origin;
use crate::reading::Reading;
use crate::refusal::{Cause, Hint, Refusal, is_named_like_lua};
use crate::unpack;
use crate::wrapper::Wrapper;

/// A chunk, in the file that holds it.
#[derive(Clone, Copy, Debug)]
pub struct Found<'f> {
    pub(crate) origin: &'f Origin,
    pub(crate) bytes: &'f [u8],
    pub(crate) chunk: &'f Chunk<'f>,
    pub(crate) trailing: Option<u64>,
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

    /// The file from its start, as far as it was read. The chunk was parsed from these bytes,
    /// so Xiaomi's strings are [unmasked](luachunk::unmask) in them.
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
    input: &mut Input<'_>,
    reading: &Reading,
    tail: Tail,
    report: &mut dyn FnMut(Verdict<'_>) -> io::Result<()>,
) -> io::Result<()> {
    let mut reported = Ok(());
    let read = input.parse(reading, tail, &mut |(bytes, parsed, unread)| {
        reported = report(match parsed {
            Ok(chunk) => {
                let trailing = unread.map(|unread| unread + chunk.trailing() as u64);
                Ok(Found { origin, bytes, chunk, trailing })
            }
            Err(error) => Err(refuse(error, origin, bytes, reading)),
        });
    });
    read.map_or_else(|error| report(Err(error.into())), |()| reported)
}

/// Adds to the parser's error whatever shows that the file is no ordinary one.
fn refuse(error: Error, origin: &Origin, head: &[u8], reading: &Reading) -> Refusal {
    const PREFIX: usize = 32;
    let encrypted = || Hint::Encrypted {
        prefix: head[..head.len().min(PREFIX)].to_vec(),
        keys_were_tried: reading.unpack,
    };
    let hint = match (unpack::recognise(head, &error, reading), error.kind()) {
        (Some(wrapper), _) if !reading.unpack => Hint::Shut(wrapper),
        (Some(Wrapper::Xxtea), _) => encrypted(),
        (Some(wrapper), _) if Wrapper::signed(head).is_some() => Hint::Empty(wrapper),
        (_, ErrorKind::Text) if origin.wrappers.last() == Some(&Wrapper::Xxtea.name()) => {
            Hint::Source
        }
        (_, ErrorKind::Unrecognized) if is_named_like_lua(origin) => encrypted(),
        _ => Hint::None,
    };
    Refusal(Cause::Content(error, hint))
}
