//! Which chunk a name means.

use luachunk_flows::{Rules, analyse};

use crate::support::unit_at;

/// The chunks in which the flow through `vendor.shell` ends, if that lies at each of `paths`.
fn shells_reached(handler: &str, paths: &[&str]) -> Vec<usize> {
    let mut units: Vec<_> = paths.iter().map(|path| unit_at(path, "vendor/shell")).collect();
    units.push(unit_at(handler, "luci/controller/net"));
    let report = analyse(&units, &Rules::builtin());
    let flows = report.flows().iter().filter(|flow| flow.source().line() == Some(19));
    flows.map(|flow| flow.sink().unit()).collect()
}

#[test]
fn a_module_is_found_by_the_end_of_its_path() {
    for path in [
        "vendor/shell",
        "/a/vendor/shell.lua.bytes",
        "vendor/shell/init.luac",
        r"C:\vendor\shell.lua",
    ] {
        assert_eq!(shells_reached("net.lua", &[path]), [0], "{path}");
    }
    for path in ["shell.lua", "myvendor/shell.lua", "vendor/shell/other.lua", ""] {
        assert_eq!(shells_reached("net.lua", &[path]), [0; 0], "{path}");
    }
}

#[test]
fn each_firmware_gets_its_own() {
    let paths = ["a/lua/vendor/shell.lua", "b/lua/old/vendor/shell.lua", "b/lua/vendor/shell.lua"];
    assert_eq!(shells_reached("a/lua/luci/controller/net.lua", &paths), [0]);
    assert_eq!(shells_reached("b/www/net.lua", &paths), [2]);
}

#[test]
fn no_chunks_give_no_flows() {
    assert_eq!(analyse(&[], &Rules::builtin()), luachunk_flows::Report::default());
}
