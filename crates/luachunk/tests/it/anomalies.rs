//! Anomalies as all formats show them.

use luachunk::{AnomalyKind, Format, Options, parse};

use crate::support::{chunks, sample};

#[test]
fn no_compiler_writes_one() {
    for (name, bytes) in chunks() {
        assert_eq!(parse(&bytes).unwrap().anomalies(), [], "{name}");
    }
}

#[test]
fn protected_luajit_and_luau_chunks_are_read_and_marked() {
    let cases = [
        ("wild/protected-jit-debug-noise", AnomalyKind::UnusableDebugData),
        ("wild/protected-jit-debug-short", AnomalyKind::UnusableDebugData),
        ("wild/jit-version-82", AnomalyKind::PrivateVersion),
        ("odd/varint-jit", AnomalyKind::OverlongNumber),
        ("odd/vararg2-luau", AnomalyKind::UnusualValue),
        ("odd/tag-luau", AnomalyKind::UndefinedTag),
    ];
    for (name, kind) in cases {
        let bytes = sample(&format!("{name}.luac"));
        let chunk = parse(&bytes).unwrap();
        let anomaly = chunk.anomalies().iter().find(|anomaly| anomaly.kind() == kind).expect(name);
        assert!(anomaly.to_string().contains(&format!("offset {}", anomaly.offset())));
    }
}

#[test]
fn naming_luajit_is_enough_for_another_signature_and_version() {
    let bytes = sample("wild/jit-signature-and-version.luac");
    let chunk = Options::new().with_format(Format::LuaJit).parse(&bytes).unwrap();
    assert_eq!((chunk.anomalies()[0].kind(), chunk.trailing()), (AnomalyKind::PrivateVersion, 0));
}
