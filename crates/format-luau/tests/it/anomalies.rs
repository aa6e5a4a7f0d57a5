//! What lvmload.cpp loads although no compiler writes it, and how that reads.

use format_luau::AnomalyKind::*;
use format_luau::{AnomalyKind, Chunk, Constant, ErrorKind, Field, parse};

use crate::support::*;

fn noted(chunk: &Chunk<'_>) -> Vec<(AnomalyKind, Field)> {
    chunk.anomalies().iter().map(|anomaly| (anomaly.kind(), anomaly.field())).collect()
}

#[test]
fn each_is_noted_once_with_its_field() {
    let constants = Raw::with_constants;
    let variables = |bytes: &[u8]| Raw { variables: bytes.to_vec(), ..Raw::default() };
    let types = |bytes: &[u8]| Raw { types: bytes.to_vec(), ..Raw::default() };
    let lines = |bytes: &[u8]| Raw { lines: bytes.to_vec(), ..Raw::default() };
    let tail = |bytes: &[u8]| Raw { tail: bytes.to_vec(), ..Raw::default() };
    let cases = [
        (constants(&[1, 12]), UndefinedTag, Field::Constants),
        (constants(&[1, 1, 2]), UnusualValue, Field::Constants),
        (constants(&[1, 3, 0]), MissingString, Field::String),
        (constants(&[1, 3, 0x80, 0]), MissingString, Field::String),
        (constants(&[1, 3, 3]), DanglingReference, Field::String),
        (constants(&[1, 3, 0x81, 0x80, 0x80, 0x80, 0x80, 0]), OverlongNumber, Field::String),
        (constants(&[1, 4, 0, 0, 0, 0]), UnusualValue, Field::Constants),
        (constants(&[1, 4, 0, 0, 0x10, 0x40]), DanglingReference, Field::Constants),
        (constants(&[1, 4, 0, 4, 0, 0x80]), DanglingReference, Field::Constants),
        (constants(&[1, 4, 1, 0, 0, 0xC0]), DanglingReference, Field::Constants),
        (constants(&[1, 5, 1, 1]), DanglingReference, Field::Table),
        (constants(&[1, 5, 0xFF, 0xFF, 0xFF, 0xFF, 0x0F]), NegativeCount, Field::Table),
        (constants(&[1, 8, 1, 0, 1, 0, 0, 0]), DanglingReference, Field::Table),
        (Raw { children: vec![1, 0], ..Raw::default() }, DanglingReference, Field::Children),
        (Raw { name: 3, ..Raw::default() }, DanglingReference, Field::FunctionName),
        (lines(&[1, 33, 0, 0, 7, 0, 0, 0]), UnusualValue, Field::Lines),
        (lines(&[2, 1, 0, 0, 7, 0, 0, 0]), UnusualValue, Field::Lines),
        (variables(&[9, 0, 0]), UnusualValue, Field::Locals),
        (variables(&[1, 1, 3, 0, 0, 0, 0]), DanglingReference, Field::Locals),
        (variables(&[1, 0, 1, 3]), DanglingReference, Field::UpvalueNames),
        (types(&[2, 0, 0, 5, 1]), UnusableDebugData, Field::TypeInfo),
        (types(&[2, 0, 0, 4, 0]), UnusableDebugData, Field::TypeInfo),
        (types(&[0, 2, 0, 1]), UnusableDebugData, Field::TypeInfo),
        (types(&[0, 0, 1, 2, 0, 0]), UnusableDebugData, Field::TypeInfo),
        (types(&[0, 0, 1, 2, 0, 0, 1, 9]), UnusableDebugData, Field::TypeInfo),
        (tail(&[1, 1, 0]), DanglingReference, Field::Feedback),
        (tail(&[1, 9]), UnusualValue, Field::Feedback),
        (tail(&[0, 9, 9]), UnusedBytes, Field::FunctionSize),
        // The main function's number is read as the count of slots too.
        (tail(&[]), UnusualValue, Field::FunctionSize),
    ];
    for (case, (function, kind, field)) in cases.into_iter().enumerate() {
        // With bytes to spare, the combinators take their fast paths.
        for spare in [0, 32] {
            let bytes = [function.clone().chunk(13), vec![0; spare]].concat();
            let chunk = detect(&bytes).unwrap();
            assert_eq!((noted(&chunk), chunk.trailing()), (vec![(kind, field)], spare), "{case}");
            assert_eq!(names(&chunk), ["PREPVARARGS", "RETURN"]);
            assert!(chunk.main().type_info().is_empty());
        }
    }
}

#[test]
fn constants_read_as_the_machine_holds_them() {
    // The sixth byte of a varint is shifted by 35, which the processor takes for 3.
    let eight = [3, 0x80, 0x80, 0x80, 0x80, 0x80, 1];
    let stored = [&[6, 0xEE, 3, 0, 3, 99, 1, 7][..], &eight, &[4, 0, 0, 0x40, 0]].concat();
    let bytes =
        chunk(6, &["1", "2", "3", "4", "5", "6", "7", "8"], &[Raw::with_constants(&stored)]);
    let chunk = parse(&bytes).unwrap();
    let constants: Vec<_> = chunk.main().constants().collect();
    let [nils @ .., truth, Constant::String(text), Constant::Import(path)] = &constants[..] else {
        panic!("{constants:?}")
    };
    assert_eq!((nils, truth), (&[Constant::Nil; 3][..], &Constant::Boolean(true)));
    assert_eq!(*text, "8");
    assert!(path.names().map(|name| name.get()).eq([4]));
    assert_eq!(bytes[chunk.anomalies()[0].offset()], 0xEE);
}

#[test]
fn a_child_that_does_not_exist_moves_no_other() {
    let parent = Raw { children: vec![3, 9, 2, 1], ..Raw::default() };
    let bytes = chunk(6, &[], &[Raw::default(), Raw::default(), parent]);
    let chunk = parse(&bytes).unwrap();
    assert!(chunk.main().children().map(|child| child.id().get()).eq([0, 0, 1]));
    assert_eq!(noted(&chunk), [(DanglingReference, Field::Children); 2]);
}

#[test]
fn functions_may_not_be_read_over_and_over() {
    // Each declares a size that ends before its 16,383 words of code, which it shares with the rest.
    let head = [8, 1, 0, 0, 1, 0, 0, 0xFF, 0x7F];
    let bytes = [&[13, 3, 0, 0, 100][..], &head.repeat(100), &[0; 70_000]].concat();
    let error = parse(&bytes).unwrap_err();
    assert_eq!((error.kind(), error.field()), (ErrorKind::SizeMismatch, Field::FunctionSize));
}
