//! Reads as much of a file as its verdict needs.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use luachunk::{Chunk, Error};

use crate::reading::Reading;

/// Most chunks fit in this, and nearly all other files show in it that they are none.
const FIRST_BLOCK: usize = 64 << 10;

/// A file, a pipe or standard input.
#[derive(Debug)]
pub(crate) enum Stream {
    File(File),
    Stdin(io::Stdin),
}

impl Stream {
    /// Opens `path`, and gives its size if it has one.
    pub(crate) fn open(path: &Path) -> io::Result<(Self, Option<u64>)> {
        if path.as_os_str() == "-" {
            return Ok((Self::Stdin(io::stdin()), None));
        }
        let (file, metadata) = open_without_waiting(path)?;
        // Files under /proc claim to be empty.
        let size = Some(metadata.len()).filter(|&size| metadata.is_file() && size > 0);
        Ok((Self::File(file), size))
    }

    /// Moves to `offset`, which is 0 for anything but a regular file.
    pub(crate) fn skip_to(&mut self, offset: u64) -> io::Result<()> {
        match self {
            Self::File(file) if offset > 0 => file.seek(SeekFrom::Start(offset)).map(drop),
            _ => Ok(()),
        }
    }
}

/// A plain `open` of a FIFO that nobody writes to would never return.
#[cfg(unix)]
fn open_without_waiting(path: &Path) -> io::Result<(File, std::fs::Metadata)> {
    use rustix::fs::{Mode, OFlags};
    let flags = OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NOCTTY | OFlags::NONBLOCK;
    let file = File::from(rustix::fs::open(path, flags, Mode::empty())?);
    let metadata = file.metadata()?;
    if !metadata.is_file() {
        rustix::fs::fcntl_setfl(&file, OFlags::empty())?;
    }
    Ok((file, metadata))
}

#[cfg(not(unix))]
fn open_without_waiting(path: &Path) -> io::Result<(File, std::fs::Metadata)> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    Ok((file, metadata))
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.read(buffer),
            Self::Stdin(stdin) => stdin.read(buffer),
        }
    }
}

/// What follows the part of an input that was read.
#[derive(Debug)]
pub(crate) struct Unread<'s> {
    stream: &'s mut Stream,
    length: Option<u64>,
}

impl Unread<'_> {
    /// The number of bytes. A pipe has to be drained to tell.
    pub(crate) fn count(self) -> io::Result<u64> {
        self.length.map_or_else(|| io::copy(self.stream, &mut io::sink()), Ok)
    }
}

/// A stream and the part of it that has been read.
#[derive(Debug)]
pub(crate) struct Input<'b> {
    stream: Stream,
    /// Known from the start for a file, and for anything else once it ends.
    size: Option<u64>,
    /// It stays initialised from one file to the next, so only `filled` bytes are this file's.
    buffer: &'b mut Vec<u8>,
    filled: usize,
}

impl<'b> Input<'b> {
    pub(crate) fn open(path: &Path, buffer: &'b mut Vec<u8>) -> io::Result<Self> {
        let (stream, size) = Stream::open(path)?;
        Ok(Self { stream, size, buffer, filled: 0 })
    }

    pub(crate) fn bytes_read(&self) -> u64 {
        self.filled as u64
    }

    /// Reads on while the verdict could still change, and gives it to `work`, with the rest of
    /// the input.
    pub(crate) fn parse<T>(
        &mut self,
        reading: &Reading,
        work: impl FnOnce(Result<&Chunk<'_>, Error>, Unread<'_>) -> T,
    ) -> io::Result<T> {
        // One block more than the limit lets the library see that a chunk passes it.
        let most = reading.limits().max_size().saturating_add(FIRST_BLOCK);
        let mut wanted = FIRST_BLOCK;
        loop {
            self.fill(wanted)?;
            let length = self.size.map(|size| size - self.filled as u64);
            let unread = Unread { stream: &mut self.stream, length };
            let error = match reading.options().parse(&self.buffer[..self.filled]) {
                Ok(ref chunk) => return Ok(work(Ok(chunk), unread)),
                Err(error) => error,
            };
            match error.needed_len() {
                Some(needed)
                    if self.size.is_none_or(|size| needed <= size) && self.filled < most =>
                {
                    wanted = self.filled.saturating_mul(8).min(most);
                }
                _ => return Ok(work(Err(error), unread)),
            }
        }
    }

    /// The whole input.
    pub(crate) fn read_to_end(&mut self) -> io::Result<&[u8]> {
        while self.size != Some(self.filled as u64) {
            self.fill(self.filled.saturating_mul(2).max(FIRST_BLOCK))?;
        }
        Ok(&self.buffer[..self.filled])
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
