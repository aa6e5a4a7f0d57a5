//! Checks of luachunk against the reference implementations.
//!
//! A check is a module with a `CHECK`, named in [`CHECKS`]. It is called once for each form of each
//! corpus: by `just conformance` for all three corpora, and by `cargo test` for `corpora/`.

mod analyses;
mod batch;
pub mod compare;
mod imports;
mod listings;
mod traces;
mod values;
mod writers;

use anyhow::{Result, ensure};
use rayon::prelude::*;

pub use batch::{Batch, Check, Corpus, Sample, Tally};

use crate::form::Form;

/// Every check, in the order in which they run.
pub const CHECKS: &[Check] = &[
    values::CHECK,
    listings::CHECK,
    listings::FULL,
    listings::MARKS,
    writers::ROUND_TRIP,
    writers::STRIP,
    writers::RETARGET,
    writers::STOCK,
    writers::EDIT,
    writers::RUN,
    writers::BUILD,
    writers::BREAKPOINTS,
    analyses::ANOMALIES,
    analyses::VERIFY,
    analyses::UPVALUES,
    imports::GLOBALS,
    imports::IMPORTS,
    traces::CHECK,
];

/// The checks with these names, or all of them if there are no names.
pub fn select(names: &[String]) -> Result<Vec<&'static Check>> {
    let known: Vec<_> = CHECKS.iter().map(|check| check.name).collect();
    for name in names {
        ensure!(known.contains(&&**name), "the checks are {}; not {name}", known.join(", "));
    }
    let wanted = |check: &&Check| names.is_empty() || names.iter().any(|n| n == check.name);
    Ok(CHECKS.iter().filter(wanted).collect())
}

/// Runs the checks, prints a line for each form that one applies to, and fails if a chunk does.
pub fn run(checks: &[&Check], corpora: &[Corpus], forms: &[Form]) -> Result<()> {
    let (mut checked, mut failed) = (0, 0);
    for &corpus in corpora {
        let tallies = forms.par_iter().map(|form| {
            let batch = Batch::new(corpus, form)?;
            let run = |check: &&Check| {
                let tally = (check.run)(&batch)?;
                print!("{}", report(check, &batch, &tally));
                Ok(tally)
            };
            checks.iter().map(run).collect::<Result<Vec<_>>>()
        });
        for tally in tallies.collect::<Result<Vec<_>>>()?.iter().flatten() {
            checked += tally.checked;
            failed += tally.failures.len();
        }
    }
    ensure!(checked > 0, "none of these checks applies to these forms");
    ensure!(failed == 0, "{failed} of {checked} comparisons failed");
    println!("All {checked} comparisons agree.");
    Ok(())
}

fn report(check: &Check, batch: &Batch, tally: &Tally) -> String {
    const FAILURES_SHOWN: usize = 3;
    if tally.checked == 0 {
        return String::new();
    }
    let verdict = match tally.failures.len() {
        0 => "ok".into(),
        count => format!("{count} FAILED"),
    };
    let (name, corpus, form) = (check.name, batch.corpus().name(), batch.form().name());
    let mut text = format!("{name:<12} {corpus:<9} {form:<24} {:>5} {verdict}\n", tally.checked);
    for detail in tally.notes.iter().chain(tally.failures.iter().take(FAILURES_SHOWN)) {
        text.extend(detail.lines().map(|line| format!("    {line}\n")));
    }
    text
}
