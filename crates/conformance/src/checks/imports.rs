//! Imports against `luac -l`, and across dialects.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, bail, ensure};
use luachunk::{Imports, Str};

use super::batch::{Batch, Check, Tally};
use crate::files;
use crate::form::Form;
use crate::reference::Reference;

pub(super) const GLOBALS: Check = Check { name: "globals", needs_references: false, run: globals };
pub(super) const IMPORTS: Check = Check { name: "imports", needs_references: false, run: imports };

fn globals(batch: &Batch) -> Result<Tally> {
    if batch.form().dialect != "lua51" {
        return Ok(Tally::default());
    }
    Ok(batch.check_against(batch.listings(false)?, |sample, listing| {
        let imports = luachunk::parse(&sample.bytes)?.imports()?;
        let listing = String::from_utf8_lossy(&listing);
        for (opcode, ours) in
            [("GETGLOBAL", imports.globals_read()), ("SETGLOBAL", imports.globals_written())]
        {
            let lines = listing.lines().filter(|line| line.split('\t').nth(3) == Some(opcode));
            let listed: BTreeSet<_> =
                lines.filter_map(|line| Some(line.split_once("; ")?.1)).collect();
            ensure!(ours.iter().eq(&listed), "{opcode} names {listed:?}, but we have {ours:?}");
        }
        Ok(())
    }))
}

/// Compares each chunk with Lua 5.1's of the same source, which is never stripped. Any difference
/// must be of a kind that docs/calls.md explains.
fn imports(batch: &Batch) -> Result<Tally> {
    let baseline = batch.in_form("lua51")?;
    let twins = batch.samples().iter().map(|sample| baseline.compiled_from(&sample.source));
    let mut kinds = BTreeMap::<&str, usize>::new();
    let mut tally = batch.check_against(twins, |sample, twin| {
        let (chunk, twin) = (luachunk::parse(&sample.bytes)?, luachunk::parse(&twin.bytes)?);
        let (ours, theirs) = (chunk.imports()?, twin.imports()?);
        if ours.import_hash() != theirs.import_hash() {
            let source = String::from_utf8_lossy(&files::read(&sample.source)?).into_owned();
            let Some(kind) = explain(batch.form(), &source, [&ours, &theirs]) else {
                bail!(
                    "it adds {:?} and lacks {:?}",
                    beyond(&ours, &theirs),
                    beyond(&theirs, &ours)
                );
            };
            *kinds.entry(kind).or_default() += 1;
        }
        Ok(())
    });
    if !kinds.is_empty() {
        let same = tally.checked - tally.failures.len() - kinds.values().sum::<usize>();
        tally.notes.push(format!("{same} of {} have the import hash of Lua 5.1", tally.checked));
        tally.notes.extend(kinds.iter().map(|(kind, count)| format!("{count} {kind}")));
    }
    Ok(tally)
}

fn explain(form: &Form, source: &str, [ours, theirs]: [&Imports<'_>; 2]) -> Option<&'static str> {
    const FOLDED: [&str; 6] = ["bit32", "math", "string", "type", "typeof", "vector"];
    let lacks_only = |names: &[&str]| {
        beyond(ours, theirs).is_empty()
            && beyond(theirs, ours).iter().all(|name| names.iter().any(|known| name == known))
    };
    match form.reference {
        Reference::Lua(2.., _) if source.contains("_ENV") => Some("use _ENV, a plain name in 5.1"),
        _ if form.options.contains(&"-O2") && lacks_only(&FOLDED) => Some("have builtins folded"),
        _ => None,
    }
}

/// The names that only `imports` has.
fn beyond<'a>(imports: &Imports<'a>, other: &Imports<'_>) -> Vec<Str<'a>> {
    let only = |ours: &[Str<'a>], theirs: &[Str<'_>]| -> Vec<_> {
        ours.iter().filter(|name| !theirs.iter().any(|other| other == *name)).copied().collect()
    };
    [
        only(imports.globals_read(), other.globals_read()),
        only(imports.globals_written(), other.globals_written()),
        only(imports.modules(), other.modules()),
    ]
    .concat()
}
