//! Reads as much of a file as its verdict needs.

use std::io::{self, Read};

use luachunk::{Chunk, Error};

use super::window::Window;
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
    /// The same bytes, if they can be read in place.
    window: Option<Window<'i>>,
    /// It stays initialised from one file to the next, so only `filled` bytes are this file's.
    buffer: &'i mut Vec<u8>,
    filled: usize,
    first_block: usize,
}

/// The bytes that were read, unmasked, what the parser made of them, and how many more there are.
pub(crate) type Parsed<'p> = (&'p [u8], Result<&'p Chunk<'p>, Error>, Option<u64>);

impl<'i> Input<'i> {
    pub(crate) fn new(
        stream: &'i mut dyn Read,
        size: Option<u64>,
        window: Option<Window<'i>>,
        buffer: &'i mut Vec<u8>,
    ) -> Self {
        Self { stream, size, window, buffer, filled: 0, first_block: FIRST_BLOCK }
    }

    /// For a member, whose bytes are dear to inflate and cheap to ask for again.
    pub(crate) fn with_small_start(self) -> Self {
        Self { first_block: FIRST_BLOCK / 8, ..self }
    }

    pub(crate) fn size(&self) -> Option<u64> {
        self.size
    }

    /// What has been read so far.
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.buffer[..self.filled]
    }

    /// Whether that is all of it.
    pub(crate) fn is_whole(&self) -> bool {
        self.size == Some(self.filled as u64)
    }

    /// Reads the first block.
    pub(crate) fn head(&mut self) -> io::Result<&[u8]> {
        self.fill(self.first_block).map(|()| self.bytes())
    }

    /// Reads all of it, unless it has more than `most` bytes.
    pub(crate) fn whole(&mut self, most: u64) -> io::Result<Option<&[u8]>> {
        if self.size.is_none_or(|size| size <= most) {
            self.fill(usize::try_from(most + 1).unwrap_or(usize::MAX))?;
        }
        Ok(self.is_whole().then(|| self.bytes()))
    }

    /// All of it for reading at any offset, and how much memory that takes, at most `most`.
    pub(crate) fn window(&mut self, most: u64) -> io::Result<Option<(Window<'_>, usize)>> {
        match self.window {
            Some(window) => Ok(Some((window, 0))),
            None => Ok(self.whole(most)?.map(|bytes| (Window::of_bytes(bytes), bytes.len()))),
        }
    }

    /// All of the input, from its start.
    pub(crate) fn reader(&mut self) -> impl Read {
        self.buffer[..self.filled].chain(&mut *self.stream)
    }

    /// Reads on while the verdict could still change, and gives it to `work`.
    pub(crate) fn parse(
        &mut self,
        reading: &Reading,
        tail: Tail,
        work: &mut dyn FnMut(Parsed<'_>),
    ) -> io::Result<()> {
        // One block more than the limit lets the library see that a chunk passes it.
        let most = reading.limits().max_size().saturating_add(FIRST_BLOCK);
        let (options, mut wanted) = (reading.options(), self.first_block);
        loop {
            self.fill(wanted)?;
            let bytes = &*options.unmask(&self.buffer[..self.filled]);
            let mut unread = self.size.map(|size| size - self.filled as u64);
            let goes_on = self.filled < most && unread != Some(0);
            let more = self.filled.saturating_mul(8).min(most);
            let may_come = |needed: Option<u64>| {
                goes_on && needed.is_some_and(|needed| self.size.is_none_or(|size| needed <= size))
            };
            match options.parse(bytes) {
                Ok(ref chunk) if may_come(chunk.needed_len()) => wanted = more,
                Err(error) if may_come(error.needed_len()) => wanted = more,
                Ok(_) if tail == Tail::Keep && unread != Some(0) => wanted = usize::MAX,
                Ok(ref chunk) => {
                    if tail == Tail::Count && unread.is_none() {
                        unread = Some(io::copy(self.stream, &mut io::sink())?);
                    }
                    work((bytes, Ok(chunk), unread));
                    return Ok(());
                }
                Err(error) => {
                    work((bytes, Err(error), unread));
                    return Ok(());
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
