//! Any text is taken as rules and can be applied, or is refused in one line.

#![no_main]

use std::sync::LazyLock;

use luachunk_flows::{Rules, Unit, analyse};

static UNIT: LazyLock<Unit> = LazyLock::new(|| {
    let chunk = luachunk::parse(include_bytes!("../../corpora/lua54/calls.luac")).unwrap();
    Unit::new("luci/controller/a.lua", &chunk).unwrap()
});

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut rules = Rules::empty();
    match rules.add(input) {
        Err(error) => assert!(!error.to_string().contains(char::is_control), "{error:?}"),
        Ok(()) => {
            let report = analyse(std::slice::from_ref(&UNIT), &rules);
            assert!(
                report.flows().iter().all(|flow| rules.names().any(|name| name == flow.rule()))
            );
        }
    }
});
