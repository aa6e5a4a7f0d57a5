//! `verify`, `calls`, `imports` and `cfg`.

use serde_json::{Value, json};

use crate::support::{corpus, run, run_with_input};

/// The Lua 5.1 probe, with `change` applied to each word of its code.
fn changed(change: impl Fn(u32, usize, u32) -> u32) -> Vec<u8> {
    let original = std::fs::read(corpus("field/probe-51.luac")).unwrap();
    let mut bytes = original.clone();
    for function in luachunk::parse(&original).unwrap().functions() {
        let code = bytes[function.code_offset()..][..function.code().len()].as_chunks_mut().0;
        for (pc, word) in code.iter_mut().enumerate() {
            *word = change(function.id().get(), pc, u32::from_le_bytes(*word)).to_le_bytes();
        }
    }
    bytes
}

fn column(rows: &[Value], key: &str) -> Value {
    rows.iter().map(|row| row[key].clone()).collect()
}

#[test]
fn verify_has_a_row_for_each_file() {
    let result =
        run(&[&"verify", &"--json", &corpus("field/probe-54.luac"), &corpus("field/probe.lua")]);
    assert_eq!(result.status, 0);
    assert_eq!(column(&result.rows(), "status"), json!(["ok", "not-bytecode"]));
    assert_eq!(column(&result.rows(), "findings"), json!([[], []]));
}

#[test]
fn verify_fails_on_a_finding() {
    let bytes =
        changed(|function, pc, word| if (function, pc) == (0, 1) { word | 99 << 14 } else { word });
    let result = run_with_input(&[&"verify", &"--json", &"-"], &bytes);
    let finding = &result.rows()[0]["findings"][0];
    assert_eq!((result.status, &result.rows()[0]["status"]), (1, &json!("ok")));
    assert_eq!(
        json!([finding["function"], finding["pc"], finding["rule"]]),
        json!([0, 1, "constant"])
    );

    let result = run_with_input(&[&"verify", &"-"], &bytes);
    assert!(result.text().contains("function 0, pc 1: LOADK uses constant 99"), "{result:?}");
    assert!(result.stderr.contains("1 of them unsound"));
}

#[test]
fn calls_gives_names_and_constant_arguments() {
    let rows = run(&[&"calls", &"--json", &corpus("lua54/calls.luac")]).rows();
    let on_line = |line| rows.iter().find(|row| row["line"] == line).unwrap();
    let parts = |row: &Value| json!([row["name"], row["args"], row["open"]]);
    assert_eq!(parts(on_line(5)), json!(["os.execute", ["sync", 1, 2.5, true, null], false]));
    assert_eq!(parts(on_line(12)), json!(["print", ["a", null], true]));
    assert_eq!(on_line(15)["text"], r#"pcall(require, "json")"#);
}

#[test]
fn calls_filters_by_whole_names() {
    let probe = corpus("field/probe-51.luac");
    let names =
        |glob| column(&run(&[&"calls", &"--json", &"--name", &glob, &probe]).rows(), "name");
    assert_eq!(names("os.execute"), json!(["os.execute"]));
    assert_eq!(names("execute"), json!([]));
    assert_eq!(names("??.*e"), json!(["os.execute"]));
    assert_eq!(names("*:read"), json!([r#"io.popen("uname -a"):read"#]));
    assert_eq!(names(r"\?*"), json!([]));

    let both = run(&[&"calls", &"--name", &"require", &"--name", &"os.*", &probe]);
    let lines: Vec<_> = both.text().lines().skip(1).collect();
    assert!(lines.len() == 2 && lines[1].ends_with(r#":16  os.execute("sync")"#), "{lines:?}");
}

#[test]
fn imports_has_the_documented_hash() {
    let rows = run(&[&"imports", &"--json", &corpus("field/probe-luau6-roblox.luac")]).rows();
    assert_eq!(rows[0]["globals_read"], json!(["counter", "io", "os", "require"]));
    assert_eq!(rows[0]["globals_written"], json!(["counter"]));
    assert_eq!(rows[0]["modules"], json!(["socket.http"]));
    let page = std::fs::read_to_string(corpus("../docs/calls.md")).unwrap();
    assert!(page.contains(&format!("`{}`", rows[0]["hash"].as_str().unwrap())));
}

#[test]
fn cfg_draws_every_function_or_one() {
    let probe = corpus("field/probe-54.luac");
    assert_eq!(run(&[&"cfg", &probe]).text().matches("subgraph cluster_").count(), 4);
    let one = run(&[&"cfg", &"--function", &"2", &probe]);
    assert_eq!(one.text().matches("subgraph cluster_").count(), 1);
    assert!(
        one.text().contains(r#"f2_6 -> f2_1 [label=" loop""#) && one.text().contains(r#"\"sync\""#)
    );
    assert_eq!(run(&[&"cfg", &"--function", &"4", &probe]).status, 2);
    assert_eq!(run(&[&"cfg", &corpus("field/probe.lua")]).status, 1);
}

#[test]
fn cfg_escapes_every_string() {
    let result = run(&[&"cfg", &corpus("lua54/constants.luac")]);
    for line in result.text().lines() {
        let quotes = line.replace(r"\\", "").replace(r#"\""#, "").matches('"').count();
        assert!(
            quotes % 2 == 0 && line.bytes().all(|byte| (b' '..=b'~').contains(&byte)),
            "{line}"
        );
    }
}

#[test]
fn unknown_opcodes_are_refused_and_never_guessed_at() {
    let bytes = changed(|_, _, word| word ^ 0x15);
    for command in ["calls", "imports", "cfg"] {
        let result = run_with_input(&[&command, &"-"], &bytes);
        assert_eq!((result.status, result.text()), (1, ""), "{command}");
        assert!(result.stderr.contains("opcode map"), "{command}");
    }
    let result = run_with_input(&[&"verify", &"--json", &"-"], &bytes);
    assert_eq!(result.rows()[0]["findings"][0]["rule"], "unknown-opcodes");
}
