//! What is refused, and where the fault is placed.

use format_luajit::{ErrorKind, Field, Limits, Options, parse};

use crate::support::{HEADER, Proto, dump, leb};

fn refusal(bytes: &[u8]) -> (ErrorKind, Field, usize) {
    let error = parse(bytes).unwrap_err();
    (error.kind(), error.field(), error.offset())
}

#[test]
fn headers_that_no_known_build_writes() {
    assert_eq!(refusal(b""), (ErrorKind::Empty, Field::Signature, 0));
    assert_eq!(refusal(b"\x1bLua"), (ErrorKind::Unrecognized, Field::Signature, 0));
    assert_eq!(refusal(b"\x1bLJ\x03\0"), (ErrorKind::UnsupportedVersion, Field::Version, 3));
    assert_eq!(refusal(b"\x1bLJ\x80\0"), (ErrorKind::PrivateLuaJit, Field::Version, 3));
    for header in [&b"\x1bLJ\x01\x08"[..], b"\x1bLJ\x02\x20", b"\x1bLJ\x02\x82\x02"] {
        assert_eq!(refusal(header), (ErrorKind::UnsupportedLayout, Field::HeaderFlags, 4));
    }
}

#[test]
fn there_must_be_one_tree() {
    assert_eq!(refusal(&dump(&[])), (ErrorKind::InvalidValue, Field::Functions, HEADER.len()));
    let two_roots = dump(&[0, 0].map(Proto::with_children));
    assert_eq!(
        refusal(&two_roots),
        (ErrorKind::InvalidValue, Field::Functions, two_roots.len() - 1)
    );
    let claimed_twice = dump(&[0, 1, 2].map(Proto::with_children));
    assert_eq!(refusal(&claimed_twice).0, ErrorKind::InvalidReference);
}

#[test]
fn a_function_must_have_its_declared_size() {
    let mut bytes = dump(&[Proto::new()]);
    bytes[HEADER.len()] += 1;
    assert_eq!(refusal(&bytes), (ErrorKind::SizeMismatch, Field::FunctionSize, HEADER.len()));
    bytes[HEADER.len()] -= 2;
    assert_eq!(refusal(&bytes), (ErrorKind::SizeMismatch, Field::Code, HEADER.len() + 9));
}

#[test]
fn a_table_key_cannot_be_nil_or_nan() {
    for key in [vec![0], [vec![4, 0], leb(0xFFF8_0000)].concat()] {
        let objects = vec![[&[1, 0, 1], &key[..], &[2]].concat()];
        let bytes = dump(&[Proto { objects, ..Proto::new() }]);
        assert_eq!(refusal(&bytes), (ErrorKind::InvalidValue, Field::Table, HEADER.len() + 16));
    }
}

#[test]
fn limits_hold_exactly() {
    let bytes = dump(&[0, 1, 0, 2].map(Proto::with_children));
    let kind = |limits| Options::new().with_limits(limits).parse(&bytes).err().map(|e| e.kind());
    let limits = Limits::new();
    assert_eq!(
        kind(limits.with_max_depth(3).with_max_functions(4).with_max_size(bytes.len())),
        None
    );
    assert_eq!(kind(limits.with_max_depth(2)), Some(ErrorKind::TooDeep));
    assert_eq!(kind(limits.with_max_functions(3)), Some(ErrorKind::TooManyFunctions));
    for size in 0..bytes.len() {
        assert_eq!(kind(limits.with_max_size(size)), Some(ErrorKind::TooLarge), "{size}");
    }
}
