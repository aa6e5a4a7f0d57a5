//! `corpora/` uses every opcode that a compiler can emit from a small source.

use conformance::corpus::coverage;

#[test]
fn every_unused_opcode_has_a_reason() {
    let gaps = coverage::gaps().unwrap();
    assert!(gaps.iter().any(|gap| gap.opcode == "NOP"), "the opcode lists were not read");
    let unexplained: Vec<_> = gaps.iter().filter(|gap| gap.reason.is_none()).collect();
    assert!(unexplained.is_empty(), "{unexplained:#?}");
}
