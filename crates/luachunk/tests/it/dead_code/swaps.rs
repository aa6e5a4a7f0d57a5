use luachunk::{OpcodeMap, Options};

use crate::support::sample;

#[test]
fn builds_that_swap_a_load_with_its_store_are_unsound() {
    let classic = ["GETUPVAL SETUPVAL", "GETTABLE SETTABLE"];
    let modern = ["GETUPVAL SETUPVAL", "GETTABUP SETTABUP", "GETFIELD SETFIELD"];
    for (dialect, pairs) in [
        ("lua51", &["GETGLOBAL SETGLOBAL", classic[0], classic[1]][..]),
        ("lua52", &classic),
        ("lua53", &classic),
        ("lua54", &modern),
        ("lua55", &modern),
        ("luajit", &["GGET GSET", "TGETS TSETS", "UGET USETV"]),
        ("luau13-O0", &["GETGLOBAL SETGLOBAL", "GETTABLEKS SETTABLEKS", classic[0]]),
    ] {
        let bytes = sample(&format!("{dialect}/control.luac"));
        let version = luachunk::parse(&bytes).unwrap().version();
        let number = |name| version.opcode(name).unwrap().number();
        for (load, store) in pairs.iter().filter_map(|pair| pair.split_once(' ')) {
            let map = OpcodeMap::stock().with(number(load), store).with(number(store), load);
            let chunk = Options::new().with_opcode_map(&map).parse(&bytes).unwrap();
            let is_noticed = chunk.findings().any(|it| it.is_reachable() == Some(true));
            assert!(is_noticed, "{dialect} {load}");
        }
    }
}
