//! From the files alone.

use luachunk::infer::Training;
use luachunk::{Options, Variant, parse, parse_opcode_map};

use super::{Build, programs};
use crate::support::{chunks, probe};

#[test]
fn every_compiler_keeps_the_rules_that_make_a_line_sure() {
    let is_tried = |(name, bytes): &(String, Vec<u8>)| {
        let is_twin =
            ["stripped", "-i386", "-ppc", "32/", "constants"].iter().any(|it| name.contains(it));
        !is_twin && bytes.len() < 10_000
    };
    for (name, bytes) in chunks().into_iter().filter(is_tried) {
        let chunk = parse(&bytes).unwrap();
        if chunk.variant() == Variant::Stock {
            assert_eq!(Training::broken_rules(&chunk), Some(0), "{name}");
        }
    }
}

fn solves(dialect: &str, seed: u64) {
    let build = Build::shuffled(&programs(dialect, &["calls-stripped", "control-stripped"]), seed);
    let solution = build.solve(&[]).unwrap();
    let (right, sure) = build.score(&solution);
    assert!(right >= 85 && sure > 0, "{dialect}: {right}% right, {sure}% sure");

    let map = parse_opcode_map(solution.to_string().as_bytes()).unwrap();
    assert_eq!(map, solution.map());
    for bytes in &build.chunks {
        assert_eq!(Options::new().with_opcode_map(&map).parse(bytes).unwrap().verify(), Ok(()));
    }
}

#[test]
fn lua51_to_lua53_are_solved() {
    [("lua51", 1), ("lua52", 2), ("lua53", 3)].into_iter().for_each(|(it, seed)| solves(it, seed));
}

#[test]
fn lua54_and_lua55_are_solved() {
    [("lua54", 4), ("lua55", 5)].into_iter().for_each(|(it, seed)| solves(it, seed));
}

#[test]
fn luajit_is_solved_with_either_frame() {
    [("luajit", 6), ("luajit-i386", 7)].into_iter().for_each(|(it, seed)| solves(it, seed));
}

#[test]
fn luau_is_solved() {
    let build = Build::shuffled(&programs("luau13", &["calls", "control", "builtins"]), 8);
    assert!(build.score(&build.solve(&[]).unwrap()).0 >= 85);
}

#[test]
fn versions_without_statistics_of_their_own_are_solved() {
    for (seed, dialect) in (9..).zip(["50", "jit20", "luau2"]) {
        let build = Build::shuffled(&[probe(dialect)], seed);
        assert!(build.score(&build.solve(&[]).unwrap()).0 >= 70, "{dialect}");
    }
}

#[test]
fn operators_are_guesses_unless_their_fallbacks_name_them() {
    let solution = Build::shuffled(&programs("lua53", &["operators"]), 12).solve(&[]).unwrap();
    for name in ["ADD", "SUB", "LT", "LE"] {
        assert!(solution.to_string().contains(&format!("= {name}  # guess\n")), "{solution}");
    }
    let solution = Build::shuffled(&programs("lua54", &["operators"]), 12).solve(&[]).unwrap();
    let addition = solution.lines().iter().find(|it| it.name() == "ADDI").unwrap();
    assert!(!addition.alternatives().contains(&"SHRI"));
}

fn finds_swap(dialect: &str, names: [&str; 2]) {
    let stock = programs(dialect, &["calls", "control"]);
    let version = parse(&stock[0]).unwrap().version();
    let [first, second] = names.map(|name| version.opcode(name).unwrap().number());
    let build = Build::new(&stock, |opcode| match opcode.number() {
        number if number == first || number == second => number ^ first ^ second,
        number => number,
    });
    let solution = build.solve(&[]).unwrap();
    let moved = solution.lines().iter().filter(|it| it.number() != it.stock_number());
    assert_eq!(moved.map(|it| it.name()).collect::<Vec<_>>(), [names[1], names[0]]);
}

#[test]
fn a_swap_of_globals_is_found() {
    finds_swap("luajit", ["GGET", "GSET"]);
    finds_swap("lua51", ["GETGLOBAL", "SETGLOBAL"]);
}

#[test]
fn a_swap_of_fields_is_found() {
    finds_swap("luajit", ["TGETS", "TSETS"]);
}

#[test]
fn runs_of_the_stock_order_carry_the_guesses() {
    // Playdate's order.
    let build = Build::new(&programs("lua54", &["control", "operators"]), |it| match it.number() {
        number @ 5..=7 => number + 76,
        number @ 8.. => number - 2,
        number => number,
    });
    assert_eq!(build.score(&build.solve(&[]).unwrap()).0, 100);
}
