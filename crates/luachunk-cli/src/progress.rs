//! The progress bar, on standard error if that is a terminal.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

/// How often the bar changes. A run that is shorter shows none.
pub(crate) const PERIOD: Duration = Duration::from_millis(100);

#[derive(Debug)]
pub(crate) struct Progress {
    is_on: bool,
    started: Instant,
    changed: Instant,
    line: String,
    is_drawn: bool,
}

impl Progress {
    pub(crate) fn new(is_wanted: bool) -> Self {
        let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        let is_on = is_wanted && !is_dumb && io::stderr().is_terminal();
        let now = Instant::now();
        Self { is_on, started: now, changed: now, line: String::new(), is_drawn: false }
    }

    pub(crate) fn is_on(&self) -> bool {
        self.is_on
    }

    pub(crate) fn show(&mut self, (done, found): (u64, u64)) {
        /// Narrow enough not to wrap, which would leave old bars behind.
        const WIDTH: usize = 30;
        if self.is_on && self.changed.elapsed() >= PERIOD {
            self.changed = Instant::now();
            let full = (done.min(found) * WIDTH as u64 / found.max(1)) as usize;
            let (bar, rest) = ("█".repeat(full), "░".repeat(WIDTH - full));
            self.line =
                format!("\r{bar}{rest} {done}/{found}, {}s", self.started.elapsed().as_secs());
            self.is_drawn = false;
        }
        if !self.is_drawn && !self.line.is_empty() {
            self.is_drawn = io::stderr().write_all(self.line.as_bytes()).is_ok();
        }
    }

    /// Makes room for other output.
    pub(crate) fn clear(&mut self) {
        if std::mem::take(&mut self.is_drawn) {
            _ = write!(io::stderr(), "\r{}\r", " ".repeat(self.line.chars().count()));
        }
    }
}
