//! The totals that end a batch.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::time::Duration;

use luachunk::Version;

use super::Verdict;
use crate::exit::Exit;

#[derive(Debug, Default)]
pub(crate) struct Summary {
    pub files: u64,
    /// Files, or parts of files.
    pub jobs: u64,
    /// The bytes read, which for a large file that is no chunk are few.
    pub bytes: u64,
    /// Links, pipes and devices inside folders.
    pub skipped: u64,
    /// Chunks that `verify` has findings on.
    pub unsound: u64,
    pub exit: Exit,
    chunks: BTreeMap<Version, u64>,
    others: BTreeMap<&'static str, u64>,
}

impl Summary {
    pub(crate) fn count(&mut self, verdict: &Verdict<'_>) {
        match verdict {
            Verdict::Chunk { chunk, .. } => *self.chunks.entry(chunk.version()).or_default() += 1,
            Verdict::Refused(refusal) => {
                *self.others.entry(verdict.status()).or_default() += 1;
                self.exit = self.exit.max(refusal.exit());
            }
        }
    }

    pub(super) fn add(&mut self, other: Self) {
        self.files += other.files;
        self.bytes += other.bytes;
        self.unsound += other.unsound;
        self.exit = self.exit.max(other.exit);
        other.chunks.into_iter().for_each(|(key, n)| *self.chunks.entry(key).or_default() += n);
        other.others.into_iter().for_each(|(key, n)| *self.others.entry(key).or_default() += n);
    }

    pub(super) fn print(&self, out: &mut impl Write, elapsed: Duration) -> io::Result<()> {
        let (seconds, megabytes) = (elapsed.as_secs_f64(), self.bytes as f64 / 1e6);
        let mut text = format!(
            "{} {}, {megabytes:.1} MB read in {seconds:.3} s ({:.0} files/s, {:.0} MB/s)\n",
            self.files,
            if self.files == 1 { "file" } else { "files" },
            self.files as f64 / seconds,
            megabytes / seconds,
        );
        if !self.chunks.is_empty() {
            let versions: Vec<_> =
                self.chunks.iter().map(|(version, n)| format!("{version}: {n}")).collect();
            text +=
                &format!("{:>8} ok ({})\n", self.chunks.values().sum::<u64>(), versions.join(", "));
        }
        if self.unsound > 0 {
            text += &format!("{:>8} of them unsound\n", self.unsound);
        }
        for (status, count) in &self.others {
            text += &format!("{count:>8} {status}\n");
        }
        if self.skipped > 0 {
            text +=
                &format!("{:>8} skipped (links, pipes and devices inside folders)\n", self.skipped);
        }
        out.write_all(text.as_bytes())
    }
}
