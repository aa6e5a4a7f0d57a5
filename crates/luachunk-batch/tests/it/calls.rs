//! The `calls` rows.

use luachunk_batch::Batch;
use luachunk_batch::calls::Calls;
use serde_json::{Value, json};

use crate::support::{corpus, rows};

/// `source.lua` beside these chunks says what each line holds.
pub(crate) fn fixture(name: &str) -> Batch {
    Batch::new([corpus(&format!("../crates/luachunk/tests/expressions/{name}.luac"))])
}

fn last_on(rows: &[Value], line: u32) -> &Value {
    rows.iter().rfind(|row| row["line"] == line).unwrap()
}

#[test]
fn a_row_has_expressions_a_caller_and_a_target() {
    let rows = rows(&fixture("lua54"), Calls::new());
    let parts = |line, keys: &[&str]| -> Value {
        keys.iter().map(|&it| last_on(&rows, line)[it].clone()).collect()
    };
    let keys = ["name", "args", "expressions", "caller", "target"];
    assert_eq!(
        parts(7, &keys),
        json!(["os.execute", [null], [r#""ping " .. (host or "localhost")"#], "ping", null])
    );
    assert_eq!(
        parts(32, &keys),
        json!(["os.execute", ["rm -rf"], [r#""rm -rf""#], "hidden", null])
    );
    assert_eq!(
        parts(82, &["name", "text", "caller", "target"]),
        json!(["?", "ping(x)", "callers", 1])
    );
    assert_eq!(parts(37, &["name", "protected"]), json!(["pcall", "os.execute"]));
    assert!(
        last_on(&rows, 7).get("protected").is_none() && last_on(&rows, 7).get("dead").is_none()
    );
}

#[test]
fn a_name_finds_hidden_and_protected_calls() {
    let rows = rows(&fixture("lua51"), Calls::new().with_name("os.execute"));
    let lines = rows.iter().filter(|row| row["caller"] == "hidden").map(|row| &row["line"]);
    assert_eq!(lines.collect::<Vec<_>>(), [30, 31, 32, 37]);
}

/// A pattern that starts with a global lets chunks be passed over, and one that starts with `*` not.
#[test]
fn no_chunk_with_a_match_is_passed_over() {
    let computed = ["53", "54"]
        .map(|it| corpus(&format!("../crates/luachunk/tests/expressions/computed-{it}.luac")));
    let found = rows(&Batch::new(computed.clone()), Calls::new().with_name("os.exit"));
    assert_eq!(found.len(), computed.len());

    let batch = Batch::new(["field", "odd", "lua52"].map(corpus));
    for (pattern, same) in [("os.execute", "*os.execute"), ("pri*", "*print"), ("_G*", "*_G*")] {
        let [quick, full] = [pattern, same].map(|it| rows(&batch, Calls::new().with_name(it)));
        let start = pattern.trim_end_matches('*');
        let is_match = |row: &&Value| {
            ["name", "protected"]
                .iter()
                .any(|key| row[key].as_str().is_some_and(|it| it.starts_with(start)))
        };
        assert!(quick.iter().eq(full.iter().filter(is_match)), "{pattern}");
    }
}
