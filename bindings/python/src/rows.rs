//! A batch's JSON Lines, as an iterator of dicts.

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use luachunk_batch::{Event, Run};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use crate::errors;
use crate::json::Decoder;
use crate::records::Summary;

/// How long Ctrl-C can go unnoticed.
const HEARTBEAT: Duration = Duration::from_millis(50);

/// The rows of a batch that is under way. Its threads work only a little ahead of the iterator,
/// and stop when it is closed or dropped, or raises an exception.
#[pyclass(module = "luachunk")]
pub(crate) struct Rows {
    /// The lock is never taken. It is there because a class must be `Sync`.
    run: Mutex<Option<Run<Vec<u8>>>>,
    summary: luachunk_batch::Summary,
    decoder: Decoder,
    text: Vec<u8>,
    /// Where the next row starts in `text`, and where the last whole one ends.
    start: usize,
    end: usize,
}

impl Rows {
    pub(crate) fn new(py: Python<'_>, run: Run<Vec<u8>>) -> Self {
        let run = Mutex::new(Some(run.with_heartbeat(HEARTBEAT)));
        Self {
            run,
            summary: Default::default(),
            decoder: Decoder::new(py),
            text: Vec::new(),
            start: 0,
            end: 0,
        }
    }

    fn run(&mut self) -> &mut Option<Run<Vec<u8>>> {
        self.run.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&mut self, block: Vec<u8>) {
        self.end = memchr::memrchr(b'\n', &block).map_or(0, |last| self.text.len() + last + 1);
        if self.text.is_empty() {
            self.text = block;
        } else {
            self.text.extend(block);
        }
    }

    fn next_row<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyDict>>> {
        loop {
            if self.start < self.end {
                let row;
                (row, self.start) = self.decoder.decode(py, &self.text, self.start)?;
                return Ok(Some(row));
            }
            self.text.drain(..self.end);
            (self.start, self.end, self.decoder) = (0, 0, Decoder::new(py));
            let Some(run) = self.run() else { return Ok(None) };
            match py.detach(|| run.next()) {
                Some(Event::Item(block)) => self.take(block),
                Some(Event::Warning(warning)) => errors::warn(py, &warning)?,
                Some(_) => {}
                None => {
                    let run = self.run().take();
                    self.summary = py.detach(|| run.map(Run::finish)).unwrap_or_default();
                }
            }
            py.check_signals()?;
        }
    }
}

#[pymethods]
impl Rows {
    fn __iter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyDict>>> {
        self.next_row(py).inspect_err(|_| self.close())
    }

    /// Stops the threads, without waiting for them. No more rows come.
    fn close(&mut self) {
        if let Some(run) = self.run().take() {
            self.summary = run.summary().clone();
        }
        (self.text, self.start, self.end) = Default::default();
    }

    /// The totals so far. They are complete once the last row has been taken.
    #[getter]
    fn summary(&mut self, py: Python<'_>) -> PyResult<Summary> {
        match self.run() {
            Some(run) => Summary::new(py, run.summary()),
            None => Summary::new(py, &self.summary),
        }
    }

    fn __enter__(this: Bound<'_, Self>) -> Bound<'_, Self> {
        this
    }

    #[pyo3(signature = (*_exception))]
    fn __exit__(&mut self, _exception: &Bound<'_, PyTuple>) {
        self.close();
    }

    fn __repr__(&mut self) -> String {
        match self.run().as_ref().map(Run::progress) {
            Some((done, found)) => format!("<Rows: {done} of {found} files found so far are read>"),
            None => "<Rows: ended>".into(),
        }
    }
}
