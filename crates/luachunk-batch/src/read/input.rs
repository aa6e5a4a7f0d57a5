//! Reads as much of a file as its verdict needs.

use std::io::{self, Read};

use luachunk::{Chunk, Error};

use crate::reading::Reading;

/// Most chunks fit in this, and nearly all other files show in it that they are none.
const FIRST_BLOCK: usize = 64 << 10;

/// What to do with the bytes after a chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tail {
    /// Leave them unread.
    Ignore,
    /// Count them. A pipe has to be drained to tell.
    Count,
    /// Read them into memory.
    Keep,
}

/// A stream and the part of it that has been read.
pub(crate) struct Input<'i> {
    stream: &'i mut dyn Read,
    /// Known from the start for a file, and for anything else once it ends.
    size: Option<u64>,
    /// It stays initialised from one file to the next, so only `filled` bytes are this file's.
    buffer: &'i mut Vec<u8>,
    filled: usize,
}

/// The bytes that were read, what the parser made of them, and how many more there are.
pub(crate) type Parsed<'p> = (&'p [u8], Result<&'p Chunk<'p>, Error>, Option<u64>);

impl<'i> Input<'i> {
    pub(crate) fn new(
        stream: &'i mut dyn Read,
        size: Option<u64>,
        buffer: &'i mut Vec<u8>,
    ) -> Self {
        Self { stream, size, buffer, filled: 0 }
    }

    pub(crate) fn size(&self) -> Option<u64> {
        self.size
    }

    /// What has been read so far.
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.buffer[..self.filled]
    }

    /// All of the input, from its start.
    pub(crate) fn reader(&mut self) -> impl Read {
        self.buffer[..self.filled].chain(&mut *self.stream)
    }

    /// Reads on while the verdict could still change, and gives it to `work`.
    pub(crate) fn parse<T>(
        &mut self,
        reading: &Reading,
        tail: Tail,
        work: impl FnOnce(Parsed<'_>) -> T,
    ) -> io::Result<T> {
        // One block more than the limit lets the library see that a chunk passes it.
        let most = reading.limits().max_size().saturating_add(FIRST_BLOCK);
        let mut wanted = FIRST_BLOCK;
        loop {
            self.fill(wanted)?;
            let bytes = &self.buffer[..self.filled];
            let mut unread = self.size.map(|size| size - self.filled as u64);
            match reading.options().parse(bytes) {
                Ok(_) if tail == Tail::Keep && unread != Some(0) => wanted = usize::MAX,
                Ok(ref chunk) => {
                    if tail == Tail::Count && unread.is_none() {
                        unread = Some(io::copy(self.stream, &mut io::sink())?);
                    }
                    return Ok(work((bytes, Ok(chunk), unread)));
                }
                Err(error) => {
                    let may_follow = |needed| self.size.is_none_or(|size| needed <= size);
                    let goes_on = self.filled < most && unread != Some(0);
                    if !(goes_on && error.needed_len().is_some_and(may_follow)) {
                        return Ok(work((bytes, Err(error), unread)));
                    }
                    wanted = self.filled.saturating_mul(8).min(most);
                }
            }
        }
    }

    /// Reads until there are `wanted` bytes or the input ends. A file may end before its size.
    fn fill(&mut self, wanted: usize) -> io::Result<()> {
        let wanted = self.size.map_or(wanted, |size| size.min(wanted as u64) as usize);
        while self.filled < wanted {
            // A pipe may end at any time, so the buffer grows only as it fills.
            if self.filled == self.buffer.len() {
                let length = if self.size.is_some() { wanted } else { wanted.min(2 * self.filled) };
                let length = length.max(FIRST_BLOCK);
                self.buffer.try_reserve_exact(length - self.filled)?;
                self.buffer.resize(length, 0);
            }
            let end = wanted.min(self.buffer.len());
            match self.stream.read(&mut self.buffer[self.filled..end]) {
                Ok(0) => {
                    self.size = Some(self.filled as u64);
                    break;
                }
                Ok(count) => self.filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}
