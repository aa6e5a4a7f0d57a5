//! The readers of one dialect, and their best times so far.

use std::collections::HashMap;

use anyhow::{Result, ensure};
use conformance::files;

use crate::contender::{Contender, Timing};
use crate::input::Input;
use crate::results::{LUACHUNK, Measurement, REFERENCE, Row, STOCK, Workload};

pub(crate) struct Heat {
    pub(crate) input: Input,
    /// Files that no reader is given, because one of them refuses them.
    left_out: usize,
    /// luachunk is the first.
    contenders: Vec<Contender>,
    /// Rows that set luachunk against the same work of another reader share its timing.
    best: HashMap<(&'static str, Workload), Timing>,
}

impl Heat {
    /// A peer takes part if it reads nine tenths of the chunks; nobody is given those it refuses.
    pub(crate) fn new(mut input: Input, luachunk: &Contender, others: Vec<Contender>) -> Self {
        let total = input.chunks.len();
        let (mut contenders, mut accepted) = (vec![luachunk.clone()], vec![true; total]);
        for other in others {
            match other.time(Workload::Parse, 0, &input) {
                Ok(timing) if timing.refused.len() * 10 <= total => {
                    timing.refused.iter().for_each(|&index| accepted[index] = false);
                    contenders.push(other);
                }
                Ok(_) => {}
                Err(error) => {
                    eprintln!("{} is left out of {}: {error:#}", other.name, input.dialect)
                }
            }
        }
        for chunks in [&mut input.chunks].into_iter().chain(&mut input.stock_twins) {
            let mut accepted = accepted.iter();
            chunks.retain(|_| accepted.next() == Some(&true));
        }
        Self { left_out: total - input.chunks.len(), input, contenders, best: HashMap::new() }
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.contenders.iter().any(|contender| contender.name == name)
    }

    /// Gives each reader a turn at what it does in the rows of `workloads`. One that is there only to
    /// check the answers gets a single pass in all.
    pub(crate) fn run_round(&mut self, workloads: &[Workload], passes: u32) -> Result<()> {
        let mut done = Vec::new();
        for &workload in workloads.iter().filter(|&&workload| self.input.supports(workload)) {
            for contender in &self.contenders {
                let Some(work) = contender.counterpart(workload) else { continue };
                let key = (contender.name, work);
                if done.contains(&key) || !contender.is_timed && self.best.contains_key(&key) {
                    continue;
                }
                done.push(key);
                let timing = contender.time(
                    work,
                    if contender.is_timed { passes } else { 1 },
                    &self.input,
                )?;
                ensure!(
                    timing.refused.is_empty(),
                    "{} refuses some of {}",
                    contender.name,
                    self.input.dialect
                );
                let best = self.best.entry(key).or_insert_with(|| timing.clone());
                ensure!(timing.checksum == best.checksum, "{} changed its answer", contender.name);
                best.seconds = best.seconds.min(timing.seconds);
            }
        }
        Ok(())
    }

    /// With `is_trusted`, it fails unless luachunk's answer is the reference's.
    pub(crate) fn row(&self, workload: Workload, is_trusted: bool) -> Result<Row> {
        let Input { dialect, chunks, .. } = &self.input;
        let ours = self.best[&(LUACHUNK, workload)].checksum;
        let mut readers = Vec::new();
        for contender in &self.contenders {
            let Some(work) = contender.counterpart(workload) else { continue };
            let Timing { seconds, checksum, .. } = self.best[&(contender.name, work)];
            let must_agree = is_trusted && [REFERENCE, STOCK].contains(&contender.name);
            let answer = match (workload, work) {
                (Workload::Calls, Workload::Parse) if must_agree => Some(self.input.call_sites()?),
                (Workload::Calls, Workload::Parse) => None,
                _ => Some(checksum),
            };
            let disagrees = answer.is_some_and(|answer| answer != ours);
            ensure!(
                !(disagrees && must_agree),
                "luachunk and {} have different checksums for {} on {dialect}",
                contender.name,
                workload.name()
            );
            if contender.is_timed {
                let bytes = files::total_size(contender.chunks(&self.input))?;
                readers.push(Measurement {
                    name: contender.name.into(),
                    bytes,
                    seconds,
                    checksum,
                    disagrees,
                });
            }
        }
        Ok(Row {
            workload,
            dialect: dialect.clone(),
            files: chunks.len(),
            left_out: self.left_out,
            readers,
        })
    }
}
