//! The crate's JSON against `serde_json`.

use luachunk_batch::scan::Scan;
use luachunk_batch::{Batch, Event};

#[test]
fn any_character_at_any_place_is_escaped_as_json_demands_or_a_terminal_needs() {
    let hidden = [('\x7F', "007f"), ('\u{9B}', "009b"), ('\u{202E}', "202e"), ('\u{FEFF}', "feff")];
    let letters = ('\0'..='~').chain(['é', '\u{1F600}']).chain(hidden.map(|(letter, _)| letter));
    let mut names = Vec::new();
    for letter in letters {
        for (before, after) in
            [0, 1, 3, 7, 8, 15, 16, 33].into_iter().flat_map(|n| [0, 1, 4, 17].map(|m| (n, m)))
        {
            names.push(format!("{}{letter}{}", "~".repeat(before), " ".repeat(after)));
        }
    }
    let batch = names.iter().fold(Batch::default(), |batch, name| batch.with_buffer(name, ""));
    let text: Vec<u8> =
        batch.json(Scan::new()).unwrap().filter_map(Event::item).flatten().collect();
    let lines: Vec<_> = str::from_utf8(&text).unwrap().lines().collect();
    assert_eq!(lines.len(), names.len());
    for (line, name) in lines.iter().zip(&names) {
        let mut expected = format!("{{\"path\":{},", serde_json::to_string(name).unwrap());
        for (letter, code) in hidden {
            expected = expected.replace(letter, &format!("\\u{code}"));
        }
        assert!(line.starts_with(&expected), "{line} for {expected}");
    }
}

#[cfg(feature = "serde")]
#[test]
fn a_document_is_the_same_through_serde() {
    use luachunk_batch::{Reading, Tail, dump::Document, json};
    for name in ["lua54/constants", "lua54/integers", "luajit/constants", "luau6/constants"] {
        let path = crate::support::corpus(&format!("{name}.luac"));
        let compared = Reading::new().open(&path, Tail::Count, |found| {
            let (document, mut text) = (Document::new(found), Vec::new());
            json::write_line(&mut text, &document).unwrap();
            let ours: serde_json::Value = serde_json::from_slice(&text).unwrap();
            let theirs = serde_json::to_vec(&document).unwrap();
            assert!(
                ours == serde_json::from_slice::<serde_json::Value>(&theirs).unwrap(),
                "{name}"
            );
        });
        compared.unwrap();
    }
}
