//! A slice of the check that needs no machine: its verdicts are kept in `mutants/`.
//!
//! `FORM.txt` has a line for each seed: a `+` or `-` for each mutant, and a hash of them all.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::lineage::Ancestor;
use super::machine::Machine;
use super::report::Report;
use crate::files;
use crate::form::Form;

const SEEDS: u64 = 12;

fn folder() -> PathBuf {
    files::repository().join("crates/conformance/mutants")
}

/// The chunk of the program whose output shows every call.
pub(super) fn observed_chunk(form: &Form) -> Result<Vec<u8>> {
    let scratch = tempfile::tempdir()?;
    let chunk = scratch.path().join("chunk");
    let refusal = form.compile(&folder(), &[["observed.lua".into(), chunk.clone()]])?;
    ensure!(refusal.is_empty(), "{}: {refusal}", form.name());
    files::read(&chunk)
}

/// FNV-1a, which unlike the standard hasher is the same in every release.
fn hash(start: u32, bytes: &[u8]) -> u32 {
    bytes.iter().fold(start, |hash, &byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193))
}

pub(super) fn record(form: &Form) -> Result<()> {
    let (machine, chunk) = (Machine::new(form.reference)?, observed_chunk(form)?);
    let expected = machine.output(&chunk)?.context("the program does not run")?;
    let ancestor = Ancestor::new(form.reference, &chunk, true)?;
    let mut text = String::new();
    for seed in 0..SEEDS {
        let mut sum = 0;
        ancestor.descendants(seed, &mut |mutant| {
            let survives = machine.always_prints(mutant, &expected)?;
            text.push(if survives { '+' } else { '-' });
            sum = hash(sum, mutant);
            Ok(survives)
        })?;
        text += &format!(" {sum:08x}\n");
    }
    files::write(&folder().join(form.name() + ".luac"), chunk)?;
    files::write(&folder().join(form.name() + ".txt"), text)
}

/// Makes the recorded mutants of `form` again, and checks those that the machine ran.
pub fn replay(form: &Form) -> Result<Report> {
    let chunk = files::read(&folder().join(form.name() + ".luac"))?;
    let ancestor = Ancestor::new(form.reference, &chunk, true)?;
    let mut report = Report::default();
    for (seed, line) in (0..).zip(files::read_text(&folder().join(form.name() + ".txt"))?.lines()) {
        let (verdicts, recorded) = line.split_once(' ').context("a line has no hash")?;
        let (mut verdicts, mut sum) = (verdicts.chars(), 0);
        let survivors = ancestor.descendants(seed, &mut |mutant| {
            report.made += 1;
            sum = hash(sum, mutant);
            Ok(verdicts.next() == Some('+'))
        })?;
        ensure!(
            format!("{sum:08x}") == recorded,
            "the mutations changed: run `just mutants --record`"
        );
        report.judge(&format!("{}-observed-{seed}", form.name()), &ancestor, survivors);
    }
    Ok(report)
}
