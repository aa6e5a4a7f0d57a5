//! A thread keeps the analyses' working memory, and nothing of the chunks that it has seen.

use std::thread;

use fastrand::Rng;
use luachunk::parse;

use crate::support::{chunks, probe};
use crate::synthetic::Dialect;

fn answers(bytes: &[u8]) -> String {
    let chunk = parse(bytes).unwrap();
    let findings: Vec<_> = chunk.findings().collect();
    format!("{findings:?}{:?}{:?}", chunk.calls(), chunk.detailed_calls())
}

fn on_new_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread::scope(|scope| scope.spawn(work).join().unwrap())
}

#[test]
fn no_answer_depends_on_the_chunks_before_it() {
    let (random, chunks) = (&mut Rng::with_seed(1), chunks());
    for _ in 0..600 {
        let (name, mut bytes) = random.choice(&chunks).unwrap().clone();
        // Damaged operands name the registers, upvalues and constants that only others had.
        let chunk = parse(&bytes).unwrap();
        let function = random.choice(chunk.functions()).unwrap();
        let code = function.code_offset()..function.code_offset() + function.code().len();
        drop(chunk);
        for _ in 0..random.u8(..4) {
            bytes[random.usize(code.clone())] ^= 1 << random.u8(..8);
        }
        if parse(&bytes).is_ok() {
            assert_eq!(answers(&bytes), on_new_thread(|| answers(&bytes)), "{name}");
        }
    }
}

#[test]
fn a_thread_keeps_memory_only_from_small_chunks() {
    let kept = |bytes: &[u8]| allocation_counter::measure(|| drop(answers(bytes))).bytes_current;
    on_new_thread(|| {
        assert_eq!(kept(&Dialect::Luau.wide(50_000)), 0);
        assert!(kept(&probe("luau6")) > 0);
        assert_eq!(kept(&probe("luau6")), 0);
    });
}

#[test]
fn a_thread_that_is_ending_can_still_analyse() {
    struct Last(String);
    impl Drop for Last {
        fn drop(&mut self) {
            assert_eq!(answers(&probe("54")), self.0);
        }
    }
    thread_local!(static LAST: Last = Last(on_new_thread(|| answers(&probe("54")))));
    // What a thread has used first, it drops last.
    on_new_thread(|| LAST.with(|last| assert_eq!(answers(&probe("54")), last.0)));
}
