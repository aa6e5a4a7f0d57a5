//! What surrounds a chunk, and the verdict on what is none.

use luachunk::{ErrorKind, Format, Options, Status, parse};

use crate::support::{PROBES, noise, probe, refusal, sample};

#[test]
fn a_first_line_is_skipped_and_trailing_bytes_are_counted() {
    let lines: [&[u8]; 4] =
        [b"#!/usr/bin/lua\n", b"\xEF\xBB\xBF#!lua -e\r\n", b"\xEF\xBB\xBF", b"#\n"];
    for (dialect, line) in ["50", "51", "55", "jit21"].into_iter().zip(lines) {
        let chunk = probe(dialect);
        let bytes = [line, &chunk, b"\0\0\0"].concat();
        let read = parse(&bytes).unwrap();
        assert_eq!((read.offset(), read.bytes(), read.trailing()), (line.len(), &chunk[..], 3));
        let named = Options::new().with_format(read.format()).parse(&bytes).unwrap();
        assert_eq!(named.offset(), line.len());
    }
    assert_eq!(refusal(b"#!/usr/bin/lua\nprint(1)\n"), ErrorKind::Text);
}

#[test]
fn lua_55_pads_from_the_signature_and_not_from_the_file() {
    for length in 0..4 {
        let bytes = [&b"#"[..], &b"!".repeat(length), b"\n", &probe("55")].concat();
        assert_eq!(parse(&bytes).unwrap().word_count(), 58);
    }
}

#[test]
fn known_marks_are_named() {
    let cases: [(&[u8], _, _); 11] = [
        (b"XXTEA", ErrorKind::Xxtea, "XXTEA"),
        (b"\x1bLuaQ\x0d", ErrorKind::Havok, "Havok"),
        (b"\x1bLuaQ\x0e", ErrorKind::Havok, "Havok"),
        (b"\x1bFate/Z\x1b", ErrorKind::Xiaomi, "Xiaomi"),
        (b"\x1bLuaS\x0a", ErrorKind::NodeMcu, "NodeMCU"),
        (b"\x1bLuaS\x0b", ErrorKind::NodeMcu, "NodeMCU"),
        (b"\x1bLua\x03\xf8", ErrorKind::PlaydatePreview, "Playdate"),
        (b"\x1bLJ\x82", ErrorKind::PrivateLuaJit, "private"),
        (b"\x1bLua\x40", ErrorKind::UnsupportedVersion, "Lua 4.0"),
        (b"\x1bLua\x32", ErrorKind::UnsupportedVersion, "Lua 3.2"),
        (b"\x1bLua\x60", ErrorKind::UnsupportedVersion, "Lua 6.0"),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for (mark, kind, word) in cases {
        let error = parse(&[mark, &noise(&mut random, 100)].concat()).unwrap_err();
        assert_eq!((error.kind(), error.status()), (kind, Status::Unsupported));
        assert!(error.to_string().contains(word), "{error}");
    }
    assert_eq!(refusal(b"XXTEA is a block cipher.\n"), ErrorKind::Text);
}

#[test]
fn converted_line_endings_are_named_in_every_dialect() {
    for dialect in PROBES {
        let bytes = probe(dialect);
        let lines: Vec<_> = bytes.split(|&byte| byte == b'\n').collect();
        assert_eq!(refusal(&lines.join(&b"\r\n"[..])), ErrorKind::LineEndings, "{dialect}");
    }
    for dialect in ["52", "53", "54", "55"] {
        let bytes = probe(dialect);
        let kept = (0..bytes.len()).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
        let unix: Vec<_> = kept.map(|at| bytes[at]).collect();
        assert_eq!(refusal(&unix), ErrorKind::LineEndings, "{dialect}");
    }
}

#[test]
fn a_pass_through_utf8_is_named_in_every_dialect() {
    for dialect in PROBES {
        let bytes = probe(dialect);
        assert_eq!(
            refusal(String::from_utf8_lossy(&bytes).as_bytes()),
            ErrorKind::Utf8,
            "{dialect}"
        );
        let latin1: String = bytes.iter().copied().map(char::from).collect();
        assert_eq!(refusal(latin1.as_bytes()), ErrorKind::Utf8, "{dialect}");
    }
}

#[test]
fn utf16_is_named_in_either_byte_order() {
    for dialect in ["51", "54", "jit21", "luau6", "luau13"] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let units = std::iter::once(0xFEFF).chain(probe(dialect).into_iter().map(u16::from));
            let bytes: Vec<_> = units.flat_map(order).collect();
            assert_eq!(refusal(&bytes), ErrorKind::Utf16, "{dialect}");
            if !dialect.starts_with("luau") {
                assert_eq!(refusal(&bytes[2..]), ErrorKind::Utf16, "{dialect}");
            }
        }
    }
}

#[test]
fn what_is_not_compiled_says_which_it_is() {
    let source = sample("field/probe.lua");
    assert_eq!(refusal(b""), ErrorKind::Empty);
    // These are Luau's versions 9 to 13 and 100.
    for first in [&b""[..], b"\t", b"\n", b"\x0b", b"\x0c", b"\r\n", b"do "] {
        assert_eq!(refusal(&[first, &source].concat()), ErrorKind::Text);
    }
    let wide: Vec<_> = "\u{FEFF}print(1)".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(refusal(&wide), ErrorKind::Text);
    for &format in Format::ALL {
        let error = Options::new().with_format(format).parse(&source).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Text);
    }

    let error = parse(b"\0:1: Expected \x1b[2J").unwrap_err();
    assert_eq!(error.compiler_message(), Some(&b":1: Expected \x1b[2J"[..]));
    assert!(error.to_string().ends_with(r":1: Expected \x1b[2J"));
}

#[test]
fn noise_is_no_chunk_whatever_its_first_byte() {
    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..20_000 {
        let mut bytes = noise(&mut random, 600);
        bytes[0] = [1, 2, 3, 6, 13, 100, 0, 0x1B][round % 8];
        bytes[1] = if round % 16 < 8 { bytes[1] } else { 3 };
        assert_eq!(parse(&bytes).unwrap_err().status(), Status::NotBytecode, "{bytes:?}");
    }
}

#[test]
fn a_huge_string_after_a_luau_version_is_followed_only_so_far() {
    let needed = |length: &[u8]| {
        parse(&[b"\x03\x01", length, &[0xAA; 999]].concat()).unwrap_err().needed_len()
    };
    // One string, of 2 MiB and of 64 MiB.
    assert_eq!(needed(b"\x80\x80\x80\x01"), Some(6 + (2 << 20)));
    assert_eq!(needed(b"\x80\x80\x80\x20"), None);
}

#[test]
fn an_error_names_offset_field_and_cause() {
    // The header is 12 bytes and the name 19; the two lines and four bytes after it take 12.
    let error = parse(&probe("51")[..50]).unwrap_err();
    assert_eq!(
        error.to_string(),
        "the chunk is truncated at offset 47, in a function's instructions; \
         the file was cut short or a length in it is corrupt"
    );
}
