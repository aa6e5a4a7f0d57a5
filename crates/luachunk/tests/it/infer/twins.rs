//! With stock chunks of the same sources, and with the probe.

use luachunk::infer::{Solver, short_probe};
use luachunk::{Constant, parse};

use super::{Build, programs};
use crate::support::{probe, sample};

#[test]
fn twins_name_everything_whatever_their_order_and_debug_data() {
    for (seed, dialect) in (0..).zip(["lua51", "lua54", "luau13"]) {
        let build = Build::shuffled(&programs(dialect, &["control-stripped", "operators"]), seed);
        let solution = build.solve(&programs(dialect, &["operators", "calls", "control"])).unwrap();
        let (right, sure) = build.score(&solution);
        assert!(right == 100 && sure >= 70, "{dialect}: {right}% right, {sure}% sure");
    }
}

#[test]
fn twins_from_another_compiler_still_help() {
    for (own, twin) in [("luajit-i386", "luajit"), ("luau5", "luau13-O2")] {
        let build = Build::shuffled(&programs(own, &["control"]), 3);
        let solution = build.solve(&programs(twin, &["control"])).unwrap();
        assert!(solution.paired_function_count() > 0 && build.score(&solution).0 >= 90, "{own}");
    }
}

#[test]
fn a_twin_with_one_operator_changed_settles_nothing_wrong() {
    let stock = programs("lua51", &["operators"]);
    // The twin has POW where the private chunk has its one DIV of two registers.
    let (chunk, mut twin) = (parse(&stock[0]).unwrap(), stock[0].clone());
    let function = chunk.functions().nth(1).unwrap();
    let division = function.instructions().find(|it| it.opcode().name() == Some("DIV")).unwrap();
    twin[function.code_offset() + 4 * division.pc().index()] += 2;
    assert!(Build::shuffled(&stock, 4).solve(&[twin]).unwrap().paired_function_count() > 0);
}

#[test]
fn other_sources_and_private_chunks_are_no_twins() {
    let build = Build::shuffled(&programs("lua53", &["control"]), 5);
    assert_eq!(
        build.solve(&programs("lua53", &["operators", "goto"])).unwrap().paired_function_count(),
        0
    );
    assert!(!Solver::new().add_twin(&parse(&build.chunks[0]).unwrap()));
}

#[test]
fn vendors_orders_come_out_without_their_tables() {
    for (vendor, stock) in [(probe("51-tplink"), "51"), (sample("wild/playdate.luac"), "54")] {
        let build = Build::new(&[vendor], |opcode| opcode.stored_number());
        assert_eq!(build.score(&build.solve(&[probe(stock)]).unwrap()).0, 100, "{stock}");
    }
}

fn stock_probe(dialect: &str) -> Vec<u8> {
    sample(&format!("../crates/luachunk/src/infer/probe/{dialect}.luac"))
}

#[test]
fn a_compiled_probe_settles_every_line_unaided() {
    for dialect in ["lua51", "luajit"] {
        let build = Build::shuffled(&[stock_probe(dialect)], 6);
        let solution = build.solve(&[]).unwrap();
        assert!(solution.lines().iter().all(|line| line.is_sure()), "{solution}");
        assert_eq!(solution.lines().len(), build.names.iter().flatten().count());
    }
}

#[test]
fn the_stock_probes_are_those_of_todays_source() {
    for dialect in ["lua51", "lua52", "lua53", "lua54", "lua55", "luajit", "luau13"] {
        let bytes = stock_probe(dialect);
        let chunk = parse(&bytes).unwrap();
        let strings =
            chunk.functions().flat_map(|it| it.constants()).filter_map(Constant::as_string);
        let mut stored: Vec<_> =
            strings.map(|it| it.as_bytes()).filter(|it| it.starts_with(b"luachunk")).collect();
        let source = short_probe(chunk.version());
        let mut written: Vec<_> =
            source.split('"').map(str::as_bytes).filter(|it| it.starts_with(b"luachunk")).collect();
        for marks in [&mut stored, &mut written] {
            marks.sort_unstable();
            marks.dedup();
        }
        assert_eq!(stored, written, "run `just opcodes statistics`");
    }
}
