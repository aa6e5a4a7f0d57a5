//! How much of a random renumbering the solver gets right.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use luachunk::infer::Training;
use luachunk::{Chunk, Variant};

use super::large_chunks;
use super::trial::{Score, Trial};
use crate::files;
use crate::form::Form;

pub(super) const DIALECTS: [&str; 7] = [
    "lua51-stripped",
    "lua52-stripped",
    "lua53-stripped",
    "lua54-stripped",
    "lua55-stripped",
    "luajit-stripped",
    "luau13-stripped",
];

/// From this many files on, each trial must name these shares of the instructions: alone, and with twins.
const MANY_FILES: usize = 150;
const FLOORS: [f64; 2] = [98.0, 99.5];

#[derive(Debug, clap::Args)]
pub(super) struct Options {
    /// The forms to measure (default: one of each dialect, stripped).
    forms: Vec<String>,
    /// Draw from the stock chunks of one dialect in this folder instead. May be repeated.
    #[arg(long, conflicts_with = "forms")]
    folder: Vec<PathBuf>,
    /// The sizes of batch.
    #[arg(long, value_delimiter = ',', default_value = "1,10,150")]
    files: Vec<usize>,
    /// The trials for each size.
    #[arg(long, value_delimiter = ',', default_value = "50,12,3")]
    trials: Vec<u64>,
    /// The first trial's seed.
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Exchange only these pairs of opcodes, such as GGET,GSET.
    #[arg(long, value_delimiter = ',')]
    swap: Vec<String>,
    /// Fill the code that never runs with random words.
    #[arg(long)]
    junk: bool,
    /// Leave out the trials with twins.
    #[arg(long)]
    alone: bool,
    /// Print each line that is a guess or wrong.
    #[arg(long)]
    verbose: bool,
}

pub(super) fn measure(options: &Options) -> Result<()> {
    println!(
        "| Dialect | Files | Twins | Right | Worst | Unmarked | Unmarked lines | Wrong | Refused | Slowest |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|");
    let mut holds = true;
    for folder in &options.folder {
        let mut chunks =
            files::below(folder)?.iter().map(|it| files::read(it)).collect::<Result<Vec<_>>>()?;
        chunks.retain(|bytes| luachunk::parse(bytes).is_ok_and(|chunk| is_plain(&chunk)));
        holds &= rows(&folder.display().to_string(), &chunks, options)?;
    }
    if options.folder.is_empty() {
        let usual = DIALECTS.map(String::from);
        for form in Form::select(if options.forms.is_empty() { &usual } else { &options.forms })? {
            holds &= rows(&form.dialect, &large_chunks(&form, true)?, options)?;
        }
    }
    ensure!(holds, "a rule or an unmarked line is wrong, or a large batch is named too badly");
    Ok(())
}

/// Whether the chunk's own names can serve as the truth.
fn is_plain(chunk: &Chunk<'_>) -> bool {
    matches!(chunk.variant(), Variant::Stock | Variant::Lnum) && chunk.verify().is_ok()
}

/// Prints the rows of one dialect, and says whether they meet the targets.
fn rows(name: &str, chunks: &[Vec<u8>], options: &Options) -> Result<bool> {
    ensure!(!chunks.is_empty(), "{name} has no chunks");
    let breaks_rules = |bytes: &&Vec<u8>| {
        luachunk::parse(bytes).is_ok_and(|chunk| Training::broken_rules(&chunk) != Some(0))
    };
    let broken = chunks.iter().filter(breaks_rules).count();
    if broken > 0 {
        eprintln!("{name}: {broken} stock chunks break the rules that make a line sure");
    }
    let mut holds = broken == 0;
    for (&files, &trials) in options.files.iter().zip(options.trials.iter().cycle()) {
        let files = files.min(chunks.len());
        for (twins, floor) in
            [0, files.div_ceil(2)].into_iter().zip(FLOORS).take(2 - usize::from(options.alone))
        {
            let mut scores = Vec::new();
            for seed in options.seed..options.seed + trials {
                let mut drawn: Vec<&[u8]> = chunks.iter().map(Vec::as_slice).collect();
                fastrand::Rng::with_seed(!seed).shuffle(&mut drawn);
                let mut trial = Trial::new(&drawn[..files], seed, &options.swap)?;
                if options.junk {
                    trial.scramble_dead_code(seed)?;
                }
                let score = trial.run(twins)?;
                if options.verbose || score.ruled_out > 0 {
                    score.notes.iter().for_each(|note| eprintln!("{name}, seed {seed}: {note}"));
                }
                if options.verbose && score.is_refused {
                    eprintln!("{name}, seed {seed}: refused");
                }
                scores.push(score);
            }
            let sum = |part: fn(&Score) -> usize| scores.iter().map(part).sum::<usize>();
            let shares = |part: fn(&Score) -> usize| {
                scores.iter().map(move |it| 100.0 * part(it) as f64 / it.instructions as f64)
            };
            let mean = |part| shares(part).sum::<f64>() / trials as f64;
            let (worst, wrong) =
                (shares(|it| it.right).fold(100.0, f64::min), sum(|it| it.ruled_out));
            println!(
                "| {name} | {files} | {twins} | {:.2}% | {worst:.2}% | {:.0}% | {} of {} | {wrong} | {} | {:.2} s |",
                mean(|it| it.right),
                mean(|it| it.sure),
                sum(|it| it.sure_lines),
                sum(|it| it.lines),
                sum(|it| it.is_refused.into()),
                scores.iter().map(|it| it.time).max().unwrap_or_default().as_secs_f64(),
            );
            holds &= wrong == 0 && (files < MANY_FILES || worst >= floor);
        }
    }
    Ok(holds)
}
