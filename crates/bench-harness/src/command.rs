//! Times whole commands, and measures their peak memory with GNU `time`.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

use conformance::{files, process};

/// The options of every benchmark of the `luachunk` command.
#[derive(Debug, clap::Args)]
pub struct Options {
    /// Time this `luachunk` program instead of building one.
    #[arg(long, value_name = "FILE")]
    program: Option<PathBuf>,
    /// Take the best of this many runs.
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    pub(crate) runs: u32,
}

impl Options {
    pub(crate) fn luachunk(&self) -> Result<Line> {
        let program =
            self.program.clone().map_or_else(|| crate::build::release("luachunk-cli"), Ok);
        Ok(Line::new(program?))
    }
}

/// A command line that can be run many times.
#[derive(Clone, Debug)]
pub(crate) struct Line(Vec<OsString>);

/// What running a command cost.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    pub(crate) seconds: f64,
    pub(crate) peak_mib: f64,
}

impl Line {
    pub(crate) fn new(program: impl Into<OsString>) -> Self {
        Self(vec![program.into()])
    }

    /// This line with more arguments.
    pub(crate) fn with(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        let arguments = arguments.into_iter().map(|argument| argument.as_ref().into());
        Self(self.0.iter().cloned().chain(arguments).collect())
    }

    /// This line with at most 512 MiB of data and 20 seconds of processor time.
    pub(crate) fn capped(&self) -> Self {
        self.under(&Self::new("prlimit").with(["--data=536870912", "--cpu=20", "--core=0"]))
    }

    /// This line with another program in place of `program`, which has no arguments.
    pub(crate) fn replacing(&self, program: &Self, other: &OsStr) -> Self {
        let replace =
            |word: &OsString| if *word == program.0[0] { other.into() } else { word.clone() };
        Self(self.0.iter().map(replace).collect())
    }

    fn under(&self, wrapper: &Self) -> Self {
        wrapper.with(&self.0)
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.0[0]);
        command.args(&self.0[1..]);
        command
    }

    pub(crate) fn output(&self) -> Result<Vec<u8>> {
        process::run(&mut self.command())
    }

    /// How many bytes it prints.
    pub(crate) fn output_size(&self) -> Result<u64> {
        let mut child = self.command().stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
        let size = io::copy(&mut child.stdout.take().context("no pipe")?, &mut io::sink())?;
        let status = child.wait()?;
        ensure!(status.success(), "it ended with {status}");
        Ok(size)
    }

    /// The rows of a command that prints JSON Lines.
    pub(crate) fn rows(&self) -> Result<Vec<serde_json::Value>> {
        let output = self.output()?;
        Ok(serde_json::Deserializer::from_slice(&output).into_iter().collect::<Result<_, _>>()?)
    }

    fn seconds(&self) -> Result<f64> {
        let start = Instant::now();
        process::run(self.command().stdout(Stdio::null()))?;
        Ok(start.elapsed().as_secs_f64())
    }

    /// A child that this process starts would inherit its peak, so a small parent measures it.
    fn peak_mib(&self) -> Result<f64> {
        let report = files::cache().join(format!("peak-{}", std::process::id()));
        let outcome =
            self.under(&Self::new("time").with(["-f", "%M", "-o"]).with([&report])).seconds();
        let text = files::read_text(&report);
        std::fs::remove_file(report).ok();
        outcome?;
        Ok(text?.trim().parse::<f64>().context("`time` is not GNU time")? / 1024.0)
    }
}

/// The best time and the peak memory of each line, with its output discarded. The lines take
/// turns, so that a slow spell of the machine falls on all of them.
pub(crate) fn measure<const N: usize>(lines: [&Line; N], runs: u32) -> Result<[Cost; N]> {
    let mut costs = [Cost { seconds: f64::INFINITY, peak_mib: 0.0 }; N];
    for (cost, line) in costs.iter_mut().zip(lines) {
        cost.peak_mib = line.peak_mib()?;
    }
    for _ in 0..runs {
        for (cost, line) in costs.iter_mut().zip(lines) {
            cost.seconds = cost.seconds.min(line.seconds()?);
        }
    }
    Ok(costs)
}
