//! Telling Luau from other data.

use std::fs;

use format_luau::ErrorKind::*;
use format_luau::{ErrorKind, Field, Variant};

use crate::support::*;

fn verdict(input: &[u8]) -> Option<ErrorKind> {
    detect(input).err().map(|error| error.kind())
}

#[test]
fn source_text_is_dropped_at_once_whatever_it_starts_with() {
    for path in files(&corpora().join("sources")) {
        let source = fs::read(path).unwrap();
        for start in ["", "\t", "\n", "\r\n", "\x0b", "\x0c", "do", "\n\n"] {
            let text = [start.as_bytes(), &source, b" "].concat();
            let error = detect(&text).unwrap_err();
            assert_eq!((error.kind(), error.needed_len()), (Unrecognized, None));
        }
    }
}

#[test]
fn binary_noise_is_neither_a_chunk_nor_a_damaged_one() {
    let mut random = Random(7);
    for round in 0..40_000 {
        // Small bytes, as in tables of numbers, get much further than even noise does.
        let spread = [2, 4, 8, 24, 256][round % 5];
        let mut bytes: Vec<u8> =
            (0..random.below(200)).map(|_| random.below(spread) as u8).collect();
        bytes.splice(0..0, [1 + random.below(14) as u8, 1 + random.below(3) as u8]);
        bytes.extend([0; 4]);
        assert_eq!(verdict(&bytes), Some(Unrecognized), "{bytes:?}");
    }
}

#[test]
fn repeated_words_are_no_string_table() {
    assert_eq!(verdict(b"\x02\x09\x02ab\x02cd\x02ab\x02cd\x02ab"), Some(Unrecognized));
    assert_eq!(verdict(b"\x02\x09\x02ab\x02cd\x02ef"), Some(Unrecognized));
    assert_eq!(verdict(b"\x02\x09\x02ab\x02cd\x02ef\x02gh"), Some(Truncated));
}

#[test]
fn every_start_of_a_chunk_asks_for_more() {
    for path in ["luau2/control.luac", "luau12/types.luac", "luau100-740/classes.luac"] {
        let bytes = sample(path);
        for length in 1..bytes.len() {
            let error = detect(&bytes[..length]).unwrap_err();
            assert!(error.needed_len().is_some_and(|needed| needed <= bytes.len() as u64));
            assert!(error.kind() == Truncated || error.kind() == Unrecognized && length < 100);
        }
    }
}

#[test]
fn one_good_function_is_evidence_of_damage() {
    let bad = Raw::with_constants(&[1, 6, 77]);
    assert_eq!(verdict(&chunk(6, &[], &[Raw::default(), bad.clone()])), Some(InvalidReference));
    assert_eq!(verdict(&chunk(6, &[], &[bad])), Some(Unrecognized));
}

#[test]
fn unknown_opcodes_need_other_evidence() {
    let function = [Raw { code: vec![0xF0, 0xF1], ..Raw::default() }];
    let followed = |bytes: Vec<u8>| [bytes, vec![9]].concat();
    assert_eq!(detect(&chunk(6, &[], &function)).unwrap().variant(), Variant::UnknownOpcodes);
    assert_eq!(verdict(&followed(chunk(6, &["a", "b"], &function))), None);
    assert_eq!(verdict(&followed(chunk(6, &["a"], &function))), Some(Unrecognized));
    assert_eq!(verdict(&followed(chunk(6, &[], &[Raw::default()]))), None);
    assert_eq!(verdict(&Raw { code: vec![], ..Raw::default() }.chunk(6)), Some(Unrecognized));
}

#[test]
fn no_header_of_the_main_function_hides_a_chunk() {
    for path in ["luau6/empty-stripped.luac", "field/probe-luau6-roblox-trailer.luac"] {
        let bytes = sample(path);
        let chunk = detect(&bytes).unwrap();
        for (field, value) in (0..4).flat_map(|field| [0, 1, 2, 255].map(|value| (field, value))) {
            let mut changed = bytes.clone();
            changed[chunk.main().offset() + field] = value;
            assert_eq!(detect(&changed).unwrap().variant(), chunk.variant(), "{field} = {value}");
        }
    }
}

#[test]
fn a_future_version_is_named_if_it_parses() {
    let bytes = sample("luau14/control.luac");
    let changed = |at: usize, byte| [&bytes[..at], &[byte], &bytes[at + 1..]].concat();
    for version in [15, 31] {
        let error = detect(&changed(0, version)).unwrap_err();
        assert_eq!(error.kind(), UnsupportedVersion);
        assert!(error.to_string().contains(&format!("Luau bytecode {version}")));
        assert_eq!(verdict(&changed(0, version)[..500]), Some(Unrecognized));
    }
    assert_eq!(verdict(&changed(0, 32)), Some(Unrecognized));
    let error = detect(&changed(1, 4)).unwrap_err();
    assert_eq!((error.kind(), error.field()), (UnsupportedVersion, Field::TypesVersion));
}

#[test]
fn version_0_holds_the_compilers_message() {
    let bytes = sample("field/probe-luau-compile-error.luac");
    assert_eq!(detect(&bytes).unwrap_err().compiler_message(), Some(&bytes[1..]));
    for other in [&b"\0"[..], b"\0asm\x01", b"\0:x: y", b"\0:12"] {
        assert_eq!((verdict(other), failure(other)), (Some(Unrecognized), CompileError));
    }
}
