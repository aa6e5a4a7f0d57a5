//! What lj_bcread.c loads although no compiler writes it, and how that reads.

use format_luajit::AnomalyKind::*;
use format_luajit::{
    AnomalyKind, Capture, Chunk, Constant, ErrorKind, Field, Options, Register, Variant, Version,
    parse,
};

use crate::support::{HEADER, Proto, corpora, dump};

fn noted(chunk: &Chunk<'_>) -> Vec<AnomalyKind> {
    chunk.anomalies().iter().map(|anomaly| anomaly.kind()).collect()
}

#[test]
fn debug_data_that_does_not_fit_reads_as_none() {
    let cases: [&[u8]; 5] =
        [b"\0up", b"\0up\0", b"\0up\0name", b"\0up\0name\0\x01\x81", b"\0up\0\x01\x01\x01"];
    for debug in cases {
        let function = Proto { upvalues: vec![0], debug: debug.to_vec(), ..Proto::new() };
        let bytes = [dump(&[function]), vec![0; 80]].concat();
        let chunk = parse(&bytes).unwrap();
        let main = chunk.main();
        assert_eq!((noted(&chunk), chunk.trailing()), (vec![UnusableDebugData], 80), "{debug:?}");
        assert_eq!(
            (main.lines().len(), main.locals().len(), main.upvalue_names().len()),
            (0, 0, 0)
        );
        assert!(chunk.is_stripped() && main.leftover().is_empty());
    }
}

#[test]
fn any_bytes_after_the_variables_are_noted() {
    for unused in [&[0][..], &[0x80], &[0x80, 0], b"x\0\x01\x01\0", &[0xFF; 40]] {
        let debug = [b"\0a_long_enough_name\0\x01\x01\0", unused].concat();
        let bytes = dump(&[Proto { debug, ..Proto::new() }]);
        let chunk = parse(&bytes).unwrap();
        assert_eq!((noted(&chunk), chunk.main().leftover()), (vec![UnusedBytes], unused));
        assert_eq!(chunk.main().locals().len(), 1);
    }
}

#[test]
fn long_numbers_wrap_their_shifts_as_the_loader_does() {
    // The sixth byte is shifted by 35, or by 34 above a number's flag: for the processor, 3 and 2.
    let six_bytes = |last| vec![0x80, 0x80, 0x80, 0x80, 0x80, last];
    let objects = vec![[six_bytes(1), b"abc".to_vec()].concat()];
    let bytes = dump(&[Proto { objects, numbers: vec![six_bytes(0x7F)], ..Proto::new() }]);
    let chunk = parse(&bytes).unwrap();
    let constants: Vec<_> = chunk.main().constants().collect();
    assert!(
        matches!(constants[..], [Constant::String(text), Constant::Integer(0x1FC)] if text == "abc")
    );
    assert_eq!(noted(&chunk), [OverlongNumber; 2]);
}

#[test]
fn each_number_outside_the_functions_may_be_long() {
    let plain = dump(&[Proto::new()]);
    // The flags, the name's length, the function's size and the zero at the end.
    for at in [4, 5, HEADER.len(), plain.len() - 1] {
        let padded = |length: usize| {
            let padding = [&[plain[at] | 0x80][..], &vec![0x80; length - 2], &[0]].concat();
            [&plain[..at], &padding, &plain[at + 1..]].concat()
        };
        let bytes = padded(255);
        let chunk = parse(&bytes).unwrap();
        assert_eq!((noted(&chunk), chunk.anomalies()[0].offset()), (vec![OverlongNumber], at));
        assert_eq!(parse(&padded(256)).unwrap_err().kind(), ErrorKind::InvalidValue);
    }
}

#[test]
fn the_top_bits_of_a_count_of_instructions_fall_off() {
    let mut bytes = dump(&[Proto::new()]);
    let count = HEADER.len() + 7;
    bytes.splice(count..=count, [0x81, 0x80, 0x80, 0x80, 0x0C]);
    bytes[HEADER.len()] += 4;
    let chunk = parse(&bytes).unwrap();
    assert_eq!((noted(&chunk), chunk.word_count()), (vec![UnusualValue], 1));
}

#[test]
fn a_captured_register_is_the_low_byte_of_its_descriptor() {
    let bytes = dump(&[Proto { upvalues: vec![0xBF07], ..Proto::new() }]);
    let captured = parse(&bytes).unwrap().main().upvalues().next().unwrap().capture();
    assert_eq!(captured, Capture::Register(Register::new(7)));
}

#[test]
fn a_private_version_over_a_stock_container_is_read() {
    for (name, version) in
        [("jit20", Version::V1), ("jit21", Version::V2), ("jit21-one-slot-frames", Version::V2)]
    {
        let mut bytes = std::fs::read(corpora().join(format!("field/probe-{name}.luac"))).unwrap();
        for number in [0x81, 0xEB] {
            bytes[3] = number;
            let chunk = parse(&bytes).unwrap();
            assert_eq!((chunk.version(), chunk.variant()), (version, Variant::Stock));
            let [anomaly] = chunk.anomalies() else { panic!("{:?}", chunk.anomalies()) };
            assert_eq!(
                (anomaly.kind(), anomaly.field(), anomaly.offset()),
                (PrivateVersion, Field::Version, 3)
            );
            let cut = parse(&bytes[..100]).unwrap_err();
            assert!(cut.kind() == ErrorKind::PrivateLuaJit && cut.needed_len().is_some());
        }
        bytes[3] = 3;
        assert_eq!(parse(&bytes).unwrap_err().kind(), ErrorKind::UnsupportedVersion);
        bytes[1] = b'F';
        assert_eq!(Options::new().with_any_signature().parse(&bytes).unwrap().version(), version);
    }
}
