//! Carving input that does not fit in memory.

use std::io::{self, Read};
use std::vec::Vec;

use super::Carver;
use super::search::{Hit, Search, Step};
use crate::Chunk;

/// Small enough that the search finds each block still in the cache.
const BLOCK: usize = 128 << 10;

/// A chunk found in a stream.
#[derive(Clone, Copy, Debug)]
pub struct Carved<'c> {
    chunk: &'c Chunk<'c>,
    offset: u64,
    size: usize,
    is_escaped: bool,
}

impl<'c> Carved<'c> {
    /// The chunk. Its own offsets count from its first byte, and its `trailing` means nothing.
    pub fn chunk(&self) -> &'c Chunk<'c> {
        self.chunk
    }

    /// Where it starts in the stream.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// How many bytes of the stream it takes.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Whether the stream spells it as a Lua string literal.
    pub fn is_escaped(&self) -> bool {
        self.is_escaped
    }
}

impl Carver<'_> {
    /// Gives `found` each chunk in `stream`, in order, and returns the stream's length.
    ///
    /// It holds a few blocks at a time, and at worst one and a half times the size limit. It stops
    /// at the first error of `stream` or `found`.
    pub fn carve_stream(
        &self,
        stream: impl Read,
        found: impl FnMut(Carved<'_>) -> io::Result<()>,
    ) -> io::Result<u64> {
        self.carve_stream_until(stream, u64::MAX, found)
    }

    /// Like [`carve_stream`](Self::carve_stream), for the chunks that start before `end`. It reads
    /// past `end` only to finish them, so several threads can each take a part of one file.
    pub fn carve_stream_until(
        &self,
        stream: impl Read,
        end: u64,
        mut found: impl FnMut(Carved<'_>) -> io::Result<()>,
    ) -> io::Result<u64> {
        let limits = self.options.settings.limits;
        let mut search = Search::new(*self, true);
        let mut window = Buffer { stream, bytes: Vec::new(), filled: 0, base: 0, goes_on: true };
        loop {
            let base = window.base;
            let mut report = |chunk: &Chunk<'_>, at: usize, size, is_escaped| {
                found(Carved { chunk, offset: base + at as u64, size, is_escaped })
            };
            let (keep, needed) = match search
                .step(&window.bytes[..window.filled], Some(window.goes_on))
            {
                Step::Found(at, _) | Step::Starved { keep: at, .. } if base + at as u64 >= end => {
                    return Ok(end);
                }
                Step::Found(at, Hit::Plain(ref chunk)) => {
                    report(chunk, at, chunk.bytes().len(), false)?;
                    continue;
                }
                Step::Found(_, Hit::Escaped(escaped)) => {
                    let format =
                        crate::detect::signed_format(&escaped.bytes).unwrap_or(crate::Format::Luau);
                    let chunk =
                        self.read(format, &escaped.bytes, 0, limits).map_err(io::Error::other)?;
                    report(&chunk, escaped.offset, escaped.size, true)?;
                    continue;
                }
                Step::Starved { keep, needed } => (keep, needed),
                Step::Done => return Ok(end.min(base + window.filled as u64)),
            };
            search.rebase(window.extend(keep, needed, limits.max_size())?);
        }
    }
}

/// A window on a stream.
struct Buffer<R> {
    stream: R,
    bytes: Vec<u8>,
    filled: usize,
    /// Where the window starts in the stream.
    base: u64,
    goes_on: bool,
}

impl<R: Read> Buffer<R> {
    /// Reads on to `needed` at least. It may drop the bytes before `keep`, and gives their number.
    fn extend(&mut self, keep: usize, needed: usize, max_size: usize) -> io::Result<usize> {
        // Doubling what is kept makes the repeated parses of one large chunk linear in all.
        let kept = self.filled - keep;
        let mut end = needed.max(keep + (2 * kept).min(max_size)).max(self.filled + BLOCK);
        // Moving costs no more than the bytes dropped, or happens once in half a size limit.
        let dropped = if kept <= keep || keep >= max_size / 2 { keep } else { 0 };
        if dropped > 0 {
            self.bytes.copy_within(dropped..self.filled, 0);
            (self.filled, end) = (self.filled - dropped, end - dropped);
            self.base += dropped as u64;
        }
        while self.filled < end && self.goes_on {
            // Growing block by block takes no memory on the word of a false start.
            let stop = end.min(self.filled + 4 * BLOCK);
            if stop > self.bytes.len() {
                self.bytes.try_reserve(stop - self.bytes.len())?;
                self.bytes.resize(stop, 0);
            }
            match self.stream.read(&mut self.bytes[self.filled..stop]) {
                Ok(count) => (self.filled, self.goes_on) = (self.filled + count, count > 0),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(dropped)
    }
}
