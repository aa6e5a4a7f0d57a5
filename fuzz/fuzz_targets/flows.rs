//! Any chunk can be analysed, also as a module of itself, and each step of a flow is a real place.

#![no_main]

use std::sync::LazyLock;

use luachunk_flows::{Rules, Unit, analyse};

static RULES: LazyLock<Rules> = LazyLock::new(Rules::builtin);

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let readable = luachunk::unmask(input);
    let Ok(chunk) = luachunk::parse(&readable) else { return };
    let units = ["luci/controller/a.lua", "vendor/shell.lua"].map(|path| Unit::new(path, &chunk));
    let [Ok(first), Ok(second)] = units else { return };
    let report = analyse(&[first, second], &RULES);
    for flow in report.flows() {
        let steps = flow.steps().iter().map(|step| step.location());
        for place in steps.chain([flow.source(), flow.sink()]) {
            let function = chunk.function(place.function()).unwrap();
            assert!(place.unit() < 2 && place.pc().get() < function.word_count().max(1));
            assert!(!place.text().contains(char::is_control), "{:?}", place.text());
        }
    }
    assert!(report.gaps().iter().all(|gap| gap.unit() < 2 && !gap.to_string().is_empty()));
});
