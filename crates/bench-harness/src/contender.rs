//! The programs that answer the drivers' `time` command.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::input::Input;
use crate::results::{LUACHUNK, OTHER_BUILD, REFERENCE, RUST_PEERS, STOCK, Workload};
use conformance::reference::Reference;
use conformance::{files, process};

/// A reader that can be timed.
#[derive(Clone, Debug)]
pub(crate) struct Contender {
    pub(crate) name: &'static str,
    program: PathBuf,
    /// Its results are freed off the clock.
    pub(crate) frees_untimed: bool,
    /// Otherwise it only checks the answers.
    pub(crate) is_timed: bool,
    /// What an older build does not know.
    lacks: Vec<Workload>,
}

/// What `time` printed.
#[derive(Clone)]
pub(crate) struct Timing {
    pub(crate) refused: Vec<usize>,
    pub(crate) seconds: f64,
    pub(crate) checksum: u64,
}

impl Contender {
    fn new(name: &'static str, program: PathBuf) -> Self {
        Self { name, program, frees_untimed: false, is_timed: true, lacks: Vec::new() }
    }

    /// This checkout's `bench-timed`, unless `program` is one.
    pub(crate) fn luachunk(program: Option<PathBuf>) -> Result<Self> {
        Ok(Self::new(LUACHUNK, program.map_or_else(|| crate::build::release("bench-timed"), Ok)?))
    }

    pub(crate) fn on_stock_twins(&self) -> Self {
        Self { name: STOCK, ..self.clone() }
    }

    /// Another build of `bench-timed`, which takes part in those of `workloads` that it knows.
    pub(crate) fn other_build(program: PathBuf, workloads: &[Workload]) -> Result<Self> {
        let build = Self::new(OTHER_BUILD, program);
        let try_out =
            |workload| process::run_batch(&mut build.command(workload, 0), &[] as &[PathBuf]);
        try_out(Workload::Parse)?;
        let lacks = workloads.iter().copied().filter(|&workload| try_out(workload).is_err());
        Ok(Self { lacks: lacks.collect(), ..build })
    }

    /// Every Luau version is timed in the newest VM, which is the only optimised one.
    pub(crate) fn reference(reference: Reference) -> Result<Self> {
        let timed = match reference {
            Reference::Luau(_) => Reference::LuauTimed,
            other => other,
        };
        Ok(Self::new(REFERENCE, timed.build()?))
    }

    pub(crate) fn rust_peers() -> Result<[Self; 3]> {
        let mut cargo =
            crate::build::cargo(&files::repository().join("crates/bench-harness/peers/Cargo.toml"));
        cargo.args(["--locked", "--target-dir"]).arg(files::cache().join("build/peers"));
        let program = crate::build::program(cargo.env("RUSTC_BOOTSTRAP", "1"))?;
        Ok(RUST_PEERS.map(|name| Self::new(name, program.clone())))
    }

    /// What this reader runs in the row for `workload`. No other reader verifies or names calls,
    /// so those rows are set against the reference's plain load.
    pub(crate) fn counterpart(&self, workload: Workload) -> Option<Workload> {
        match (self.name, workload) {
            _ if self.lacks.contains(&workload) => None,
            (LUACHUNK | STOCK | OTHER_BUILD, _) | (_, Workload::Parse | Workload::Walk) => {
                Some(workload)
            }
            (_, Workload::WalkFor) => Some(Workload::Walk),
            (REFERENCE, Workload::Strip) => Some(workload),
            (REFERENCE, Workload::Verify | Workload::Calls) => Some(Workload::Parse),
            _ => None,
        }
    }

    /// Only builds of luachunk are given a vendor's own chunks.
    pub(crate) fn chunks<'i>(&self, input: &'i Input) -> &'i [PathBuf] {
        let twins =
            input.stock_twins.as_ref().filter(|_| ![LUACHUNK, OTHER_BUILD].contains(&self.name));
        twins.unwrap_or(&input.chunks)
    }

    fn command(&self, workload: Workload, passes: u32) -> Command {
        let mut command = Command::new(&self.program);
        command.args([
            "time",
            &format!("--workload={}", workload.name()),
            &format!("--passes={passes}"),
        ]);
        command.args(RUST_PEERS.contains(&self.name).then(|| format!("--peer={}", self.name)));
        command.args(self.frees_untimed.then_some("--freeing=untimed"));
        command
    }

    pub(crate) fn time(&self, workload: Workload, passes: u32, input: &Input) -> Result<Timing> {
        let mut command = self.command(workload, passes);
        command.args((input.may_be_masked && self.name != STOCK).then_some("--unmask=yes"));
        let output = String::from_utf8(process::run_batch(&mut command, self.chunks(input))?)?;
        Timing::parse(&output).with_context(|| format!("{} printed {output:?}", self.name))
    }
}

impl Timing {
    fn parse(output: &str) -> Option<Self> {
        let mut lines = output.lines();
        let (seconds, checksum) = lines.next_back()?.split_once(' ')?;
        let refused = lines.map(|line| line.strip_prefix("refused ")?.parse().ok());
        Some(Self {
            refused: refused.collect::<Option<_>>()?,
            seconds: seconds.parse().ok()?,
            checksum: checksum.parse().ok()?,
        })
    }
}
