//! The recorded mutants that the real machines ran are read rightly.

use conformance::form::Form;
use conformance::mutants::{FORMS, replay};

#[test]
fn what_a_machine_ran_is_read_with_the_same_calls() {
    let mut kinds = std::collections::BTreeSet::new();
    for name in FORMS {
        let report = replay(&Form::named(name).unwrap()).unwrap();
        let misread: Vec<_> = report.disagreements.iter().map(ToString::to_string).collect();
        assert!(misread.is_empty(), "{misread:#?}");
        assert!(report.compared.values().sum::<usize>() >= 20, "{name}: {report}");
        kinds.extend(report.compared.into_keys());
    }
    assert_eq!(kinds.len(), 12, "some kind of mutant never ran: {kinds:?}");
}
