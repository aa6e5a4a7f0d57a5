use std::fs;

use serde_json::json;

use crate::support::{corpus, run, run_with_input};

#[test]
fn field_samples_give_the_expected_rows() {
    let rows = run(&[&"scan", &"--json", &corpus("field")]).rows();
    let expected = fs::read_to_string(corpus("field/expected.tsv")).unwrap();
    let mut lines = expected.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let keys = lines.next().unwrap();
    let mut files = 0;
    for cells in lines {
        let name = format!("/{}", cells[0]);
        let row = rows.iter().find(|row| row["path"].as_str().unwrap().ends_with(&name)).unwrap();
        for (&key, &cell) in keys.iter().zip(&cells).skip(1).filter(|(_, cell)| **cell != "-") {
            match key {
                "message_has" => assert!(row["message"].as_str().unwrap().contains(cell), "{row}"),
                _ => assert_eq!(row[key].to_string().trim_matches('"'), cell, "{key} of {row}"),
            }
        }
        files += 1;
    }
    assert!(files > 48);
}

#[test]
fn a_row_gives_the_machine() {
    let bytes = fs::read(corpus("field/probe-53-big-endian.luac")).unwrap();
    let row = &run_with_input(&[&"scan", &"--json", &"-"], &bytes).rows()[0];
    let layout = json!({
        "endian": "big", "int": 4, "size_t": 4, "instruction": 4, "integer": 8, "number": 8,
        "integral": false, "frame_slots": null,
    });
    assert_eq!((&row["path"], &row["size"]), (&json!("-"), &json!(bytes.len())));
    assert_eq!(row["layout"], layout);
}
