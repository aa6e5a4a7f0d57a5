//! The totals of a batch.

use std::collections::BTreeMap;

use luachunk::{Chunk, Variant, Version};

use crate::refusal::{Cause, Hint, Outcome, Refusal};

/// What a batch has read, and how it went.
#[derive(Clone, Debug, Default)]
pub struct Summary {
    pub(crate) files: u64,
    pub(crate) bytes: u64,
    pub(crate) skipped: u64,
    pub(crate) unsound: u64,
    pub(crate) outcome: Outcome,
    pub(crate) members: u64,
    pub(crate) shut: u64,
    anomalous: u64,
    chunks: BTreeMap<Version, u64>,
    refusals: Tally,
    pub(crate) counts: Tally,
    /// Files that are probably encrypted, by their first two bytes.
    encrypted: BTreeMap<u16, Group>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Tally(BTreeMap<&'static str, u64>);

impl Tally {
    pub(crate) fn add(&mut self, label: &'static str, count: u64) {
        *self.0.entry(label).or_default() += count;
    }

    fn merge(&mut self, other: &Self) {
        other.0.iter().for_each(|(label, &count)| self.add(label, count));
    }

    fn to_vec(&self) -> Vec<(&'static str, u64)> {
        self.0.iter().map(|(&label, &count)| (label, count)).collect()
    }
}

/// Some files, and the bytes that they all start with.
#[derive(Clone, Debug, Default)]
struct Group {
    prefix: Vec<u8>,
    files: u64,
}

impl Group {
    fn add(&mut self, prefix: &[u8], files: u64) {
        if self.files == 0 {
            self.prefix = prefix.to_vec();
        }
        self.prefix.truncate(self.prefix.iter().zip(prefix).take_while(|(a, b)| a == b).count());
        self.files += files;
    }
}

impl Summary {
    /// The worst that happened to any file.
    pub fn outcome(&self) -> Outcome {
        self.outcome
    }

    /// The files and buffers, whatever they were.
    pub fn files(&self) -> u64 {
        self.files
    }

    /// The files that were found inside wrappers.
    pub fn members(&self) -> u64 {
        self.members
    }

    /// The wrappers that were left shut, because [unpacking](crate::Reading::with_unpack) is off.
    pub fn shut(&self) -> u64 {
        self.shut
    }

    /// The bytes read, which for a large file that is no chunk are few.
    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    /// The links, pipes and devices inside folders, which are not read.
    pub fn skipped(&self) -> u64 {
        self.skipped
    }

    /// How many chunks there were of each version.
    pub fn chunks(&self) -> Vec<(Version, u64)> {
        self.chunks.iter().map(|(&version, &count)| (version, count)).collect()
    }

    /// The chunks that have anomalies.
    pub fn anomalous(&self) -> u64 {
        self.anomalous
    }

    /// The chunks that [`Verify`](crate::verify::Verify) has findings on.
    pub fn unsound(&self) -> u64 {
        self.unsound
    }

    /// How many files there were of each [status](Refusal::status) but `ok`.
    pub fn refusals(&self) -> Vec<(&'static str, u64)> {
        self.refusals.to_vec()
    }

    /// What else was counted, each with words for people, which may change.
    pub fn counts(&self) -> Vec<(&'static str, u64)> {
        self.counts.to_vec()
    }

    /// The files that are [probably encrypted](Refusal::is_probably_encrypted).
    pub fn encrypted(&self) -> u64 {
        self.encrypted.values().map(|group| group.files).sum()
    }

    /// The bytes that all those files start with, and their number. If they share none, as when
    /// there are several games, it is each prefix that a twentieth of them share, commonest first.
    pub fn encrypted_prefixes(&self) -> Vec<(Vec<u8>, u64)> {
        let mut all = Group::default();
        self.encrypted.values().for_each(|group| all.add(&group.prefix, group.files));
        let mut groups: Vec<_> =
            if all.prefix.is_empty() { self.encrypted.values().collect() } else { vec![&all] };
        groups.retain(|group| group.files > 1 && group.files * 20 >= all.files);
        let mut prefixes = Vec::<(Vec<u8>, u64)>::new();
        for group in groups {
            let place = prefixes.partition_point(|(_, files)| *files >= group.files);
            prefixes.insert(place, (group.prefix.clone(), group.files));
        }
        prefixes
    }

    pub(crate) fn count_chunk(&mut self, chunk: &Chunk<'_>) {
        *self.chunks.entry(chunk.version()).or_default() += 1;
        self.anomalous += u64::from(!chunk.anomalies().is_empty());
        if chunk.variant() == Variant::UnknownOpcodes {
            self.counts.add("with unknown opcodes; `luachunk opcodes PATH...` works out a map", 1);
        }
    }

    pub(crate) fn count_refusal(&mut self, refusal: &Refusal) {
        self.refusals.add(refusal.status(), 1);
        self.outcome = self.outcome.max(refusal.outcome());
        match &refusal.0 {
            Cause::Content(_, Hint::Encrypted { prefix, .. }) => {
                let key = prefix.first_chunk().map_or(0, |&bytes| u16::from_be_bytes(bytes));
                self.encrypted.entry(key).or_default().add(prefix, 1);
            }
            Cause::Content(_, Hint::Shut(_)) => self.shut += 1,
            Cause::Content(_, Hint::Source) => self.counts.add("decrypted to source text", 1),
            _ => {}
        }
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.files += other.files;
        self.bytes += other.bytes;
        self.skipped += other.skipped;
        self.members += other.members;
        self.shut += other.shut;
        self.unsound += other.unsound;
        self.anomalous += other.anomalous;
        self.outcome = self.outcome.max(other.outcome);
        self.refusals.merge(&other.refusals);
        self.counts.merge(&other.counts);
        other.chunks.iter().for_each(|(&key, n)| *self.chunks.entry(key).or_default() += n);
        for (&key, group) in &other.encrypted {
            self.encrypted.entry(key).or_default().add(&group.prefix, group.files);
        }
    }
}
