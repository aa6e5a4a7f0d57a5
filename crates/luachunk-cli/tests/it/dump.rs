use std::collections::BTreeSet;
use std::fs;

use serde_json::{Value, json};

use crate::support::{corpus, luau_with_string, run_with_input, with_changed_word};

fn dump(bytes: &[u8]) -> Value {
    let dumped = run_with_input(&[&"dump", &"-"], bytes);
    assert_eq!((dumped.status, &*dumped.stderr), (0, ""));
    serde_json::from_slice(&dumped.stdout).unwrap()
}

fn dump_of(path: &str) -> Value {
    dump(&fs::read(corpus(path)).unwrap())
}

fn items(array: &Value) -> &[Value] {
    array.as_array().unwrap()
}

/// Every object in the document.
fn objects(value: &Value) -> Vec<&Value> {
    match value {
        Value::Array(items) => items.iter().flat_map(objects).collect(),
        Value::Object(map) => [value].into_iter().chain(map.values().flat_map(objects)).collect(),
        _ => Vec::new(),
    }
}

const SAMPLES: [&str; 14] = [
    "field/probe-50.luac",
    "field/probe-53-bom-shebang.luac",
    "lua51/control.luac",
    "lua52/constants.luac",
    "lua54/control.luac",
    "lua55/constants.luac",
    "luajit/constants.luac",
    "luajit/control.luac",
    "luajit/ffi.luac",
    "luau100/classes.luac",
    "luau100/constants.luac",
    "luau100/control.luac",
    "luau100/types.luac",
    "luau13/double-vectors.luac",
];

#[test]
fn offsets_point_at_what_they_describe() {
    for path in SAMPLES {
        let (bytes, document) = (fs::read(corpus(path)).unwrap(), dump_of(path));
        let at = |offset: &Value| &bytes[offset.as_u64().unwrap() as usize..];
        let mut checked = 0;
        for object in objects(&document) {
            for key in ["value", "name", "source"] {
                if let (Some(text), offset @ Value::Number(_)) =
                    (object[key].as_str(), &object[format!("{key}_offset")])
                {
                    assert!(at(offset).starts_with(text.as_bytes()), "{path}: {object}");
                    checked += 1;
                }
            }
            if let Some(word) = object["word"].as_u64() {
                assert!(at(&object["offset"]).starts_with(&(word as u32).to_le_bytes()), "{path}");
                checked += 1;
            }
        }
        assert!(checked > 5, "{path}");
    }
}

#[test]
fn opcodes_and_lines_are_the_references() {
    let listing = fs::read_to_string(corpus("lua54/control.list")).unwrap();
    let rows = listing.lines().filter(|line| line.starts_with('\t'));
    let expected = rows.map(|row| row.split_whitespace().take(3).collect::<Vec<_>>().join(" "));

    let document = dump_of("lua54/control.luac");
    let code = items(&document["functions"]).iter().flat_map(|it| items(&it["instructions"]));
    let found = code.map(|it| {
        let (pc, opcode) = (it["pc"].as_u64().unwrap(), it["opcode"].as_str().unwrap());
        format!("{} [{}] {opcode}", pc + 1, it["line"])
    });
    assert_eq!(found.collect::<Vec<_>>(), expected.collect::<Vec<_>>());
}

#[test]
fn values_that_json_lacks_survive() {
    // corpora/sources/ffi.lua, whose constants are stored from the last to the first.
    let document = dump_of("luajit/ffi.luac");
    let constants = items(&document["functions"][0]["constants"]);
    assert_eq!(
        (&constants[0]["type"], &constants[0]["imaginary"]),
        (&json!("complex"), &json!(2.5))
    );
    assert_eq!(constants[1]["value"], json!({"integer": "18446744073709551615"}));
    assert_eq!(constants[2]["value"], json!({"integer": "9223372036854775807"}));
    assert_eq!(constants[3]["value"], json!(-5));

    let document = dump(&luau_with_string(b"\xC8\0\xFF", 1));
    let expected =
        json!({"offset": 25, "type": "string", "value": {"bytes": "c800ff"}, "value_offset": 4});
    assert_eq!(document["functions"][0]["constants"][0], expected);
}

#[test]
fn upvalues_lead_to_their_locals() {
    for dialect in ["lua51", "lua54", "luajit", "luau13"] {
        let document = dump_of(&format!("{dialect}/control.luac"));
        let functions = items(&document["functions"]);
        let upvalues = functions.iter().flat_map(|function| items(&function["upvalues"]));
        let states: Vec<_> = upvalues.filter(|upvalue| upvalue["name"] == "state").collect();
        let locals = items(&functions[document["main"].as_u64().unwrap() as usize]["locals"]);
        let local = locals.iter().find(|local| local["name"] == "state").unwrap();

        assert_eq!(states.len(), 2, "{dialect}");
        for origin in states.iter().map(|upvalue| &upvalue["origin"]) {
            assert_eq!(
                (&origin["function"], &origin["register"]),
                (&document["main"], &local["register"])
            );
        }
    }
}

#[test]
fn a_bad_operand_is_marked() {
    let document = dump(&with_changed_word("lua51/control.luac", "LOADK", |word| word | 1 << 30));
    let marked: Vec<_> = objects(&document).into_iter().filter(|it| !it["bad"].is_null()).collect();
    let expected =
        json!({"name": "Bx", "value": 65537, "kind": "constant", "bad": "no such constant"});
    assert_eq!(marked, [&expected]);
}

#[test]
fn a_long_string_is_written_once() {
    let text = "x".repeat(100_000);
    let document = dump(&luau_with_string(text.as_bytes(), 2_000));
    let (first, others) = items(&document["functions"][0]["constants"]).split_first().unwrap();
    assert_eq!(first["value"], text);
    assert!(others.iter().all(|it| it["value"] == json!({"same_as": first["value_offset"]})));
    assert!(others.len() == 1_999 && document.to_string().len() < 400_000);
}

#[test]
fn every_key_is_documented() {
    let manual = fs::read_to_string(corpus("../docs/dump.md")).unwrap();
    let mut keys = BTreeSet::new();
    for path in SAMPLES {
        let mut document = dump_of(path);
        // It is that of `scan`.
        document["layout"].take();
        keys.extend(
            objects(&document).iter().flat_map(|it| it.as_object().unwrap().keys()).cloned(),
        );
    }
    keys.retain(|key| {
        ![format!("`{key}`"), format!("\"{key}\"")].iter().any(|it| manual.contains(it))
    });
    assert!(keys.is_empty(), "{keys:?}");
}
