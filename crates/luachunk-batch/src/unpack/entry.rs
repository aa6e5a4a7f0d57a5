//! An entry of any archive, and the reader of its data.

use std::io::{self, BufReader, Read};

use flate2::Crc;
use flate2::bufread::{DeflateDecoder, ZlibDecoder};

use crate::input::Window;
use crate::wrapper::Fault;

/// Takes each entry: its name, the offset of its header, and its data or why that cannot be found.
pub(super) type OnEntry<'e, 'w> =
    &'e mut dyn FnMut(&[u8], u64, Result<Packed<'w>, Fault>) -> io::Result<()>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    Stored,
    Deflate,
    Zlib,
}

pub(super) struct Packed<'w> {
    pub data: Window<'w>,
    pub method: Method,
    /// When unpacked, as the archive says.
    pub size: u64,
    pub checksum: Option<u32>,
    /// Why the header says that it cannot be read. Packers set such flags falsely, since Android
    /// ignores them, so this counts only if the data then fails its checks.
    pub doubt: Option<Fault>,
}

impl<'w> Packed<'w> {
    pub(super) fn new(data: Window<'w>, method: Method, size: u64) -> Self {
        Self { data, method, size, checksum: None, doubt: None }
    }

    /// `offset` is that of the entry, for messages.
    pub(super) fn reader(&self, offset: u64) -> Checked<'w> {
        let buffered = || BufReader::new(self.data);
        let stream: Box<dyn Read> = match self.method {
            Method::Stored => Box::new(self.data),
            Method::Deflate => Box::new(DeflateDecoder::new(buffered())),
            Method::Zlib => Box::new(ZlibDecoder::new(buffered())),
        };
        Checked { stream, offset, left: self.size, expected: self.checksum, found: Crc::new() }
    }
}

/// Fails unless the data has just the size and the checksum that its archive says.
pub(super) struct Checked<'w> {
    stream: Box<dyn Read + 'w>,
    offset: u64,
    left: u64,
    expected: Option<u32>,
    found: Crc,
}

impl Checked<'_> {
    fn fault(&self, how: &str) -> Fault {
        Fault::broken(self.offset, "the entry", how)
    }

    fn read_unchecked(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.stream.read(buffer).map_err(|error| self.fault("does not inflate").or_cause(error))
    }
}

impl Read for Checked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = self.left.min(buffer.len() as u64) as usize;
        let count = if wanted > 0 { self.read_unchecked(&mut buffer[..wanted])? } else { 0 };
        if count == 0 && wanted > 0 {
            return Err(self.fault("is shorter than it says").into());
        }
        self.found.update(&buffer[..count]);
        self.left -= count as u64;
        // The caller knows the size, and will not ask again to see the end.
        if self.left == 0 {
            if self.read_unchecked(&mut [0])? > 0 {
                return Err(self.fault("is longer than it says").into());
            }
            if self.expected.is_some_and(|expected| expected != self.found.sum()) {
                return Err(self.fault("does not match its checksum").into());
            }
        }
        Ok(count)
    }
}
