//! Times the library, the reference loaders and the Rust peers on the same bytes.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use conformance::files;

use crate::contender::Contender;
use crate::heat::Heat;
use crate::results::{REFERENCE, Results, Row, Workload};
use crate::{input, report};

/// The options of `bench`.
#[derive(Debug, clap::Args)]
pub struct Options {
    /// Time only these forms of the large corpus, such as lua54 or luajit-stripped, or these
    /// vendors': openwrt, tplink, xiaomi, big-endian, playdate, roblox.
    #[arg(value_name = "FORM")]
    forms: Vec<String>,
    /// Time the chunks below this folder instead. The C loaders trust what they load.
    #[arg(long, conflicts_with = "forms")]
    folder: Option<PathBuf>,
    /// Time only these workloads.
    #[arg(long, value_delimiter = ',', default_value = "parse,walk,walk-for,verify,calls,strip")]
    workload: Vec<Workload>,
    /// Time no other reader. The reference still checks the answers.
    #[arg(long)]
    only_luachunk: bool,
    /// Time this `bench-timed` program instead of building one.
    #[arg(long, value_name = "FILE")]
    program: Option<PathBuf>,
    /// Also time this other build of `bench-timed`, such as the last release's.
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,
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

/// Measures, saves the results and prints their table.
pub fn run(options: &Options) -> Result<()> {
    let mut heats = heats(options)?;
    let rows = |heats: &[Heat]| {
        let pairs =
            options.workload.iter().flat_map(|&work| heats.iter().map(move |heat| (work, heat)));
        // A user's own chunks may be unsound, or come from another release of the dumper.
        (pairs.filter(|(workload, heat)| heat.input.supports(*workload)))
            .map(|(workload, heat)| heat.row(workload, options.folder.is_none()))
            .collect::<Result<Vec<Row>>>()
    };
    // Whole rounds, so that a slow spell of the machine cannot cover all of one reader's turns.
    for round in 1..=options.rounds {
        eprintln!("round {round} of {}", options.rounds);
        heats.iter_mut().try_for_each(|heat| heat.run_round(&options.workload, options.passes))?;
    }
    let results = Results::new(options.rounds * options.passes, rows(&heats)?);
    ensure!(!results.rows.is_empty(), "these forms have no reference to compare `strip` with");
    files::write(&options.output, serde_json::to_string_pretty(&results)? + "\n")?;
    print!("{}", report::markdown(&results));
    eprintln!("saved in {}", options.output.display());
    Ok(())
}

fn heats(options: &Options) -> Result<Vec<Heat>> {
    let inputs = match &options.folder {
        Some(folder) => input::from_folder(folder)?,
        None => input::from_corpus(&options.forms)?,
    };
    let luachunk = Contender::luachunk(options.program.clone())?;
    let other_build =
        options.against.clone().map(|program| Contender::other_build(program, &options.workload));
    let other_build = other_build.transpose()?;
    let rust_peers = (!options.only_luachunk).then(Contender::rust_peers).transpose()?;
    let mut heats = Vec::new();
    for input in inputs {
        let is_vendor = input.stock_twins.is_some();
        let mut others: Vec<_> =
            input.reference.map(Contender::reference).into_iter().collect::<Result<_>>()?;
        others.extend(rust_peers.iter().flatten().filter(|_| !is_vendor).cloned());
        for peer in &mut others {
            (peer.frees_untimed, peer.is_timed) = (options.untimed_freeing, !options.only_luachunk);
        }
        others.extend(
            is_vendor.then(|| luachunk.on_stock_twins()).into_iter().chain(other_build.clone()),
        );
        let heat = Heat::new(input, &luachunk, others);
        ensure!(
            options.folder.is_some() || heat.has(REFERENCE),
            "the timed reference cannot load {}, so nothing would check the answers",
            heat.input.dialect
        );
        heats.push(heat);
    }
    Ok(heats)
}
