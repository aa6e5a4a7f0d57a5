//! Where a worker writes its rows.

use std::fmt::Display;
use std::io::{self, Write};
use std::mem;
use std::path::Path;

use crossbeam_channel::Sender;

use super::Summary;
use crate::exit::Exit;
use crate::text::Shown;

const BLOCK: usize = 64 << 10;

#[derive(Debug)]
pub(super) enum Message {
    Rows(Vec<u8>),
    Warning(String),
    Done(Summary),
}

/// The output of one run of files. A write fails only once the printer has stopped.
#[derive(Debug)]
pub(crate) struct Output {
    rows: Vec<u8>,
    printer: Sender<Message>,
    pub summary: Summary,
}

impl Output {
    pub(super) fn new(printer: Sender<Message>) -> Self {
        Self { rows: Vec::new(), printer, summary: Summary::default() }
    }

    /// Says something about a file on standard error, in its turn.
    pub(crate) fn warn(&mut self, path: &Path, message: impl Display) -> io::Result<()> {
        self.flush()?;
        self.send(Message::Warning(format!("{}: {message}", Shown::path(path))))
    }

    /// Makes the batch end with this status, or a worse one.
    pub(crate) fn fail(&mut self, exit: Exit) {
        self.summary.exit = self.summary.exit.max(exit);
    }

    pub(super) fn finish(mut self) -> io::Result<()> {
        self.flush()?;
        let summary = mem::take(&mut self.summary);
        self.send(Message::Done(summary))
    }

    fn send(&self, message: Message) -> io::Result<()> {
        self.printer.send(message).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }
}

impl Write for Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.rows.extend_from_slice(bytes);
        if self.rows.len() >= BLOCK { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        let rows = mem::take(&mut self.rows);
        if rows.is_empty() { Ok(()) } else { self.send(Message::Rows(rows)) }
    }
}
