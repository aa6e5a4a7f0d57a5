//! Damages real chunks and runs them on the real machine. Whatever loads and prints what the
//! original did, luachunk must read, with the same reachable calls.

mod layout;
mod lineage;
mod machine;
mod mutation;
mod reading;
mod recorded;
mod report;
mod tree;

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

pub use recorded::replay;
pub use report::{Disagreement, Report};

use crate::corpus::small;
use crate::files;
use crate::form::Form;
use crate::reference::Target;
use lineage::Ancestor;
use machine::Machine;

/// The forms that are checked by default, and whose slice is recorded.
pub const FORMS: [&str; 16] = [
    "lua51",
    "lua51-stripped",
    "lua52",
    "lua52-stripped",
    "lua53",
    "lua53-stripped",
    "lua54",
    "lua54-stripped",
    "lua55",
    "lua55-stripped",
    "luajit",
    "luajit-stripped",
    "luau13",
    "luau13-stripped",
    "luau13-O2",
    "luau5",
];

/// The programs of `corpora/` that may be damaged and run. They name no function that reaches
/// outside the process.
const HARMLESS: [&str; 4] = ["constants.lua", "control.lua", "operators.lua", "ffi.lua"];

/// The options of `just mutants`.
#[derive(Debug, clap::Args)]
pub struct Options {
    /// Check these forms, which must be this machine's.
    #[arg(value_name = "FORM", default_values = FORMS)]
    forms: Vec<String>,
    /// How many lineages each form gets. One is up to 16 mutants.
    #[arg(long, default_value_t = 200)]
    lineages: u64,
    /// The seed of the first lineage.
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Rewrite the slice that `cargo test` replays, and check nothing.
    #[arg(long)]
    record: bool,
}

/// Runs the check. Each mutant that luachunk misreads is saved in the cache.
pub fn run(options: &Options) -> Result<()> {
    let forms = Form::select(&options.forms)?;
    for form in &forms {
        ensure!(form.reference.target() == Target::Host, "{} is not this machine's", form.name());
    }
    if options.record {
        return forms.iter().try_for_each(recorded::record);
    }
    let folder = files::cache().join("mutants");
    let check = |form: &Form| {
        let report = check(form, options)?;
        let mut text = format!("{:<16} {report}\n", form.name());
        for disagreement in &report.disagreements {
            files::write(&folder.join(format!("{}.luac", disagreement.name)), &disagreement.bytes)?;
            text += &format!("    {disagreement}\n");
        }
        print!("{text}");
        Ok(report)
    };
    let reports = forms.par_iter().map(check).collect::<Result<Vec<_>>>()?;
    let compared: usize = reports.iter().flat_map(|report| report.compared.values()).sum();
    let misread: usize = reports.iter().map(|report| report.disagreements.len()).sum();
    ensure!(compared > 0, "the machine ran no mutant");
    ensure!(
        misread == 0,
        "{misread} of {compared} mutants are misread; they are in {}",
        folder.display()
    );
    println!("All {compared} mutants that the machines ran are read rightly.");
    Ok(())
}

fn check(form: &Form, options: &Options) -> Result<Report> {
    let machine = Machine::new(form.reference)?;
    let mut chunks = vec![("observed".to_owned(), recorded::observed_chunk(form)?)];
    for file in small::chunks(form) {
        if let Some(name) = HARMLESS.iter().find(|name| file.source.ends_with(name)) {
            chunks.push((name.replace(".lua", ""), files::read(&file.chunk)?));
        }
    }
    let mut ancestors = Vec::new();
    for (name, chunk) in chunks {
        let output = machine
            .output(&chunk)?
            .with_context(|| format!("{name} does not run as {}", form.name()))?;
        let ancestor = Ancestor::new(form.reference, &chunk, name == "observed")?;
        ancestors.push((name, ancestor, output));
    }

    let mut report = Report::default();
    for seed in (options.seed..).take(options.lineages as usize) {
        // The observed program can show the most, so it has every other lineage.
        let index = if seed % 2 == 0 { 0 } else { (seed / 2) as usize % ancestors.len() };
        let (name, ancestor, expected) = &ancestors[index];
        let survivors = ancestor.descendants(seed, &mut |mutant| {
            report.made += 1;
            machine.always_prints(mutant, expected)
        })?;
        report.judge(&format!("{}-{name}-{seed}", form.name()), ancestor, survivors);
    }
    Ok(report)
}
