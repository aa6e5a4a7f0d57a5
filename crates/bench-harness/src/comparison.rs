//! A table of luachunk's commands, each against another program on the same input.

use std::path::PathBuf;

use anyhow::Result;

use crate::command::{self, Line};
use crate::table;

/// The options of the benchmarks that print such a table.
#[derive(Debug, clap::Args)]
#[group(id = "comparison")]
pub struct Options {
    #[command(flatten)]
    timing: command::Options,
    /// Compare with this other build of `luachunk`, in place of the usual program.
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,
}

pub(crate) struct Comparisons<'o> {
    options: &'o Options,
    luachunk: Line,
    rows: Vec<Vec<String>>,
}

impl<'o> Comparisons<'o> {
    pub(crate) fn new(options: &'o Options) -> Result<Self> {
        Ok(Self { options, luachunk: options.timing.luachunk()?, rows: Vec::new() })
    }

    pub(crate) fn luachunk(&self) -> Line {
        self.luachunk.clone()
    }

    /// Times both lines. `labels` name the input and the two.
    pub(crate) fn add(&mut self, mut labels: [&str; 3], [ours, usual]: [&Line; 2]) -> Result<()> {
        let mut theirs = usual.clone();
        if let Some(other) = &self.options.against {
            (theirs, labels[2]) =
                (ours.replacing(&self.luachunk, other.as_ref()), "The other build");
        }
        let [ours, theirs] = command::measure([ours, &theirs], self.options.timing.runs)?;
        let figures = [
            format!("{:.1}", ours.seconds * 1e3),
            format!("{:.1}", theirs.seconds * 1e3),
            format!("{:.2}×", ours.seconds / theirs.seconds),
            format!("{:.1}", ours.peak_mib),
        ];
        self.rows.push(labels.map(String::from).into_iter().chain(figures).collect());
        Ok(())
    }

    pub(crate) fn print(&self) {
        let headings = ["Input", "Command", "Against", "ms", "Its ms", "Time ratio", "Peak MiB"];
        print!("{}", table::markdown(&headings, 3, &self.rows));
    }
}
