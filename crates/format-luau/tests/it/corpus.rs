//! What must hold for every chunk that a real compiler writes.

use format_luau::{Chunk, Constant, Function, Variant};

use crate::support::{chunks, detect};

#[test]
fn every_chunk_is_detected_whole_and_stock() {
    for (path, bytes) in chunks("luau") {
        let chunk = detect(&bytes).unwrap();
        assert_eq!((chunk.variant(), chunk.bytes()), (Variant::Stock, &bytes[..]), "{path:?}");
        let stripped = path.to_str().unwrap().ends_with("-stripped.luac");
        assert_eq!(chunk.is_stripped(), stripped, "{path:?}");
        for function in chunk.functions() {
            assert_eq!(function.code_under(chunk.opcodes()).misfits(u32::MAX).0, 0, "{path:?}");
            assert_eq!(function.leftover(), [], "{path:?}");
        }
    }
}

#[test]
fn strings_and_code_lie_in_the_input() {
    for (_, bytes) in chunks("luau13") {
        let chunk = detect(&bytes).unwrap();
        for string in chunk.strings() {
            assert!(std::ptr::eq(string.as_bytes(), &bytes[string.offset()..][..string.len()]));
        }
        for function in chunk.functions() {
            let stored = &bytes[function.code_offset()..][..4 * function.word_count() as usize];
            assert!(std::ptr::eq(function.code(), stored));
        }
    }
}

#[test]
fn folding_lines_agrees_with_stepping_from_any_point() {
    for (_, bytes) in chunks("luau13-O2") {
        for function in detect(&bytes).unwrap().functions() {
            let (mut lines, mut stepped) = (function.lines(), Vec::new());
            for line in function.lines() {
                stepped.push(line);
            }
            for done in 0..stepped.len() {
                let mut folded = Vec::new();
                lines.clone().for_each(|line| folded.push(line));
                assert_eq!((&folded[..], lines.len()), (&stepped[done..], stepped.len() - done));
                lines.next();
            }
        }
    }
}

#[test]
fn views_are_send_sync_and_covariant() {
    fn shared<T: Send + Sync>(_: T) {}
    fn shorten<'c, 'a: 'c>(function: Function<'c, 'a>, _: &'c Chunk<'c>) -> Function<'c, 'c> {
        function
    }
    let (_, bytes) = &chunks("luau13")[0];
    let chunk = detect(bytes).unwrap();
    shared((&chunk, shorten(chunk.main(), &chunk), chunk.main().constants(), Constant::Nil));
}
