//! What `bench` measured, as it is saved.

use std::process::Command;

use serde::{Deserialize, Serialize};

use conformance::process;

pub(crate) const LUACHUNK: &str = "luachunk";
pub(crate) const REFERENCE: &str = "C loader";
pub(crate) const RUST_PEERS: [&str; 3] = ["luac-parser", "unluac", "blu-bytecode"];

/// What is done to each chunk. The README defines each one and its checksum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Workload {
    Parse,
    Walk,
    Verify,
    Calls,
    Strip,
}

impl Workload {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Parse => "parse",
            Self::Walk => "walk",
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
    pub(crate) bytes: u64,
    /// Files that no reader was given, because one of them refuses them.
    pub(crate) left_out: usize,
    pub(crate) readers: Vec<Measurement>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Measurement {
    pub(crate) name: String,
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

    /// Millions of bytes a second.
    pub(crate) fn speed(&self, reader: &Measurement) -> f64 {
        self.bytes as f64 / 1e6 / reader.seconds
    }

    pub(crate) fn fastest_peer(&self) -> Option<&Measurement> {
        let peers = self.readers.iter().filter(|reader| reader.name != LUACHUNK);
        peers.min_by(|left, right| left.seconds.total_cmp(&right.seconds))
    }

    /// How many times as fast as the fastest peer luachunk is.
    pub(crate) fn ratio(&self) -> Option<f64> {
        Some(self.fastest_peer()?.seconds / self.reader(LUACHUNK)?.seconds)
    }
}
