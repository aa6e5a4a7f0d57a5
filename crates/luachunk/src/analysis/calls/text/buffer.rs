//! Text is made of many short pieces, and a formatter costs as much for each as for a long one.

use core::fmt::{self, Write};

const SIZE: usize = 128;

/// Gathers ASCII for a formatter.
pub(in crate::analysis) struct Buffer<'w> {
    bytes: [u8; SIZE],
    length: usize,
    flushed: usize,
    /// How much has been put, since its user last reset this.
    pub written: usize,
    result: fmt::Result,
    out: &'w mut dyn Write,
}

impl<'w> Buffer<'w> {
    #[inline]
    pub(crate) fn fill(out: &'w mut dyn Write, fill: impl FnOnce(&mut Self)) -> fmt::Result {
        let mut buffer =
            Self { bytes: [0; SIZE], length: 0, flushed: 0, written: 0, result: Ok(()), out };
        fill(&mut buffer);
        buffer.flush(&[]);
        buffer.result
    }

    #[inline]
    pub(crate) fn put(&mut self, ascii: impl AsRef<[u8]>) {
        let ascii = ascii.as_ref();
        self.written += ascii.len();
        match self.bytes.get_mut(self.length..self.length + ascii.len()) {
            Some(room) => {
                room.copy_from_slice(ascii);
                self.length += ascii.len();
            }
            None => self.flush(ascii),
        }
    }

    /// How much has been put in all.
    pub(crate) fn position(&self) -> usize {
        self.flushed + self.length
    }

    pub(crate) fn format(&mut self, text: fmt::Arguments<'_>) {
        self.result = self.write_fmt(text).and(self.result);
    }

    pub(crate) fn number(&mut self, number: u64) {
        match number {
            0..10 => self.put([b'0' + number as u8]),
            _ => self.format(format_args!("{number}")),
        }
    }

    fn flush(&mut self, more: &[u8]) {
        for ascii in [&self.bytes[..self.length], more].into_iter().filter(|it| !it.is_empty()) {
            let text = str::from_utf8(ascii).map_err(|_| fmt::Error);
            self.result = self.result.and_then(|()| self.out.write_str(text?));
        }
        (self.flushed, self.length) = (self.position() + more.len(), 0);
    }
}

impl Write for Buffer<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.put(text);
        Ok(())
    }
}
