//! Each field that a `lundump.c` is lax about, in `return "hi"` put together by its rules.

use AnomalyKind::*;
use luachunk::lua5x::write::Model;
use luachunk::write::Conversion;
use luachunk::{AnomalyKind, Chunk, Constant, ErrorKind, Status, carve, lua5x, parse};

use super::anomalies;
use crate::support::{probe, refusal};

/// The chunk of Lua 5.`minor` with `field` replaced by `stored`, and where that is.
fn with(minor: u8, field: &str, stored: &[u8]) -> (Vec<u8>, usize) {
    let int = |value: u8| match minor {
        ..=3 => vec![value, 0, 0, 0],
        4 => vec![0x80 | value],
        _ => vec![value],
    };
    let (absent, hi): (&[u8], &[u8]) = match minor {
        ..=2 => (&[0; 8], b"\x03\0\0\0\0\0\0\0hi\0"),
        3 => (b"\0", b"\x03hi"),
        4 => (b"\x80", b"\x83hi"),
        _ => (b"\0\0", b"\x03hi\0"),
    };
    let code = match minor {
        1..=3 => [1, [30, 31, 38][usize::from(minor) - 1] | 2 << 23],
        _ => [3, 70 | 2 << 16],
    };
    let probe = probe(&format!("5{minor}"));
    let parts: [(_, _, &[u8]); 20] = [
        ("header", true, lua5x::parse(&probe).unwrap().header()),
        ("closure", minor >= 3, &[1]),
        ("source", matches!(minor, 1 | 3 | 4), absent),
        ("first line", true, &int(0)),
        ("last line", true, &int(0)),
        ("counts", true, if minor == 1 { &[0, 0] } else { &[0] }),
        ("vararg", true, &[0]),
        ("frame and words", true, &[&[2], &int(2)[..]].concat()),
        ("padding", minor == 5, &[0]),
        ("code", true, &[code.map(u32::to_le_bytes).concat(), int(2), vec![4]].concat()),
        ("string", true, hi),
        ("constant", true, &[0]),
        ("children", minor == 2, &int(0)),
        ("upvalues", minor >= 2, &[&int(1), &[1, 0, 0][..if minor < 4 { 2 } else { 3 }]].concat()),
        ("children", minor != 2, &int(0)),
        ("source", matches!(minor, 2 | 5), absent),
        ("lines", true, &int(0)),
        ("absolute lines", minor >= 4, &int(0)),
        ("locals", true, &int(0)),
        ("names", true, &int(0)),
    ];
    let (mut bytes, mut at) = (Vec::new(), 0);
    for (name, _, usual) in parts.into_iter().filter(|part| part.1) {
        at = if name == field { bytes.len() } else { at };
        bytes.extend(if name == field { stored } else { usual });
    }
    (bytes, at)
}

fn returns_hi(chunk: &Chunk<'_>) -> bool {
    let names: Vec<_> = chunk.main().instructions().map(|i| i.opcode().to_string()).collect();
    let first = chunk.main().constants().next();
    names == ["LOADK", "RETURN"]
        && matches!(first, Some(Constant::String(text)) if text == "hi")
        && (chunk.constant_count(), chunk.trailing()) == (2, 0)
}

/// The version, the field, its bytes, the anomaly and its place among them.
const ODD: &[(u8, &str, &[u8], AnomalyKind, usize)] = &[
    (1, "constant", b"\x04\0\0\0\0\0\0\0\0", MissingString, 0),
    (2, "constant", b"\x04\0\0\0\0\0\0\0\0", MissingString, 0),
    (3, "constant", b"\x14\0", MissingString, 0),
    // These tags mean something in another version.
    (2, "constant", b"\x14", UndefinedTag, 0),
    (2, "constant", b"\x13", UndefinedTag, 0),
    (3, "constant", b"\x11", UndefinedTag, 0),
    (4, "constant", b"\x09", UndefinedTag, 0),
    (1, "constant", b"\x01\x02", UnusualValue, 1),
    (3, "constant", b"\x01\xff", UnusualValue, 1),
    (5, "constant", b"\x03\x80\x07", OverlongNumber, 1),
    (5, "constant", b"\x04\0\x80\x01", OverlongNumber, 2),
    (3, "string", b"\xff\x03\0\0\0\0\0\0\0hi", OverlongNumber, 0),
    (4, "string", b"\0\x83hi", OverlongNumber, 0),
    (5, "string", b"\x80\x03hi\0", OverlongNumber, 0),
    (4, "locals", b"\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\x80", OverlongNumber, 0),
    (4, "locals", b"\x81\x82x\0\x80\x81", OverlongNumber, 3),
    (4, "locals", b"\x81\x80\x80\x81", UnusualValue, 1),
    (3, "last line", b"\xfe\xff\xff\xff", UnusualValue, 0),
    (2, "vararg", b"\x80", UnusualValue, 0),
    (5, "padding", b"x", UnusedBytes, 0),
    (3, "closure", b"\x02", UnusualValue, 0),
    (4, "closure", b"\x02", UnusualValue, 0),
    (2, "lines", b"\x01\0\0\0\x07\0\0\0", UnusualValue, 0),
    (4, "lines", b"\x83\x01\x01\x01", UnusualValue, 0),
    (3, "names", b"\0\0\0\x80", NegativeCount, 0),
    (5, "names", b"\x09\x02x\0", UnusualValue, 0),
    (4, "names", b"\x89\x82x", Ambiguous, 0),
];

