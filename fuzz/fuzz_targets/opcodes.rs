//! Any chunk gets a refusal, or a map that loads and applies to it.

#![no_main]

use luachunk::Options;
use luachunk::infer::Solver;

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let readable = luachunk::unmask(input);
    let Ok(chunk) = luachunk::parse(&readable) else { return };
    let mut solver = Solver::new();
    solver.add(&chunk);
    // What follows the chunk is its twin, if that is one.
    if let Ok(twin) = luachunk::parse(&readable[readable.len() - chunk.trailing()..]) {
        solver.add_twin(&twin);
    }
    match solver.solve() {
        Err(refusal) => assert!(!refusal.to_string().contains(char::is_control)),
        Ok(solution) => {
            let map = luachunk::parse_opcode_map(solution.to_string().as_bytes()).unwrap();
            assert!(
                solution.lines().iter().all(|line| map.name(line.number()) == Some(line.name()))
            );
            let mapped = Options::new().with_opcode_map(&map).parse(&readable).unwrap();
            assert_eq!(mapped.bytes(), chunk.bytes());
        }
    }
});
