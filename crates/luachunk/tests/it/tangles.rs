//! The analyses on hostile shapes. Each is large enough that quadratic work would not finish.

use std::fmt::Write;

use crate::assembly::{Proto, luau};
use crate::calls::calls;
use crate::support::{chunks, sample};

const CALL_F: &str = "MOVE 1 0; CALL 1 1 1;";

/// Loads the global `f` into register 0, runs `code`, and returns.
fn with_f(code: &str) -> Vec<u8> {
    Proto::new(format!("GETTABUP 0 0 256; {code} RETURN 0 1"), &["f", "g"]).lua53()
}

fn analyse(bytes: &[u8]) {
    let Ok(chunk) = luachunk::parse(bytes) else { return };
    let mut text = String::new();
    chunk.findings().for_each(|finding| write!(text, "{finding}").unwrap());
    assert_eq!(chunk.verify().is_ok(), text.is_empty());
    if let Ok(calls) = chunk.calls() {
        calls.iter().for_each(|call| write!(text, "{call}").unwrap());
        calls.imports().canonical_form();
    }
    if let Ok(calls) = chunk.detailed_calls() {
        calls.iter().for_each(|call| write!(text, "{call}{}", call.text()).unwrap());
        calls.call_graph(&chunk);
    }
    chunk.upvalue_table();
    for function in chunk.functions() {
        function.local_table();
        function.control_flow();
    }
}

#[test]
fn a_name_survives_thousands_of_tiny_blocks() {
    let bytes = with_f(&format!("{} {CALL_F}", "TEST 2 0; JMP 0 1; LOADK 3 1;".repeat(30_000)));
    analyse(&bytes);
    assert_eq!(calls(&bytes), ["f()"]);
}

#[test]
fn jumps_wait_in_a_frame_of_any_size() {
    let code = "TEST 0 0; JMP 0 3; TEST 0 0; JMP 0 1; SETTABUP 0 256 257; RETURN 0 1";
    let mut bytes = Proto::new(code, &["f", "g"]).lua53();
    // The count of the code lies between.
    let frame = luachunk::parse(&bytes).unwrap().main().code_offset() - 5;
    for size in 0..=255 {
        bytes[frame] = size;
        assert_eq!(luachunk::parse(&bytes).unwrap().main().frame_size(), size.into());
        analyse(&bytes);
    }
}

/// Loops `depth` deep around `body`, which is two words long, followed by `last`.
fn nest(depth: usize, last: &str) -> Vec<u8> {
    let extra = last.matches(';').count();
    let ends = (0..depth).map(|n| format!("TEST 2 0; JMP 0 -{};", 3 * n + 5 + extra));
    with_f(&format!("{} {CALL_F} {last} {}", "MOVE 3 3;".repeat(depth), ends.collect::<String>()))
}

#[test]
fn deep_loops_keep_only_what_they_do_not_assign() {
    assert_eq!(calls(&nest(200, "")), ["f()"]);
    assert_eq!(calls(&nest(200, "GETTABUP 0 0 257;")), ["?()"]);
    // Too deep to follow, so only what each block proves by itself is left.
    let bytes = nest(30_000, "GETTABUP 1 0 257; CALL 1 1 1;");
    analyse(&bytes);
    assert_eq!(calls(&bytes), ["?()", "g()"]);
}

#[test]
fn thousands_of_waiting_jumps_claim_nothing_false() {
    let count = 20_000;
    let jumps: String =
        (0..count).map(|n| format!("TEST 2 0; JMP 0 {};", 2 * count - 1 - n)).collect();
    let bytes =
        with_f(&format!("{jumps} GETTABUP 0 0 257; {} {CALL_F}", "MOVE 3 3;".repeat(count)));
    analyse(&bytes);
    assert_eq!(calls(&bytes), ["?()"]);
}

#[test]
fn a_jump_into_a_loop_brings_its_own_values() {
    let code = format!("TEST 2 0; JMP 0 3; GETTABUP 0 0 257; {CALL_F} TEST 2 0; JMP 0 -4;");
    assert_eq!(calls(&with_f(&code)), ["?()"]);
}

#[test]
fn a_value_is_handed_down_a_long_chain_of_functions_with_many_parents() {
    let handing = "NEWCLOSURE 0 0; CAPTURE 2 0; NEWCLOSURE 0 0; CAPTURE 2 0; RETURN 0 1";
    let chain = |innermost| {
        let main = "GETGLOBAL 1 0 0; NEWCLOSURE 0 0; CAPTURE 1 1; MOVE 2 1; CALL 2 1 1; RETURN 0 1";
        luau(&["f"], &[vec![innermost], vec![handing; 2000], vec![main]].concat())
    };
    let bytes = chain("GETUPVAL 0 0; CALL 0 1 1; RETURN 0 1");
    analyse(&bytes);
    assert_eq!(calls(&bytes), ["f()", "f()"]);
    assert_eq!(calls(&chain("SETUPVAL 0 0; RETURN 0 1")), ["?()"]);
}

#[test]
fn one_long_string_can_be_used_many_times() {
    let code = "GETTABUP 0 0 256; LOADK 1 0; CALL 0 2 1;".repeat(20_000) + "RETURN 0 1";
    let bytes = Proto::new(code, &[&"s".repeat(4 << 20)]).lua53();
    analyse(&bytes);
    assert_eq!(luachunk::parse(&bytes).unwrap().imports().unwrap().globals_read().len(), 1);
    assert!(calls(&bytes).iter().all(|call| call.len() < 300));
}

#[test]
fn many_closures_of_a_function_with_many_upvalues_stay_cheap() {
    let children = vec![Proto { upvalues: vec![[1, 0]; 200_000], ..Proto::new("RETURN 0 1", &[]) }];
    let main = Proto::new("CLOSURE 1 0;".repeat(10_000) + "RETURN 0 1", &[]);
    analyse(&Proto { children, ..main }.lua53());
}

#[test]
fn wild_operands_never_panic() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut originals: Vec<_> =
        chunks().into_iter().filter(|it| it.0.ends_with("/control.luac")).map(|it| it.1).collect();
    originals.extend(["field/probe-50.luac", "luau100/private-members.luac"].map(sample));
    for original in originals {
        let chunk = luachunk::parse(&original).unwrap();
        let code =
            chunk.functions().flat_map(|it| it.code_offset()..it.code_offset() + it.code().len());
        let code: Vec<_> = code.collect();
        for round in 0..60 {
            let mut bytes = original.clone();
            for _ in 0..random.usize(1..12) {
                let anywhere = random.usize(..bytes.len());
                let offset =
                    if round % 4 == 0 { anywhere } else { code[random.usize(..code.len())] };
                bytes[offset] = [0, 0xFF, random.u8(..), random.u8(..8)][random.usize(..4)];
            }
            analyse(&bytes);
        }
    }
}