#[test]
fn the_plain_chunk_has_no_anomaly() {
    for minor in 1..=5 {
        let (bytes, _) = with(minor, "", &[]);
        let chunk = parse(&bytes).unwrap();
        assert!(returns_hi(&chunk) && chunk.anomalies().is_empty(), "5.{minor}");
    }
}

#[test]
fn what_a_loader_accepts_is_read_noted_and_written() {
    for &(minor, field, stored, kind, place) in ODD {
        let (bytes, at) = with(minor, field, stored);
        let case = format!("5.{minor} {field} {stored:?}");
        let chunk = parse(&bytes).unwrap_or_else(|error| panic!("{case}: {error}"));
        assert_eq!(anomalies(&chunk), [(kind, at + place)], "{case}");
        assert!(returns_hi(&chunk), "{case}");
        if matches!(kind, MissingString | UndefinedTag) {
            assert_eq!(chunk.main().constants().last(), Some(Constant::Nil), "{case}");
        }
        for conversion in [Conversion::new(), Conversion::new().with_strip(true)] {
            assert!(returns_hi(&parse(&conversion.encode(&chunk).unwrap()).unwrap()), "{case}");
        }
    }
}

#[test]
fn what_a_program_can_tell_from_nil_or_true_is_written_as_it_was() {
    for (minor, stored) in [(1, &b"\x04\0\0\0\0\0\0\0\0"[..]), (3, b"\x04\0"), (3, b"\x01\x02")] {
        let (bytes, _) = with(minor, "constant", stored);
        let chunk = lua5x::parse(&bytes).unwrap();
        let mut model = Model::from(&chunk);
        model.strip();
        assert_eq!(model.encode().unwrap(), bytes);
        model.function_mut(model.main()).unwrap();
        assert_eq!(model.encode().unwrap(), bytes);
    }
    let (bytes, _) = with(3, "constant", b"\x04\0");
    let stock = Conversion::new().with_stock(true).encode(&parse(&bytes).unwrap()).unwrap();
    assert_eq!(stock, with(3, "constant", b"\x04\x01").0);
}

#[test]
fn what_a_loader_refuses_is_damaged() {
    let cases: [(_, _, &[u8], _); 5] = [
        (1, "constant", b"\x07", ErrorKind::InvalidTag),
        (5, "constant", b"\x07", ErrorKind::InvalidTag),
        (4, "constant", b"\x04\x80", ErrorKind::InvalidValue),
        (5, "constant", b"\x04\0\0", ErrorKind::InvalidValue),
        (5, "closure", b"\x02", ErrorKind::InvalidValue),
    ];
    for (minor, field, stored, kind) in cases {
        assert_eq!(refusal(&with(minor, field, stored).0), kind, "5.{minor} {field}");
    }
    for (minor, field) in [(2, "names"), (3, "locals"), (3, "lines")] {
        assert_eq!(refusal(&with(minor, field, &[0xFF; 4]).0).status(), Status::Damaged);
    }
}

#[test]
fn early_releases_of_lua_54_read_as_many_names_as_the_count_says() {
    // Two upvalues and one name, which later releases find truncated.
    let (bytes, at) = with(4, "upvalues", b"\x82\x01\0\0\x01\x01\0");
    let mut bytes = [&bytes[..bytes.len() - 1], b"\x81\x82x"].concat();
    bytes[31] = 2;
    let chunk = parse(&bytes).unwrap();
    assert_eq!(anomalies(&chunk), [(Ambiguous, at + 11)]);
    assert!(returns_hi(&chunk) && chunk.main().upvalue_names().len() == 1);
    assert_eq!(carve(&bytes).next().unwrap().anomalies(), chunk.anomalies());
    assert_eq!(Conversion::new().encode(&chunk).unwrap(), bytes);
}

#[test]
fn only_the_tags_in_a_loaders_switch_are_defined() {
    let cases: [(u8, &[u8]); 3] =
        [(2, &[0, 1, 3, 4]), (3, &[0, 1, 3, 4, 19, 20]), (4, &[0, 1, 3, 4, 17, 19, 20])];
    for (minor, defined) in cases {
        for tag in 0..=255 {
            let (bytes, at) = with(minor, "constant", &[tag]);
            let is_noted = parse(&bytes).is_ok_and(|it| anomalies(&it) == [(UndefinedTag, at)]);
            assert_eq!(is_noted, !defined.contains(&tag), "tag {tag} of Lua 5.{minor}");
        }
    }
}

#[test]
fn a_run_of_undefined_tags_ends_with_its_table() {
    // The count of upvalues that follows, 0x81, would be an undefined tag too.
    let (mut bytes, at) = with(4, "constant", &[&[0xFF, 2, 0][..], &[21; 110]].concat());
    bytes[at - 5] = 0x80 | 114;
    let chunk = parse(&bytes).unwrap();
    let listed = [at, at + 1].into_iter().chain(at + 3..at + 101).map(|at| (UndefinedTag, at));
    assert_eq!(anomalies(&chunk), listed.chain([(More, at + 101)]).collect::<Vec<_>>());
    assert_eq!(chunk.main().constants().filter(|it| matches!(it, Constant::Nil)).count(), 113);
    assert_eq!((chunk.main().upvalue_count(), chunk.trailing()), (1, 0));
}

#[test]
fn lua_50_swaps_bytes_for_any_flag_but_its_own() {
    let mut bytes = probe("50");
    bytes[5] = 7;
    let chunk = parse(&bytes).unwrap();
    assert_eq!(anomalies(&chunk), [(UnusualValue, 5)]);
    assert_eq!(Conversion::new().encode(&chunk).unwrap(), probe("50"));
}
