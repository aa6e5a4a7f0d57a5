use luachunk::{FunctionId, Rule};

use super::{live_blocks, starting_with};
use crate::assembly::{Proto, parse_as_stock};
use crate::support::{PROBES, corpora, probe, sample};
use crate::verify::faults;

/// Each jumps over three words to a last instruction or two, and then ends.
const JUMPS: [(&str, &str, &str, (u32, u32)); 5] = [
    ("51", "JMP 3", "NEWTABLE 0 0 0; RETURN 0 2", (4, 5)),
    ("53", "JMP 0 3", "NEWTABLE 0 0 0; RETURN 0 2", (4, 5)),
    ("54", "VARARGPREP 0; JMP 3", "VARARG 0 2; TAILCALL 0 1 1", (5, 6)),
    ("jit21", "JMP 0 3", "TNEW 0 0; RET1 0 2", (4, 5)),
    ("luau6", "PREPVARARGS 0; JUMP 3", "LOADN 0 0; RETURN 0 2", (5, 6)),
];

#[test]
fn junk_that_never_runs_changes_nothing_that_does() {
    let mut random = fastrand::Rng::with_seed(12);
    for (dialect, jump, rest, (first, last)) in JUMPS {
        let mut seen = 0;
        for _ in 0..40 {
            // Small operands make junk that names real things.
            let mask = if random.bool() { u32::MAX } else { 0x0181_C17F };
            let mut junk = || {
                format!(
                    "#{0:x}; #{1:x}; #{2:x}",
                    random.u32(..) & mask,
                    random.u32(..),
                    random.u32(..) & mask
                )
            };
            let code = format!("{jump}; {}; {rest}; {}", junk(), junk());
            let bytes = starting_with(dialect, &code);
            let chunk = parse_as_stock(&bytes);
            let live = live_blocks(chunk.main());
            assert_eq!(
                (live[0], live[1].0, live[live.len() - 1].1),
                ((0, first - 4), first, last),
                "{code}"
            );
            let found = faults(&chunk);
            assert!(found.iter().all(|it| it.is_reachable() == Some(false)), "{code}: {found:?}");
            seen += found.len();
        }
        assert!(seen > 40, "{dialect}");
    }
}

#[test]
fn a_function_that_only_dead_code_makes_cannot_run() {
    let reachable = |code| {
        let child = Proto::new("GETUPVAL 0 9; RETURN 0 1", &[]);
        let bytes = Proto { children: vec![child], ..Proto::new(code, &[]) }.lua53();
        let [finding] = faults(&parse_as_stock(&bytes))[..] else { panic!("{code}") };
        assert_eq!(finding.function(), FunctionId::new(1));
        finding.is_reachable()
    };
    assert_eq!(reachable("CLOSURE 0 0; RETURN 0 1"), Some(true));
    assert_eq!(reachable("RETURN 0 1; CLOSURE 0 0; RETURN 0 1"), Some(false));
}

#[test]
fn protected_chunks_are_reported_and_listed() {
    let names =
        std::fs::read_dir(corpora().join("wild")).unwrap().map(|it| it.unwrap().file_name());
    let names: Vec<_> = names
        .filter_map(|it| it.into_string().ok())
        .filter(|it| it.starts_with("protected-"))
        .collect();
    assert_eq!(names.len(), 10);
    for name in names {
        let bytes = sample(&format!("wild/{name}"));
        let chunk = luachunk::parse(&bytes).unwrap();
        let reported = chunk.findings().filter(|it| it.rule() == Rule::Anomaly);
        assert!(
            reported.filter_map(|it| it.anomaly()).eq(chunk.anomalies().iter().copied()),
            "{name}"
        );
        assert!(chunk.verify().is_err(), "{name}");
        assert!(chunk.findings().all(|it| it.is_reachable() != Some(true)), "{name}");

        let listing = chunk.listing().with_full(true).with_explanations(true).to_string();
        let line = listing.lines().find(|line| line.contains("[\"execute\"]")).expect(&name);
        assert!(!line.contains('<'), "{name}: {line}");
        assert_eq!(listing.contains("<never runs>"), name.contains("junk"), "{name}");
        assert!(chunk.dot().unwrap().to_string().contains("execute"), "{name}");
    }
}

/// In a debug build, the verifier asserts that its tight loop passes nothing that has a finding.
#[test]
fn the_tight_loop_misses_no_small_change() {
    let (mut random, mut unsound) = (fastrand::Rng::with_seed(7), 0);
    for dialect in PROBES {
        let original = probe(dialect);
        let chunk = parse_as_stock(&original);
        let code: Vec<_> =
            chunk.functions().map(|it| (it.code_offset(), it.code().len())).collect();
        for _ in 0..150 {
            let (mut bytes, (offset, length)) =
                (original.clone(), code[random.usize(..code.len())]);
            bytes[offset + random.usize(..length)] ^= 1 << random.u8(..8);
            unsound += usize::from(parse_as_stock(&bytes).verify().is_err());
        }
    }
    assert!((600..1700).contains(&unsound), "{unsound}");
}
