//! Every conformance check holds on `corpora/`.

use conformance::checks::{self, CHECKS, Corpus};
use conformance::form::Form;

#[test]
fn corpora_agree_with_the_references() {
    // One at a time, so that a check which applies to nothing fails.
    let failures: Vec<String> = (CHECKS.iter().filter(|check| !check.needs_references))
        .filter_map(|check| {
            let error = checks::run(&[check], &[Corpus::Small], &Form::all()).err()?;
            Some(format!("{}: {error:#}", check.name))
        })
        .collect();
    assert!(failures.is_empty(), "{failures:#?}");
}
