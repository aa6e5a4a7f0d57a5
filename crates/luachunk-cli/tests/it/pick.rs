//! `--function NAME`.

use crate::support::{corpus, run};

#[test]
fn a_function_is_picked_by_its_name_also_when_stripped() {
    // Only `fetch` has the address, and only `sweep` the command.
    for sample in ["field/probe-54.luac", "field/probe-jit21.luac", "field/probe-luau6.luac"] {
        for command in ["list", "cfg"] {
            let picked = |name: &str| run(&[&command, &"--function", &name, &corpus(sample)]);
            let (fetch, sweep) = (picked("fetch"), picked("sweep"));
            assert!(fetch.text().contains("example.test") && !fetch.text().contains("sync"));
            assert!(sweep.text().contains("sync") && !sweep.text().contains("example.test"));
            let missing = picked("swee");
            assert!(missing.status == 2 && missing.stderr.contains("no function is named swee"));
        }
    }
}
