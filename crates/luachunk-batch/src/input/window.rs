//! Bytes that can be read at any offset, as an archive's must be.

use std::fs::File;
use std::io::{self, Read};

use rawzip::ReaderAt;

/// A range of a file or a buffer. Reading it as a stream moves its start.
#[derive(Clone, Copy)]
pub(crate) struct Window<'w> {
    whole: Whole<'w>,
    start: u64,
    length: u64,
}

#[derive(Clone, Copy)]
enum Whole<'w> {
    File(&'w File),
    Bytes(&'w [u8]),
}

impl<'w> Window<'w> {
    pub(super) fn of_file(file: &'w File, length: u64) -> Self {
        Self { whole: Whole::File(file), start: 0, length }
    }

    pub(super) fn of_bytes(bytes: &'w [u8]) -> Self {
        Self { whole: Whole::Bytes(bytes), start: 0, length: bytes.len() as u64 }
    }

    pub(crate) fn len(self) -> u64 {
        self.length
    }

    /// A part, if all of it lies inside.
    pub(crate) fn part(self, offset: u64, length: u64) -> Option<Self> {
        (offset.checked_add(length)? <= self.length).then(|| Self {
            start: self.start + offset,
            length,
            ..self
        })
    }

    /// Some little-endian numbers, if all of them lie inside.
    pub(crate) fn words<const N: usize>(self, offset: u64) -> io::Result<Option<[u32; N]>> {
        let Some(mut part) = self.part(offset, 4 * N as u64) else { return Ok(None) };
        let mut words = [[0; 4]; N];
        part.read_exact(words.as_flattened_mut())?;
        Ok(Some(words.map(u32::from_le_bytes)))
    }
}

impl ReaderAt for Window<'_> {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let wanted = self.length.saturating_sub(offset).min(buffer.len() as u64) as usize;
        match self.whole {
            _ if wanted == 0 => Ok(0),
            Whole::File(file) => read_file_at(file, &mut buffer[..wanted], self.start + offset),
            Whole::Bytes(bytes) => bytes.read_at(&mut buffer[..wanted], self.start + offset),
        }
    }
}

impl Read for Window<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.read_at(buffer, 0)?;
        (self.start, self.length) = (self.start + count as u64, self.length - count as u64);
        Ok(count)
    }
}

#[cfg(unix)]
fn read_file_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    std::os::unix::fs::FileExt::read_at(file, buffer, offset)
}

/// The file is also read as a stream, which must keep its place.
#[cfg(not(unix))]
fn read_file_at(mut file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    use std::io::{Seek, SeekFrom};
    let place = file.stream_position()?;
    let count = file.seek(SeekFrom::Start(offset)).and_then(|_| file.read(buffer));
    file.seek(SeekFrom::Start(place)).and(count)
}
