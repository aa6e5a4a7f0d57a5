//! Times the library, the reference loaders and the Rust peers on the same bytes.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::contender::Contender;
use crate::input::{self, Input};
use crate::report;
use crate::results::{LUACHUNK, Measurement, REFERENCE, Results, Row, Workload};
use conformance::files;

/// The options of `bench`.
#[derive(Debug, clap::Args)]
pub struct Options {
    /// Time only these forms of the large corpus, such as lua54 or luajit-stripped.
    #[arg(value_name = "FORM")]
    forms: Vec<String>,
    /// Time the chunks below this folder instead. The C loaders trust what they load.
    #[arg(long, conflicts_with = "forms")]
    folder: Option<PathBuf>,
    /// Time only these workloads.
    #[arg(long, value_delimiter = ',', default_value = "parse,walk,verify,calls,strip")]
    workload: Vec<Workload>,
    /// Time no other reader. The reference still checks the answers.
    #[arg(long)]
    only_luachunk: bool,
    /// Let the other readers, but not luachunk, free their results off the clock.
    #[arg(long)]
    untimed_freeing: bool,
    /// How many turns each reader gets.
    #[arg(long, default_value_t = 9, value_parser = clap::value_parser!(u32).range(1..=1000))]
    rounds: u32,
    /// How many passes over the chunks a turn has.
    #[arg(long, default_value_t = 4, value_parser = clap::value_parser!(u32).range(1..=100_000))]
    passes: u32,
    /// Where to save the results, as JSON.
    #[arg(long, value_name = "FILE", default_value_os_t = report::default_results())]
    output: PathBuf,
}

/// The readers of one dialect, and the chunks that all of them accept.
struct Heat {
    input: Input,
    left_out: usize,
    contenders: Vec<Contender>,
}

/// Measures, saves the results and prints their table.
pub fn run(options: &Options) -> Result<()> {
    let inputs = match &options.folder {
        Some(folder) => input::from_folder(folder)?,
        None => input::from_corpus(&options.forms)?,
    };
    let luachunk = Contender::luachunk()?;
    let rust_peers = (!options.only_luachunk).then(Contender::rust_peers).transpose()?;
    let mut heats = Vec::new();
    for input in inputs {
        let reference = input.reference.map(Contender::reference).transpose()?;
        let peers = reference.into_iter().chain(rust_peers.iter().flatten().cloned());
        let peers = peers.map(|mut peer| {
            peer.frees_untimed = options.untimed_freeing;
            peer
        });
        let heat = Heat::new(input, &luachunk, peers)?;
        ensure!(
            options.folder.is_some() || heat.contenders.iter().any(|one| one.name == REFERENCE),
            "the timed reference cannot load {}, so nothing would check the answers",
            heat.input.dialect
        );
        heats.push(heat);
    }

    // Whole rounds, so that a slow spell of the machine cannot cover all of one reader's turns.
    let mut rows = Vec::new();
    for &workload in &options.workload {
        for heat in heats.iter().filter(|heat| heat.input.supports(workload)) {
            rows.push((heat, heat.first_round(workload, options)?));
        }
    }
    ensure!(!rows.is_empty(), "Luau's reference has no `strip` to compare with");
    for round in 2..=options.rounds {
        eprintln!("round {round} of {}", options.rounds);
        rows.iter_mut().try_for_each(|(heat, row)| heat.next_round(row, options.passes))?;
    }

    let rows = rows.into_iter().map(|(_, row)| row).collect();
    let results = Results::new(options.rounds * options.passes, rows);
    files::write(&options.output, serde_json::to_string_pretty(&results)? + "\n")?;
    print!("{}", report::markdown(&results));
    eprintln!("saved in {}", options.output.display());
    Ok(())
}

impl Heat {
    /// A peer takes part if it reads nine tenths of the chunks; nobody is given those it refuses.
    fn new(
        mut input: Input,
        luachunk: &Contender,
        peers: impl Iterator<Item = Contender>,
    ) -> Result<Self> {
        let total = input.chunks.len();
        let (mut contenders, mut accepted) = (vec![luachunk.clone()], vec![true; total]);
        for peer in peers {
            match peer.time("parse", 0, &input.chunks) {
                Ok(timing) if timing.refused.len() * 10 <= total => {
                    timing.refused.iter().for_each(|&index| accepted[index] = false);
                    contenders.push(peer);
                }
                Ok(_) => {}
                Err(error) => {
                    eprintln!("{} is left out of {}: {error:#}", peer.name, input.dialect)
                }
            }
        }
        let mut accepted = accepted.into_iter();
        input.chunks.retain(|_| accepted.next() == Some(true));
        Ok(Self { left_out: total - input.chunks.len(), input, contenders })
    }

    /// Gives every reader its first turn, and checks the answers.
    fn first_round(&self, workload: Workload, options: &Options) -> Result<Row> {
        let Input { dialect, chunks, .. } = &self.input;
        let mut readers: Vec<Measurement> = Vec::new();
        for contender in &self.contenders {
            let Some(counterpart) = contender.counterpart(workload) else { continue };
            let timed = contender.name == LUACHUNK || !options.only_luachunk;
            let passes = if timed { options.passes } else { 1 };
            let timing = contender.time(counterpart.name(), passes, chunks)?;
            ensure!(timing.refused.is_empty(), "{} refuses some of {dialect}", contender.name);
            // A user's own chunks may be unsound, or come from another release of the dumper.
            let must_agree = contender.name == REFERENCE && options.folder.is_none();
            let answer = match (workload, counterpart) {
                (Workload::Calls, Workload::Parse) if must_agree => Some(self.input.call_sites()?),
                (Workload::Calls, Workload::Parse) => None,
                _ => Some(timing.checksum),
            };
            let disagrees =
                readers.first().zip(answer).is_some_and(|(ours, answer)| ours.checksum != answer);
            ensure!(
                !(disagrees && must_agree),
                "luachunk and the reference have different checksums for {} on {dialect}",
                workload.name()
            );
            readers.extend(timed.then(|| Measurement {
                name: contender.name.into(),
                seconds: timing.seconds,
                checksum: timing.checksum,
                disagrees,
            }));
        }
        Ok(Row {
            workload,
            dialect: dialect.clone(),
            files: chunks.len(),
            bytes: files::total_size(chunks)?,
            left_out: self.left_out,
            readers,
        })
    }

    fn next_round(&self, row: &mut Row, passes: u32) -> Result<()> {
        for contender in &self.contenders {
            let reader = row.readers.iter_mut().find(|reader| reader.name == contender.name);
            if let (Some(reader), Some(workload)) = (reader, contender.counterpart(row.workload)) {
                let timing = contender.time(workload.name(), passes, &self.input.chunks)?;
                ensure!(timing.checksum == reader.checksum, "{} changed its answer", reader.name);
                reader.seconds = reader.seconds.min(timing.seconds);
            }
        }
        Ok(())
    }
}
