//! `graph`.

use crate::support::{corpus, run};

#[test]
fn it_draws_functions_and_escapes_names() {
    let result = run(&[&"graph", &corpus("../crates/luachunk/tests/expressions/lua54.luac")]);
    let lines: Vec<_> = result.text().lines().map(str::trim).collect();
    assert_eq!((result.status, lines[0], lines[lines.len() - 1]), (0, "digraph calls {", "}"));
    assert!(lines.contains(&r#"f1 [label="ping\nfunction 1"];"#) && lines.contains(&"f12 -> f1;"));
    assert!(
        result.text().contains(r#"[label="require(\"luci.http\").formvalue", shape=plaintext];"#)
    );
    assert!(
        lines.iter().any(|line| line.starts_with("f3 -> o") && line.ends_with("[style=dashed];"))
    );
}

#[test]
fn it_gives_a_row_for_each_chunk() {
    let [first, second] = ["field/probe-51.luac", "field/probe-jit21.luac"].map(corpus);
    let rows = run(&[&"graph", &"--json", &"--inside", &first, &second]).rows();
    assert_eq!(rows.iter().map(|row| &row["main"]).collect::<Vec<_>>(), [0, 3]);
}
