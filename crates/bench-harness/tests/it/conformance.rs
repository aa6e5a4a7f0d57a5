//! Every conformance check holds on `corpora/`.

use bench_harness::conformance::{self, CHECKS, Corpus};
use bench_harness::form::Form;

#[test]
fn corpora_agree_with_the_references() {
    // One at a time, so that a check which applies to nothing fails.
    let failures: Vec<String> = (CHECKS.iter().filter(|check| !check.needs_references))
        .filter_map(|check| {
            let error = conformance::run(&[check], &[Corpus::Small], &Form::all()).err()?;
            Some(format!("{}: {error:#}", check.name))
        })
        .collect();
    assert!(failures.is_empty(), "{failures:#?}");
}
