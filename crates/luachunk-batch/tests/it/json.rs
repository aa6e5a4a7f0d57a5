//! The crate's serializer against `serde_json`.

use luachunk_batch::dump::Document;
use luachunk_batch::{Reading, Tail, json};
use serde::Serialize;

use crate::support::corpus;

fn ours(value: &impl Serialize) -> String {
    let mut text = Vec::new();
    json::write_line(&mut text, value).unwrap();
    assert_eq!(text.pop(), Some(b'\n'));
    String::from_utf8(text).unwrap()
}

#[test]
fn any_character_at_any_place_is_escaped_as_json_demands_or_a_terminal_needs() {
    let hidden = [('\x7F', "007f"), ('\u{9B}', "009b"), ('\u{202E}', "202e"), ('\u{FEFF}', "feff")];
    let letters = ('\0'..='~').chain(['é', '\u{1F600}']).chain(hidden.map(|(letter, _)| letter));
    for letter in letters {
        for (before, after) in (0..34).flat_map(|n| [0, 1, 2, 5, 17].map(|m| (n, m))) {
            let text = format!("{}{letter}{}", "~".repeat(before), " ".repeat(after));
            let mut expected = serde_json::to_string(&text).unwrap();
            for (letter, code) in hidden {
                expected = expected.replace(letter, &format!("\\u{code}"));
            }
            assert_eq!(ours(&text), expected);
        }
    }
}

#[test]
fn numbers_and_nesting_are_written_alike() {
    let value = serde_json::json!({
        "": [[], {}, [[]], {"a": {}, "b": []}, null, true],
        "n": [0, 9, 10, -1, i64::MIN, u64::MAX, 0.0, -0.0, 1e21, 5e-324, 0.1],
        "long": vec!["some text"; 30_000],
    });
    assert_eq!(ours(&value), value.to_string());
}

#[test]
fn a_document_is_the_same_through_any_serializer() {
    for name in ["lua54/control.luac", "luajit/control.luac", "luau6/control.luac"] {
        let compared = Reading::new().with_chunk(&corpus(name), Tail::Count, |found| {
            let document = Document::new(found);
            assert_eq!(ours(&document), serde_json::to_string(&document).unwrap());
        });
        compared.unwrap();
    }
}
