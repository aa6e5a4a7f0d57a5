mod crafted;

use std::collections::BTreeMap;

use luachunk::{Constant, ExpressionKind};

use crate::assembly::{Proto, luau};
use crate::support::{chunks, probe, sample};

pub(crate) fn calls(bytes: &[u8]) -> Vec<String> {
    luachunk::parse(bytes).unwrap().calls().unwrap().iter().map(|call| call.to_string()).collect()
}

#[test]
fn each_line_has_the_calls_that_its_comment_gives() {
    let mut checked = 0;
    for stem in ["calls", "environments"] {
        let source = String::from_utf8(sample(&format!("sources/{stem}.lua"))).unwrap();
        let expected: BTreeMap<_, Vec<_>> = (1..)
            .zip(source.lines())
            .filter_map(|(number, line)| Some((number, line.split_once(" --> ")?.1)))
            .map(|(number, calls)| (number, calls.split(" | ").map(String::from).collect()))
            .collect();
        for (name, bytes) in chunks().iter().filter(|it| it.0.ends_with(&format!("/{stem}.luac"))) {
            let mut found = BTreeMap::<_, Vec<_>>::new();
            for call in &luachunk::parse(bytes).unwrap().calls().unwrap() {
                found.entry(call.line().unwrap()).or_default().push(call.to_string());
            }
            assert_eq!(found, expected, "{name}");
            checked += 1;
        }
    }
    assert!(checked >= 16);
}

#[test]
fn stripping_changes_no_name() {
    let all: BTreeMap<_, _> = chunks().into_iter().collect();
    for (name, bytes) in &all {
        if let Some(stripped) = all.get(&name.replace(".luac", "-stripped.luac")) {
            assert_eq!(calls(stripped), calls(bytes), "{name}");
        }
    }
}

#[test]
fn every_probe_has_the_same_calls() {
    for (name, bytes) in chunks().iter().filter(|it| it.0.starts_with("field/probe")) {
        let mut found = calls(bytes);
        // `luac a b` adds a function that calls each file.
        found.retain(|call| call != "?()" || !name.contains("combined"));
        found.sort();
        found.dedup();
        let expected = [
            r#"io.popen("uname -a")"#,
            r#"io.popen("uname -a"):read("*a")"#,
            r#"os.execute("sync")"#,
            r#"require("socket.http")"#,
            r#"require("socket.http").request(?)"#,
        ];
        assert_eq!(found, expected, "{name}");
    }
}

#[test]
fn a_name_can_be_taken_apart() {
    let bytes = probe("jit21-stripped");
    let table = luachunk::parse(&bytes).unwrap().calls().unwrap();
    let read = table.iter().find(|call| call.is_method()).unwrap();
    let ExpressionKind::Field { table: file, key, .. } = read.callee().kind() else { panic!() };
    let ExpressionKind::Result(popen) = file.kind() else { panic!() };
    assert_eq!(key.as_constant().and_then(Constant::as_string).unwrap(), "read");
    assert!(popen.callee().is_path(&["io", "popen"]) && !popen.callee().is_path(&["popen"]));
    assert_eq!((popen.line(), popen.is_tail(), popen.is_open()), (None, false, false));
}

#[test]
fn the_first_upvalue_has_the_globals_whatever_the_debug_data_says() {
    let code = "GETTABUP 0 0 256; CALL 0 1 1; GETTABUP 0 1 256; TAILCALL 0 1 0; RETURN 0 0";
    for names in [&["config", "_ENV"][..], &["_ENV", "config"], &[]] {
        let (upvalues, upvalue_names) = (vec![[0, 0]; 2], names.to_vec());
        let dumped = Proto { line: 7, upvalues, upvalue_names, ..Proto::new(code, &["f"]) };
        assert_eq!(calls(&dumped.lua53()), ["f()", "?.f()"], "{names:?}");
    }
}

#[test]
fn an_env_that_a_closure_assigns_is_unknown_everywhere() {
    let main =
        Proto::new("CLOSURE 0 0; CALL 0 1 1; GETTABUP 0 0 256; CALL 0 1 1; RETURN 0 1", &["f"]);
    let children = vec![Proto::new("NEWTABLE 0 0 0; SETUPVAL 0 0; RETURN 0 1", &[])];
    assert_eq!(calls(&Proto { children, ..main }.lua53()), ["?()", "?.f()"]);
}

#[test]
fn an_assigned_g_is_a_global_like_any_other() {
    let code = "GETTABUP 0 0 256; GETTABLE 0 0 257; CALL 0 1 1;";
    let with = |ending: &str| calls(&Proto::new(code.to_owned() + ending, &["_G", "f"]).lua53());
    assert_eq!(with("RETURN 0 1"), ["f()"]);
    assert_eq!(with("SETTABUP 0 256 1; RETURN 0 1"), ["_G.f()"]);
}

#[test]
fn closures_of_one_function_must_agree() {
    let child = "GETUPVAL 0 0; CALL 0 1 1; RETURN 0 1";
    let make = |name| format!("GETGLOBAL 1 0 {name}; NEWCLOSURE 0 0; CAPTURE 0 1;");
    let twice = |a, b| calls(&luau(&["f", "g"], &[child, &(make(a) + &make(b) + "RETURN 0 1")]));
    assert_eq!(twice(0, 0), ["f()"]);
    assert_eq!(twice(0, 1), ["?()"]);
}

#[test]
fn names_are_escaped_and_bounded() {
    let called = |name: &str| {
        calls(&Proto::new("GETTABUP 0 0 256; CALL 0 1 1; RETURN 0 1", &[name]).lua53())
    };
    assert_eq!(called("os.execute"), [r#"_G["os.execute"]()"#]);
    assert_eq!(called("\x1b[2J\"é"), [r#"_G["\x1b[2J\"\xc3\xa9"]()"#]);
    assert_eq!(called(&"a".repeat(257)), ["_G[?]()"]);

    let chain =
        format!("GETTABUP 0 0 256; {} CALL 0 1 1; RETURN 0 1", "GETTABLE 0 0 256;".repeat(50_000));
    assert_eq!(calls(&Proto::new(chain, &["a"]).lua53()), [format!("?{}()", ".a".repeat(16))]);
}
