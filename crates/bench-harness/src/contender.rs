//! The programs that answer the drivers' `time` command.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use crate::results::{LUACHUNK, REFERENCE, RUST_PEERS, Workload};
use conformance::reference::Reference;
use conformance::{files, process};

/// A reader that can be timed.
#[derive(Clone, Debug)]
pub(crate) struct Contender {
    pub(crate) name: &'static str,
    program: PathBuf,
    /// Its results are freed off the clock.
    pub(crate) frees_untimed: bool,
}

/// What `time` printed.
pub(crate) struct Timing {
    pub(crate) refused: Vec<usize>,
    pub(crate) seconds: f64,
    pub(crate) checksum: u64,
}

impl Contender {
    pub(crate) fn luachunk() -> Result<Self> {
        Ok(Self {
            name: LUACHUNK,
            program: crate::build::release("bench-timed")?,
            frees_untimed: false,
        })
    }

    /// Every Luau version is timed in the newest VM, which is the only optimised one.
    pub(crate) fn reference(reference: Reference) -> Result<Self> {
        let timed = match reference {
            Reference::Luau(_) => Reference::LuauTimed,
            other => other,
        };
        Ok(Self { name: REFERENCE, program: timed.build()?, frees_untimed: false })
    }

    pub(crate) fn rust_peers() -> Result<[Self; 3]> {
        let mut cargo =
            crate::build::cargo(&files::repository().join("crates/bench-harness/peers/Cargo.toml"));
        cargo.args(["--locked", "--target-dir"]).arg(files::cache().join("build/peers"));
        let program = crate::build::program(cargo.env("RUSTC_BOOTSTRAP", "1"))?;
        Ok(RUST_PEERS.map(|name| Self { name, program: program.clone(), frees_untimed: false }))
    }

    /// What this reader runs in the row for `workload`. No other reader verifies or names calls,
    /// so those rows are set against the reference's plain load.
    pub(crate) fn counterpart(&self, workload: Workload) -> Option<Workload> {
        match (self.name, workload) {
            (LUACHUNK, _) | (_, Workload::Parse | Workload::Walk) => Some(workload),
            (REFERENCE, Workload::Strip) => Some(workload),
            (REFERENCE, Workload::Verify | Workload::Calls) => Some(Workload::Parse),
            _ => None,
        }
    }

    pub(crate) fn time(&self, workload: &str, passes: u32, chunks: &[PathBuf]) -> Result<Timing> {
        let mut command = Command::new(&self.program);
        command.args(["time", &format!("--workload={workload}"), &format!("--passes={passes}")]);
        command.args(RUST_PEERS.contains(&self.name).then(|| format!("--peer={}", self.name)));
        command.args(self.frees_untimed.then_some("--freeing=untimed"));
        let output = String::from_utf8(process::run_batch(&mut command, chunks)?)?;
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
