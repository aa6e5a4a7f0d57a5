//! Carving input that does not fit in memory.

use std::io::{self, Read};
use std::vec::Vec;

use super::attempt::Hit;
use super::carver::Carver;
use super::search::{Search, Spellings, Step};
use crate::detect::signed_format;
use crate::{Chunk, Format};

/// The least that is read at a time.
const BLOCK: usize = 128 << 10;
/// The kernel copies faster in large reads, but a block and its source should fit a cache of 1 MiB.
const LARGE_BLOCK: usize = 384 << 10;
/// A shorter input does not repay the fresh memory for a large block.
const LONG_INPUT: u64 = 8 << 20;

/// A chunk found in a stream.
#[derive(Clone, Copy, Debug)]
pub struct Carved<'c> {
    chunk: &'c Chunk<'c>,
    bytes: &'c [u8],
    offset: u64,
    size: usize,
    is_escaped: bool,
}

impl<'c> Carved<'c> {
    /// The chunk. Its own offsets count from its first byte, and its `trailing` means nothing.
    pub fn chunk(&self) -> &'c Chunk<'c> {
        self.chunk
    }

    /// The chunk as a file of its own would hold it: with escapes undone, but still masked if it is
    /// Xiaomi's.
    pub fn bytes(&self) -> &'c [u8] {
        self.bytes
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
    /// It usually holds under a MiB, and at worst, or when it searches for Luau, one and a half
    /// times the size limit. It stops at the first error of `stream` or `found`.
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
        mut stream: impl Read,
        end: u64,
        mut found: impl FnMut(Carved<'_>) -> io::Result<()>,
    ) -> io::Result<u64> {
        self.carve_stream_in(&mut Vec::new(), &mut stream, end, &mut found)
    }

    /// Like [`carve_stream_until`](Self::carve_stream_until), and reads into `buffer`, whatever that
    /// holds. A thread that keeps one from input to input is spared allocating and clearing it.
    #[doc(hidden)]
    pub fn carve_stream_in(
        &self,
        buffer: &mut Vec<u8>,
        stream: &mut dyn Read,
        end: u64,
        found: &mut dyn FnMut(Carved<'_>) -> io::Result<()>,
    ) -> io::Result<u64> {
        let spellings = Spellings { plain: true, masked: true, escaped: self.escaped };
        let mut search = Search::new(self.wanted, spellings);
        let mut window = Buffer { stream, bytes: buffer, filled: 0, base: 0, goes_on: true };
        loop {
            let (base, bytes) = (window.base, &window.bytes[..window.filled]);
            let (keep, needed) = match search.step(bytes, Some(window.goes_on), end - base) {
                Step::Found(at, hit) => {
                    self.report(&hit, &bytes[at..], base, at, found)?;
                    continue;
                }
                Step::Starved { keep, needed } => (keep, needed),
                Step::Done => return Ok(end.min(base + window.filled as u64)),
            };
            search.rebase(window.extend(keep, needed, self.wanted.limits().max_size())?);
        }
    }

    /// `rest` is the window from `at` on, and `base` where the window starts.
    fn report(
        &self,
        hit: &Hit<'_>,
        rest: &[u8],
        base: u64,
        at: usize,
        found: &mut dyn FnMut(Carved<'_>) -> io::Result<()>,
    ) -> io::Result<()> {
        let (unmasked, copy);
        let read = |readable| {
            let format = signed_format(readable).unwrap_or(Format::Luau);
            self.wanted
                .read(format, readable, &self.wanted.settings(0, usize::MAX))
                .map_err(io::Error::other)
        };
        let (chunk, bytes, at, size) = match hit {
            Hit::Plain(chunk) => (&**chunk, chunk.bytes(), at, chunk.bytes().len()),
            Hit::Unmasked(readable) => {
                copy = read(readable)?;
                (&*copy, &rest[..readable.len()], at, readable.len())
            }
            Hit::Escaped(escaped) => {
                unmasked = self.wanted.options.unmask(&escaped.bytes);
                copy = read(&unmasked)?;
                (&*copy, &escaped.bytes[..], escaped.offset, escaped.size)
            }
        };
        let is_escaped = matches!(hit, Hit::Escaped(_));
        found(Carved { chunk, bytes, offset: base + at as u64, size, is_escaped })
    }
}

/// A window on a stream.
struct Buffer<'r> {
    stream: &'r mut dyn Read,
    bytes: &'r mut Vec<u8>,
    filled: usize,
    /// Where the window starts in the stream.
    base: u64,
    goes_on: bool,
}

impl Buffer<'_> {
    /// Reads on to `needed` at least. It may drop the bytes before `keep`, and gives their number.
    fn extend(&mut self, keep: usize, needed: usize, max_size: usize) -> io::Result<usize> {
        // Doubling what is kept makes the repeated parses of one large chunk linear in all.
        let kept = self.filled - keep;
        let mut end = needed.max(keep + (2 * kept).min(max_size)).max(self.filled + BLOCK);
        // Moving costs no more than the bytes dropped, or happens once in half a size limit.
        let dropped = if kept <= keep || keep >= max_size / 2 { self.in_step(keep) } else { 0 };
        if dropped > 0 {
            self.bytes.copy_within(dropped..self.filled, 0);
            (self.filled, end) = (self.filled - dropped, end - dropped);
            self.base += dropped as u64;
        }
        while self.filled < end && self.goes_on {
            // Growing block by block takes no memory on the word of a false start.
            let is_long = self.base + self.filled as u64 >= LONG_INPUT;
            let room = if is_long { LARGE_BLOCK } else { self.bytes.len().min(LARGE_BLOCK) };
            let stop = end.max(room).min(self.filled + LARGE_BLOCK);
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

    /// The last start up to `at` that leaves each byte at the same place in a page of the buffer as in
    /// one of the file. Other places can slow the kernel's copy by a quarter.
    fn in_step(&self, at: usize) -> usize {
        const PAGE: usize = 4096;
        let in_stream = (self.base as usize).wrapping_add(at);
        at.saturating_sub(in_stream.wrapping_sub(self.bytes.as_ptr().addr()) % PAGE)
    }
}
