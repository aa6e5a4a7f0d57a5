//! What must hold for every chunk that LuaJIT wrote.

use format_luajit::{Chunk, Constant, ErrorKind, Variant, parse};

use crate::support::chunks;

#[test]
fn functions_tile_the_chunk_and_fit_their_opcodes() {
    for (path, bytes) in chunks() {
        let chunk = parse(&bytes).unwrap();
        assert_eq!((chunk.variant(), chunk.bytes()), (Variant::Stock, &bytes[..]), "{path:?}");
        assert_eq!(chunk.is_stripped(), path.to_str().unwrap().ends_with("-stripped.luac"));
        let mut end = chunk.functions().next().unwrap().offset();
        for function in chunk.functions() {
            assert_eq!(function.offset(), end, "{path:?}");
            end += function.bytes().len();
            assert_eq!(function.code_under(chunk.opcodes()).misfits(u32::MAX).0, 0, "{path:?}");
        }
        assert_eq!(end + 1, bytes.len(), "{path:?}");
    }
}

#[test]
fn every_truncation_asks_for_more_and_never_for_too_much() {
    for (path, bytes) in chunks() {
        for length in 1..bytes.len() {
            let error = parse(&bytes[..length]).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Truncated, "{path:?} cut to {length}");
            let needed = error.needed_len().unwrap() as usize;
            assert!(error.offset() <= length && length < needed && needed <= bytes.len());
        }
    }
}

fn assert_exact<I: ExactSizeIterator>(mut items: I) {
    for left in (0..items.len()).rev() {
        assert!(items.next().is_some());
        assert_eq!(items.len(), left);
    }
    assert!(items.next().is_none());
}

fn assert_views_are_whole(chunk: &Chunk<'_>) {
    for function in chunk.functions() {
        assert_eq!(function.instructions().count(), function.word_count() as usize);
        function.instructions().for_each(|instruction| _ = instruction.operation().writes());
        assert_exact(function.constants());
        assert_exact(function.children());
        assert_exact(function.upvalues());
        assert_exact(function.lines());
        assert_exact(function.locals());
        assert_exact(function.upvalue_names());
        for constant in function.constants() {
            if let Constant::Table(table) = constant {
                assert_exact(table.array());
                assert_exact(table.hash());
            }
        }
    }
}

#[test]
fn whatever_parses_after_a_change_has_whole_views() {
    let (mut state, mut accepted) = (0x2545_F491_4F6C_DD1D_u64, 0);
    for (_, mut bytes) in chunks() {
        for _ in 0..300 {
            state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
            let at = (state >> 40) as usize % bytes.len();
            let original = std::mem::replace(&mut bytes[at], (state >> 32) as u8);
            if let Ok(chunk) = parse(&bytes) {
                assert_views_are_whole(&chunk);
                accepted += 1;
            }
            bytes[at] = original;
        }
    }
    assert!(accepted > 1000);
}
