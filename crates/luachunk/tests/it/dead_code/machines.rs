use format_core::semantics::{Count, Operation, Source};
use luachunk::{Capture, Register, Rule, UpvalueIndex};

use super::starting_with;
use crate::assembly::parse_as_stock;
use crate::support::sample;
use crate::verify::faults;

/// Each case has returns of no value and of one, and lists those that some path reaches. Its
/// interpreter returns one value, given a function that does.
#[rustfmt::skip]
const CASES: &[(&str, &str, &[u32])] = &[
    // The word after a test is a jump, whatever it says.
    ("53", "LOADBOOL 0 1 0; TEST 0 1; LOADK 0 131072; RETURN 0 1; RETURN 0 2", &[0, 1]),
    ("54", "VARARGPREP 0; LOADTRUE 0; TEST 0 1; EXTRAARG 16777216; RETURN 0 1 1; RETURN 0 2 1", &[0, 1]),
    ("jit21", "KPRI 0 2; IST 0; TNEW 0 32769; RET0 0 1; RET1 0 2", &[0, 1]),
    // Tests that always go one way, and one that asks for a type.
    ("53", "EQ 2 0 0; JMP 0 1; RETURN 0 2; RETURN 0 1", &[1]),
    ("51", "LOADBOOL 0 0 0; TEST 0 2; JMP 1; RETURN 0 1; RETURN 0 2", &[1]),
    ("jit21", "VARG 0 2 0; ISEQP 0 8; JMP 1 1; RET0 0 1; RET1 0 2", &[0, 1]),
    // An undefined opcode does nothing.
    ("53", "#3f; RETURN 0 2", &[1]),
    // Words that are passed over, always or on success.
    ("54", "VARARGPREP 0; NEWTABLE 0 0 0 0; RETURN 0 1 1; RETURN 0 2 1", &[1]),
    ("54", "VARARGPREP 0; LOADI 0 1; ADD 1 0 0; RETURN 0 1 1; RETURN 0 2 1", &[0, 1]),
    ("luau6", "PREPVARARGS 0; LOADN 1 5; FASTCALL1 2 1 0; RETURN 0 1; RETURN 0 2", &[0, 1]),
    // The instructions of a generic `for` are not looked at.
    ("53", "VARARG 0 4; TFORCALL 0 1; LOADK 2 131072; RETURN 0 1; RETURN 0 2", &[0, 1]),
    ("54", "VARARGPREP 0; VARARG 0 5; TFORPREP 0 0; RETURN 0 1 1; RETURN0; RETURN 0 2 1", &[1]),
    // Into the second word. Lua 5.1's own check misses a skip whose C is not 1.
    ("51", "NEWTABLE 0 0 0; LOADBOOL 1 0 2; SETLIST 0 1 0!; RETURN 0 2; RETURN 0 1", &[1]),
    ("luau6", "PREPVARARGS 0; LOADN 0 1; JUMPIF 0 1; NEWTABLE 0 0!; RETURN 0 2; RETURN 0 1", &[1, 0]),
];

#[test]
fn paths_are_those_of_the_interpreters() {
    for &(dialect, code, expected) in CASES {
        let bytes = starting_with(dialect, code);
        let chunk = parse_as_stock(&bytes);
        let program = chunk.main().program();
        let live = program.steps().iter().filter(|step| step.is_live);
        let returns = live.filter_map(|step| match program.operation(step) {
            Operation::Return { count: Count::Fixed(count), .. } => Some(count),
            _ => None,
        });
        assert_eq!(returns.collect::<Vec<_>>(), expected, "{code}");
        assert!(faults(&chunk).iter().any(|it| it.is_reachable() == Some(true)), "{code}");
    }
}

fn operation(dialect: &str, code: &str, pc: u32) -> Operation {
    let bytes = starting_with(dialect, code);
    let chunk = parse_as_stock(&bytes);
    let program = chunk.main().program();
    program.operation(program.steps().iter().find(|step| step.pc == pc).unwrap())
}

#[test]
fn odd_operands_set_the_registers_that_the_interpreters_set() {
    assert_eq!(operation("51", "LOADNIL 3 1", 0), Operation::LoadNil { first: 1, last: 1 });
    assert_eq!(operation("jit21", "KNIL 2 0", 0), Operation::LoadNil { first: 2, last: 3 });
    assert_eq!(operation("jit21", "VARG 2 1 0", 0).clobbers_from(), Some(2));
    let forged = Operation::SetUpvalue { upvalue: 0, value: Source::Forged };
    assert_eq!(operation("jit21", "USETP 0 9", 0), forged);
    let lone_fallback = operation("54", "VARARGPREP 0; LOADI 3 1; MMBIN 0 1 6", 2);
    assert_eq!(lone_fallback, Operation::Move { to: 3, from: Source::Forged });
    assert_eq!(operation("54", "VARARGPREP 0; CONCAT 2 0", 1), Operation::Unknown);
}

#[test]
fn captures_go_by_their_operands() {
    let capture = |dialect, code| {
        let bytes = starting_with(dialect, code);
        let chunk = parse_as_stock(&bytes);
        let mut code = chunk.main().instructions();
        code.next().unwrap().capture(code.next().unwrap())
    };
    let (register, upvalue) = (Register::new(4), UpvalueIndex::new(4));
    assert_eq!(capture("51", "CLOSURE 0 0; LEN 0 4"), Some(Capture::Register(register)));
    assert_eq!(capture("luau6", "NEWCLOSURE 0 0; MOVE 1 4"), Some(Capture::Register(register)));
    assert_eq!(capture("luau6", "DUPCLOSURE 0 0; CAPTURE 1 4"), Some(Capture::Upvalue(upvalue)));
}

#[test]
fn listings_show_what_runs() {
    let listing = |case: usize| {
        let bytes = starting_with(CASES[case].0, CASES[case].1);
        let chunk = parse_as_stock(&bytes);
        let listing = chunk.listing().with_explanations(true).with_function(chunk.main().id());
        let lines = listing.to_string();
        let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ") + "\n";
        lines.lines().map(words).collect::<String>()
    };
    for (case, expected) in [
        (0, "<runs as JMP> -- goto 5\n"),
        (3, "JMP 0 1 ; to 4 <never runs>"),
        (7, "<taken as an operand> -- an operand of the instruction before\n"),
        (11, "<runs as TFORCALL>"),
        (13, "L0: RETURN R0 1 <hidden in an instruction before>"),
    ] {
        assert!(listing(case).contains(expected), "{expected} in {}", listing(case));
    }

    let bytes = starting_with(CASES[13].0, CASES[13].1);
    let dot = parse_as_stock(&bytes).dot().unwrap().to_string();
    assert!(dot.contains("3  NEWTABLE") && dot.contains("4  RETURN      return"), "{dot}");
}

#[test]
fn a_fast_call_is_named_by_its_builtin() {
    let bytes = sample("odd/fastcall-luau.luac");
    let chunk = luachunk::parse(&bytes).unwrap();
    let finding = chunk.verify().unwrap_err();
    assert_eq!((finding.rule(), finding.is_reachable()), (Rule::FastCall, Some(true)));
    assert!(finding.to_string().contains("runs math.min"), "{finding}");
    assert!(chunk.listing().with_explanations(true).to_string().contains("if math.min succeeds"));
}
