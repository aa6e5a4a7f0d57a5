use luachunk::{StringKind, parse};

use crate::support::{PROBES, probe};
use crate::synthetic::Dialect;

fn kinds_of(bytes: &[u8], wanted: &str) -> Vec<StringKind> {
    let strings = parse(bytes).unwrap().strings();
    strings.filter(|(_, text)| *text == wanted).map(|(kind, _)| kind).collect()
}

#[test]
fn each_string_has_its_kind_in_every_dialect() {
    for dialect in PROBES {
        let bytes = probe(dialect);
        assert_eq!(kinds_of(&bytes, "uname -a"), [StringKind::Constant], "{dialect}");
        if !dialect.starts_with("luau") {
            // Lua 5.2 stores the name in each of the four functions.
            let copies = if dialect == "52" { 4 } else { 1 };
            assert_eq!(kinds_of(&bytes, "@probe.lua"), vec![StringKind::Source; copies]);
            assert!(kinds_of(&bytes, "shell").contains(&StringKind::Debug), "{dialect}");
        }
        let offsets = parse(&bytes).unwrap().strings().map(|(_, text)| text.offset());
        assert!(offsets.is_sorted_by(|a, b| a < b));
    }
}

#[test]
fn strings_inside_template_tables_are_constants() {
    // `return {"a", k = "v"}`: TDUP and RET1, and one table with two items and one entry.
    let bytes = b"\x1bLJ\x02\x0a\x19\x02\0\x01\0\x01\0\x02\x35\0\0\0\x4c\0\x02\0\x01\x02\x01\0\x06a\x06k\x06v\0";
    let found: Vec<_> = parse(bytes)
        .unwrap()
        .strings()
        .map(|(kind, text)| (kind, text.offset(), text[0]))
        .collect();
    let constant = StringKind::Constant;
    assert_eq!(found, [(constant, 26, b'a'), (constant, 28, b'k'), (constant, 30, b'v')]);
}

#[test]
fn a_string_that_luau_never_refers_to_is_unused() {
    let mut bytes = Dialect::Luau.chunk(&[b"seen".into(), b"hidden".into()], 0, 1);
    // Both constants now name string 1.
    let second = bytes.windows(4).position(|constants| constants == [3, 1, 3, 2]).unwrap() + 3;
    bytes[second] = 1;
    assert_eq!(kinds_of(&bytes, "seen"), [StringKind::Constant]);
    assert_eq!(kinds_of(&bytes, "hidden"), [StringKind::Unused]);
}
