//! Where each `luaL_loadfile`, and LuaJIT's lexer, start to read.

use AnomalyKind::{Ambiguous, FirstLine, HiddenChunk};
use luachunk::write::Conversion;
use luachunk::{AnomalyKind, ErrorKind, Format, Options, Variant, Version, parse, unmask};

use super::{anomalies, calls};
use crate::support::{probe, refusal, sample};

const LINE: &[u8] = b"#!/usr/bin/lua\n";
const MARK: &[u8] = b"\xEF\xBB\xBF";

#[test]
fn lua_51_runs_the_chunk_inside_the_line() {
    let bytes = sample("odd/shebang51-two.luac");
    for options in [Options::new(), Options::new().with_format(Format::Lua)] {
        let chunk = options.parse(&bytes).unwrap();
        assert_eq!(anomalies(&chunk), [(HiddenChunk, 1)]);
        assert!(calls(&chunk, &["os", "execute"], "true"));
        assert_eq!(Conversion::new().encode_file(&bytes, &chunk).unwrap(), bytes);
    }
    // Until the line feed and the ESC after it are in, a scanner must read on.
    let feed = bytes.iter().position(|&byte| byte == b'\n').unwrap();
    for length in 1..=feed + 1 {
        assert!(parse(&bytes[..length]).unwrap_err().needed_len().is_some(), "{length}");
    }
}

#[test]
fn the_decoy_does_not_stand_in_for_a_damaged_chunk() {
    let mut bytes = sample("odd/shebang51-two.luac");
    bytes[0x49] = 7;
    let error = parse(&bytes).unwrap_err();
    assert_eq!((error.kind(), error.offset()), (ErrorKind::InvalidTag, 0x49));
}

#[test]
fn a_changed_chunk_leaves_the_line_that_hid_it() {
    // The line ends inside the chunk's source name, which stripping removes.
    let original = sample("odd/shebang51-two.luac");
    let name = b"\x03\0\0\0\0\0\0\0\n\x1b\0";
    let bytes = [&original[..13], name, &original[21..0xAD]].concat();
    let chunk = parse(&bytes).unwrap();
    assert_eq!(anomalies(&chunk), [(HiddenChunk, 1)]);
    let stripped = Conversion::new().with_strip(true).encode_file(&bytes, &chunk).unwrap();
    assert_eq!(stripped, [b"#\n", &original[1..0xAD]].concat());
}

#[test]
fn a_file_with_a_chunk_for_each_of_two_machines_says_so() {
    let line = &sample("odd/shebang51-two.luac")[..0xAE];
    let mut bytes = [line, &probe("54")].concat();
    assert_eq!(anomalies(&parse(&bytes).unwrap()), [(HiddenChunk, 1), (Ambiguous, line.len())]);

    let as_54 = Options::new().with_version(Version::from_name(Format::Lua, "5.4").unwrap());
    let later = as_54.parse(&bytes).unwrap();
    assert_eq!((later.offset(), anomalies(&later)), (line.len(), vec![(Ambiguous, 1)]));
    // Damage that Lua 5.4 never sees does not hide what it runs.
    bytes[0x49] = 7;
    assert_eq!(parse(&bytes).unwrap().offset(), line.len());
}

#[test]
fn a_line_that_the_chunks_own_machine_does_not_skip_is_noted() {
    let with_escape = b"#\x1b[0m\n";
    for dialect in ["50", "51", "51-tplink", "52", "53", "54", "55", "jit21", "luau6", "luau13"] {
        let chunk = probe(dialect);
        for line in [LINE, b"#!lua\r\n", MARK, &[MARK, LINE].concat(), with_escape] {
            let is_skipped = match &dialect[..2] {
                "52" | "53" | "54" | "55" => true,
                "51" => line.starts_with(b"#!"),
                _ => false,
            };
            let bytes = [line, &chunk].concat();
            let read = parse(&bytes).unwrap();
            assert_eq!((read.offset(), read.bytes()), (line.len(), &chunk[..]), "{dialect}");
            let expected: &[_] = if is_skipped { &[] } else { &[(FirstLine, 0)] };
            assert_eq!(anomalies(&read), expected, "{dialect} {line:?}");
        }
    }
}

#[test]
fn luajit_would_run_what_follows_a_carriage_return() {
    let bytes = [b"#!\rprint(1) --[====[\n", &probe("54")[..], b"]====]"].concat();
    assert_eq!(anomalies(&parse(&bytes).unwrap()), [(Ambiguous, 3)]);
}

#[test]
fn whatever_is_recognised_is_recognised_behind_a_line() {
    let changed = [b"\x1bLul", &probe("51")[4..]].concat();
    let cases = [
        (sample("wild/cocos-default-key.luac"), ErrorKind::Xxtea),
        (b"\x1bLuaQ\x0e\x01\x04\x04\x04\x04\0".to_vec(), ErrorKind::Havok),
        (probe("luau-compile-error"), ErrorKind::CompileError),
        (probe("luau6")[..900].to_vec(), ErrorKind::Truncated),
        (probe("52").into_iter().flat_map(|byte| [byte, 0]).collect(), ErrorKind::Utf16),
        (sample("wild/xiaomi.luac"), ErrorKind::Xiaomi),
        (changed.clone(), ErrorKind::ChangedSignature),
        (vec![0xAA, 0, 0xBB, 1], ErrorKind::Unrecognized),
        (Vec::new(), ErrorKind::Text),
    ];
    for (rest, kind) in cases {
        assert_eq!(refusal(&[LINE, &rest].concat()), kind);
    }
    let bytes = [LINE, &changed].concat();
    assert_eq!(Options::new().with_format(Format::Lua).parse(&bytes).unwrap().offset(), LINE.len());
}

#[test]
fn a_masked_chunk_can_hide_in_the_line_too() {
    let masked = sample("wild/xiaomi.luac");
    // The line ends inside the source name.
    let mut bytes = [b"#", &masked[..], b"\n", &probe("51")].concat();
    bytes[0x17..0x19].copy_from_slice(b"\n\x1b");
    assert_eq!(refusal(&bytes), ErrorKind::Xiaomi);
    let readable = unmask(&bytes);
    let chunk = parse(&readable).unwrap();
    assert_eq!((chunk.variant(), anomalies(&chunk)), (Variant::Xiaomi, vec![(HiddenChunk, 1)]));
}
