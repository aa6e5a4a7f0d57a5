//! Listings are those of the reference, addresses aside.

use anyhow::{Result, ensure};

use super::batch::{Batch, Check, Sample, Tally};
use super::compare;
use crate::listing::mask_addresses;

pub(super) const CHECK: Check =
    Check { name: "listing", needs_references: false, run: |batch| run(batch, false) };

pub(super) const FULL: Check =
    Check { name: "listing-full", needs_references: false, run: |batch| run(batch, true) };

/// Covers the forms that have no reference lister too.
pub(super) const MARKS: Check =
    Check { name: "listing-marks", needs_references: false, run: |batch| Ok(batch.check(marks)) };

fn run(batch: &Batch, full: bool) -> Result<Tally> {
    Ok(batch.check_against(batch.listings(full)?, |sample, expected| {
        let chunk = luachunk::parse(&sample.bytes)?;
        let path = sample.path.as_os_str().as_encoded_bytes();
        let ours = chunk.listing().with_full(full).with_path(path).to_vec();
        compare::same_text(&mask_addresses(&ours), &expected)
    }))
}

/// A real compiler's code has nothing to mark as bad, and each instruction has an explanation.
fn marks(sample: &Sample) -> Result<()> {
    const BAD: &str = "\x1b[0;1;31m";
    const HEADING: &str = "\x1b[0;1m";
    const NOTE: &str = "\x1b[0;33m";
    let chunk = luachunk::parse(&sample.bytes)?;
    let listing = chunk.listing().with_full(true).with_explanations(true).with_color(true);
    for line in listing.to_string().lines() {
        ensure!(!line.contains(BAD), "something is marked as bad: {line:?}");
        let note = line.rsplit_once(NOTE).map_or("", |(_, note)| note);
        // The name of a function, in a heading or where it is made, may be known only in part.
        let note = match (note.split_once("function "), note.rsplit_once(')')) {
            _ if line.starts_with(HEADING) => String::new(),
            (Some((before, _)), Some((_, after))) => [before, after].concat(),
            _ => note.into(),
        };
        let has_gap = note.split('"').next().is_some_and(|code| code.contains('?'));
        ensure!(!has_gap, "something is not explained: {line:?}");
    }
    Ok(())
}
