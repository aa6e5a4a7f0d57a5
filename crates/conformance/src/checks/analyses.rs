//! Anomalies, the verifier, and upvalues followed to their variables, against what the compilers wrote.

use anyhow::{Result, bail, ensure};
use luachunk::{UpvalueIndex, UpvalueOrigin};

use super::batch::{Batch, Check, Tally};

pub(super) const ANOMALIES: Check =
    Check { name: "anomalies", needs_references: false, run: anomalies };
pub(super) const VERIFY: Check = Check { name: "verify", needs_references: false, run: verify };
pub(super) const UPVALUES: Check =
    Check { name: "upvalues", needs_references: false, run: upvalues };

fn anomalies(batch: &Batch) -> Result<Tally> {
    Ok(batch.check(|sample| match luachunk::parse(&sample.bytes)?.anomalies() {
        [] => Ok(()),
        [first, ..] => bail!("offset {}: {first}", first.offset()),
    }))
}

fn verify(batch: &Batch) -> Result<Tally> {
    Ok(batch.check(|sample| match luachunk::parse(&sample.bytes)?.verify() {
        Ok(()) => Ok(()),
        Err(finding) => bail!("function {}, {:?}: {finding}", finding.function(), finding.pc()),
    }))
}

/// The compiler names each upvalue, and apart from that the local that it captures. The two names
/// agree only if the upvalue is followed rightly, and the local's register inferred rightly.
fn upvalues(batch: &Batch) -> Result<Tally> {
    let form = batch.form();
    if form.stripped || form.options.contains(&"-g1") {
        return Ok(Tally::default());
    }
    // Luau keeps a constant variable in no register, and its optimiser lets others share one.
    let optimises = form.is_luau() && !form.options.contains(&"-O0");
    let (mut followed, mut renamed) = (0, 0);
    let mut tally = batch.check(|sample| {
        let chunk = luachunk::parse(&sample.bytes)?;
        let table = chunk.upvalue_table();
        // Luau merges equal functions, whose upvalues then stand for several variables.
        let mut times_made = vec![0; chunk.functions().len()];
        for function in chunk.functions() {
            chunk.closures(function).for_each(|it| times_made[it.function().id().index()] += 1);
        }
        for function in chunk.functions().filter(|function| times_made[function.id().index()] == 1)
        {
            for (index, stored) in (0..).map(UpvalueIndex::new).zip(function.upvalue_names()) {
                let origin = table.get(function.id(), index);
                let name = match origin {
                    Some(UpvalueOrigin::Environment) => Some(&b"_ENV"[..]),
                    Some(UpvalueOrigin::Local { name, .. }) => name,
                    _ => None,
                };
                let agrees = name == stored.map(|stored| stored.as_bytes());
                (followed, renamed) = (followed + 1, renamed + usize::from(!agrees));
                let is_temporary = matches!(origin, Some(UpvalueOrigin::Local { name: None, .. }));
                let id = function.id();
                ensure!(
                    agrees || optimises || is_temporary && form.is_luau(),
                    "function {id}: upvalue {stored:?} leads to {origin:?}"
                );
            }
        }
        Ok(())
    });
    if optimises && renamed > 0 {
        ensure!(renamed * 10 <= followed, "{renamed} of {followed} upvalues have another name");
        tally
            .notes
            .push(format!("{renamed} of {followed} upvalues stand for an alias or a constant"));
    }
    Ok(tally)
}
