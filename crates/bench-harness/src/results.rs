//! What `bench` measured, as it is saved.

use std::process::Command;

use serde::{Deserialize, Serialize};

use conformance::process;

pub(crate) const LUACHUNK: &str = "luachunk";
/// luachunk on the stock twins of a vendor's chunks.
pub(crate) const STOCK: &str = "Stock";
/// The build of luachunk that `--against` names.
pub(crate) const OTHER_BUILD: &str = "Other build";
pub(crate) const REFERENCE: &str = "C loader";
pub(crate) const RUST_PEERS: [&str; 3] = ["luac-parser", "unluac", "blu-bytecode"];

/// What is done to each chunk. The README defines each one and its checksum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Workload {
    Parse,
    Walk,
    WalkFor,
    Verify,
    Calls,
    Strip,
}

impl Workload {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Parse => "parse",
            Self::Walk => "walk",
            Self::WalkFor => "walk-for",
            Self::Verify => "verify",
            Self::Calls => "calls",
            Self::Strip => "strip",
        }
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Results {
    pub(crate) processor: String,
    pub(crate) compilers: Vec<String>,
    /// Each time is the best of this many passes.
    pub(crate) passes: u32,
    pub(crate) rows: Vec<Row>,
}

/// One workload on one dialect's chunks.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Row {
    pub(crate) workload: Workload,
    pub(crate) dialect: String,
    pub(crate) files: usize,
    /// Files that no reader was given, because one of them refuses them.
    pub(crate) left_out: usize,
    pub(crate) readers: Vec<Measurement>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Measurement {
    pub(crate) name: String,
    pub(crate) bytes: u64,
    pub(crate) seconds: f64,
    pub(crate) checksum: u64,
    /// The reader's answer is not luachunk's.
    pub(crate) disagrees: bool,
}

impl Results {
    pub(crate) fn new(passes: u32, rows: Vec<Row>) -> Self {
        let cpuinfo = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model =
            cpuinfo.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
        let version = |program| {
            let output = process::run(Command::new(program).arg("--version")).ok()?;
            Some(String::from_utf8_lossy(&output).lines().next()?.to_owned())
        };
        Self {
            processor: model.map_or(std::env::consts::ARCH, |(_, name)| name.trim()).into(),
            compilers: ["rustc", "gcc"].into_iter().filter_map(version).collect(),
            passes,
            rows,
        }
    }

    /// The rows of each workload that was run.
    pub(crate) fn by_workload(&self) -> impl Iterator<Item = &[Row]> {
        self.rows.chunk_by(|left, right| left.workload == right.workload)
    }
}

impl Row {
    pub(crate) fn reader(&self, name: &str) -> Option<&Measurement> {
        self.readers.iter().find(|reader| reader.name == name)
    }

    pub(crate) fn fastest_peer(&self) -> Option<&Measurement> {
        let is_peer =
            |reader: &&Measurement| ![LUACHUNK, STOCK, OTHER_BUILD].contains(&&*reader.name);
        self.readers
            .iter()
            .filter(is_peer)
            .max_by(|left, right| left.speed().total_cmp(&right.speed()))
    }

    /// How many times as fast as `other` luachunk is.
    pub(crate) fn ratio(&self, other: Option<&Measurement>) -> Option<f64> {
        Some(self.reader(LUACHUNK)?.speed() / other?.speed())
    }
}

impl Measurement {
    /// Millions of bytes a second.
    pub(crate) fn speed(&self) -> f64 {
        self.bytes as f64 / 1e6 / self.seconds
    }
}
