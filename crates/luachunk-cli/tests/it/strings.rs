use std::fs;

use serde_json::json;

use crate::support::{corpus, run, run_with_input};

#[test]
fn a_row_gives_offset_kind_and_value() {
    let path = corpus("field/probe-52.luac");
    let offset = fs::read(&path).unwrap().windows(8).position(|text| text == b"uname -a").unwrap();
    let rows = run(&[&"strings", &"--json", &"--match", &"^uname", &path]).rows();
    assert_eq!(
        rows,
        [json!({"path": path, "offset": offset, "kind": "constant", "value": "uname -a"})]
    );
    assert_eq!(run(&[&"strings", &"--match", &"(", &path]).status, 2);
}

#[test]
fn text_in_another_code_page_is_matched_and_kept_as_bytes() {
    // `return "\xc4\xe3"`, a character in GBK.
    let chunk = b"\x1bLJ\x02\x0a\x12\x02\0\x01\0\x01\0\x02\x27\0\0\0\x4c\0\x02\0\x07\xc4\xe3\0";
    let rows =
        run_with_input(&[&"strings", &"--json", &"--match", &r"^\xc4.$", &"-"], chunk).rows();
    assert_eq!(rows[0]["value"], json!({"bytes": "c4e3"}));
    assert!(run_with_input(&[&"strings", &"-"], chunk).text().ends_with(" \\xc4\\xe3\n"));
}
