use std::collections::BTreeSet;

use luachunk::{Chunk, Finding, Pc, Rule, UnknownOpcodes};

use crate::assembly::{self, Proto, find, parse_as_stock, with_code, with_operand};
use crate::support::{chunks, probe, sample};

#[test]
fn real_compilers_write_sound_code() {
    for (name, bytes) in chunks() {
        assert_eq!(luachunk::parse(&bytes).unwrap().findings().next(), None, "{name}");
    }
}

/// The findings other than anomalies, which some faults of debug data are too.
pub(crate) fn faults(chunk: &Chunk<'_>) -> Vec<Finding> {
    chunk.findings().filter(|it| it.anomaly().is_none()).collect()
}

fn lua53(code: &str) -> Vec<u8> {
    Proto { parameters: 8, ..Proto::new(code, &["a"]) }.lua53()
}

/// As in `lua53`, the main function's parameters fill its frame, so that all registers are set.
fn luau(strings: &[&str], functions: &[&str]) -> Vec<u8> {
    let mut bytes = assembly::luau(strings, functions);
    let main = parse_as_stock(&bytes).main().offset();
    bytes[main + 1] = bytes[main];
    bytes
}

fn returning() -> Proto {
    Proto::new("RETURN 0 1", &[])
}

fn with_byte(mut bytes: Vec<u8>, offset: impl Fn(&[u8]) -> usize, value: u8) -> Vec<u8> {
    let offset = offset(&bytes);
    bytes[offset] = value;
    bytes
}

fn scrambled() -> Vec<u8> {
    let mut bytes = probe("51");
    let original = bytes.clone();
    for function in luachunk::parse(&original).unwrap().functions() {
        let code = &mut bytes[function.code_offset()..][..function.code().len()];
        code.iter_mut().step_by(4).for_each(|low_byte| *low_byte ^= 0x15);
    }
    bytes
}

/// Chunks with one fault each.
#[rustfmt::skip]
fn broken() -> Vec<(Rule, Vec<u8>)> {
    use Rule::*;
    let control = |dialect| sample(&format!("{dialect}/control.luac"));
    let operators = |dialect| sample(&format!("{dialect}/operators.luac"));
    let parent_of = |child| Proto { children: vec![child], ..Proto::new("CLOSURE 0 0; RETURN 0 1", &[]) };
    let line_deltas = |bytes: &[u8]| match luachunk::parse(bytes).unwrap().main() {
        luachunk::Function::Lua(main) => main.line_deltas().as_ptr().addr() - bytes.as_ptr().addr(),
        _ => unreachable!(),
    };
    vec![
        (UnknownOpcodes, scrambled()),
        (Opcode, with_byte(probe("51"), |it| find(it, "LOADK").1, 63)),
        (Opcode, with_code(probe("jit21"), "KSTR", 0, "JLOOP 0 0")),
        (Opcode, with_byte(probe("luau3"), |it| find(it, "LOADK").1, 86)),
        (Operand, with_operand(control("luajit"), "KPRI", "D", 7)),
        (Operand, with_operand(operators("lua54"), "MMBIN", "C", 2)),
        (Operand, with_operand(probe("luau6"), "GETIMPORT", "AUX", 1 << 30 | 9 << 20)),
        (Operand, with_operand(control("lua54"), "TFORCALL", "C", 0)),
        (Operand, lua53("CONCAT 0 2 1; RETURN 0 1")),
        (Operand, lua53("EQ 2 0 1; JMP 0 0; RETURN 0 1")),
        (Operand, with_operand(control("luajit"), "RET1", "D", 1)),
        (Operand, with_code(probe("jit21"), "KSTR", 0, "KNIL 3 3")),
        (Register, lua53("MOVE 0 8; RETURN 0 1")),
        (Register, lua53("CALL 6 3 1; RETURN 0 1")),
        (Register, lua53("CALL 6 1 4; RETURN 0 1")),
        (Register, lua53("LOADNIL 7 1; RETURN 0 1")),
        (Register, lua53("SELF 7 0 256; RETURN 0 1")),
        (Register, lua53("RETURN 7 3")),
        (Register, with_operand(probe("jit21"), "CALL", "C", 200)),
        (Register, luau(&[], &["JUMPIFEQ 0 1 -1; RETURN 0 1"])),
        (Parameters, Proto { parameters: 9, ..returning() }.lua53()),
        (Constant, lua53("LOADK 0 1; RETURN 0 1")),
        (Constant, lua53("ADD 0 0 257; RETURN 0 1")),
        (Constant, with_operand(probe("jit21"), "KSTR", "D", 999)),
        (Constant, with_operand(probe("luau6"), "LOADK", "D", -1)),
        (ConstantKind, with_operand(operators("lua54"), "ADDK", "C", 0)),
        (ConstantKind, with_code(probe("jit21"), "KSTR", 0, "TDUP 0 0")),
        (ConstantKind, luau(&["a"], &["DUPTABLE 0 0; RETURN 0 1"])),
        (ConstantKind, luau(&["a"], &["DUPCLOSURE 0 0; RETURN 0 1"])),
        (Upvalue, lua53("GETUPVAL 0 1; RETURN 0 1")),
        (Upvalue, lua53("SETTABUP 1 256 256; RETURN 0 1")),
        (Upvalue, with_byte(lua53("RETURN 0 1"), |_| 33, 0)),
        (Child, lua53("CLOSURE 0 0; RETURN 0 1")),
        (Capture, parent_of(Proto { upvalues: vec![[1, 8]], ..returning() }).lua53()),
        (Capture, parent_of(Proto { upvalues: vec![[0, 1]], ..returning() }).lua53()),
        (Capture, with_code(probe("51"), "CLOSURE", 1, "LOADK 0 0")),
        (Capture, luau(&[], &["RETURN 0 1", "NEWCLOSURE 0 0; NOP; RETURN 0 1"])),
        (Capture, luau(&[], &["RETURN 0 1", "NEWCLOSURE 0 0; CAPTURE 2 0; RETURN 0 1"])),
        (Capture, luau(&[], &["RETURN 0 1", "NEWCLOSURE 0 0; CAPTURE 3 0; RETURN 0 1"])),
        (Capture, luau(&[], &["CAPTURE 0 0; RETURN 0 1"])),
        (JumpRange, lua53("JMP 0 1; RETURN 0 1")),
        (JumpRange, lua53("JMP 0 -2; RETURN 0 1")),
        (JumpRange, with_operand(control("luajit"), "LOOP", "J", 9999)),
        (JumpTarget, luau(&[], &["JUMPIF 0 1; NEWTABLE 0 0 0; RETURN 0 1"])),
        (JumpTarget, lua53("TEST 0 0; JMP 0 1; LOADKX 0; EXTRAARG 0; RETURN 0 1")),
        (JumpTarget, with_code(probe("51"), "CLOSURE", 2, "JMP -2")),
        (JumpTarget, lua53("TEST 0 0; JMP 0 1; CALL 1 1 0; RETURN 0 0")),
        (ExtraWord, luau(&[], &["JUMP 1; NEWTABLE 0 0 0; RETURN 0 1"])),
        (ExtraWord, lua53("LOADKX 0; MOVE 0 0; RETURN 0 1")),
        (ExtraWord, lua53("EXTRAARG 0; RETURN 0 1")),
        (ExtraWord, with_code(probe("54"), "NEWTABLE", 1, "MOVE 0 0")),
        (TestJump, lua53("EQ 0 0 1; MOVE 0 0; RETURN 0 1")),
        (TestJump, with_code(probe("jit21"), "ISF", 1, "MOV 0 0")),
        (Metamethod, with_code(operators("lua54"), "MMBIN", 0, "MOVE 0 0")),
        (Metamethod, with_code(operators("lua54"), "MMBIN", -1, "MOVE 0 0")),
        (MethodCall, luau(&["a"], &["NAMECALL 0 0 0 0; CALL 1 1 1; RETURN 0 1"])),
        (FastCall, luau(&[], &["FASTCALL 1 0; MOVE 0 0; RETURN 0 1"])),
        (FastCall, sample("odd/fastcall-luau.luac")),
        (FastCall, luau(&["assert"], &["FASTCALL 0 2; GETGLOBAL 0 0 0; CALL 0 1 1; RETURN 0 1"])),
        (FastCall, luau(&["print"], &["FASTCALL 1 2; GETGLOBAL 0 0 0; CALL 0 1 1; RETURN 0 1"])),
        (FastCall, luau(&["min"], &["FASTCALL 18 2; GETTABLEKS 1 0 0 0; CALL 1 1 1; RETURN 0 1"])),
        (FastCall, luau(&[], &["FASTCALL1 1 0 2; MOVE 3 1; MOVE 2 1; CALL 2 2 1; RETURN 0 1"])),
        (FastCall, luau(&[], &["FASTCALL 1 2; CALL 3 1 1; MOVE 2 1; CALL 2 1 1; RETURN 0 1"])),
        (Loop, lua53("FORPREP 0 0; RETURN 0 1")),
        (Loop, lua53("TFORCALL 0 1; TFORLOOP 3 -2; RETURN 0 1")),
        (Loop, with_operand(control("lua54"), "TFORPREP", "Bx", 0)),
        (Loop, with_operand(probe("jit21"), "FORI", "J", 0)),
        (OpenValues, lua53("CALL 0 1 0; RETURN 0 1")),
        (OpenValues, lua53("CALL 0 0 1; RETURN 0 1")),
        (OpenValues, lua53("CALL 0 1 0; RETURN 2 0")),
        (Vararg, lua53("VARARG 0 2; RETURN 0 1")),
        (Vararg, with_operand(probe("54"), "VARARGPREP", "A", 1)),
        (Vararg, with_operand(probe("54"), "RETURN", "C", 0)),
        (Vararg, with_code(probe("luau6"), "PREPVARARGS", 0, "NOP")),
        (Feedback, with_operand(operators("luau11"), "CALLFB", "AUX", 999)),
        (FallOff, parent_of(Proto::new("LOADNIL 0 0", &[])).lua53()),
        (FallOff, parent_of(Proto::new("", &[])).lua53()),
        (Lines, Proto { lines: vec![1, 2], ..returning() }.lua53()),
        (Lines, with_byte(probe("54"), line_deltas, 0x80)),
        (Locals, Proto { locals: vec![("x", 0, 2)], ..returning() }.lua53()),
        (Locals, Proto { locals: vec![("x", 1, 0)], ..returning() }.lua53()),
        (Locals, Proto { locals: vec![("x", 1, 1), ("y", 0, 1)], ..returning() }.lua53()),
        (UnsetRegister, Proto::new("MOVE 0 1; RETURN 0 1", &[]).lua53()),
        (UnsetRegister, lua53("CALL 0 1 2; RETURN 1 2")),
        (UnsetRegister, lua53("CALL 1 1 1; TEST 0 0; JMP 0 1; LOADK 1 0; RETURN 1 2")),
        (Anomaly, sample("odd/varint-jit.luac")),
        (UpvalueNames, Proto { upvalue_names: vec!["a", "b"], ..returning() }.lua53()),
    ]
}

#[test]
fn each_fault_breaks_exactly_its_rule() {
    let (mut covered, mut wrong) = (BTreeSet::new(), Vec::new());
    for (index, (rule, bytes)) in broken().into_iter().enumerate() {
        let chunk = match rule {
            Rule::UnknownOpcodes => luachunk::parse(&bytes).unwrap(),
            _ => parse_as_stock(&bytes),
        };
        let findings =
            if rule == Rule::Anomaly { chunk.findings().collect() } else { faults(&chunk) };
        if findings.iter().map(|it| it.rule()).ne([rule])
            || chunk.verify().err() != chunk.findings().next()
        {
            wrong.push(format!("case {index}, for {rule}: {findings:?}"));
        }
        covered.insert(rule);
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
    assert_eq!(covered, Rule::ALL.iter().copied().collect());
}

#[test]
fn the_last_register_and_constant_are_in_range() {
    let code = "MOVE 7 7; CALL 6 2 3; LOADNIL 0 7; SELF 6 7 256; LOADK 0 0; RETURN 6 3; RETURN 8 1";
    assert_eq!(faults(&parse_as_stock(&lua53(code))), []);
}

/// Luau's older compilers write such a shape when a function has over 65,536 constants.
#[test]
fn a_table_shape_with_a_bad_key_is_a_fault_only_when_used() {
    let mut bytes = probe("luau5");
    let shape = find(&bytes, "DUPTABLE").0.operand_value(1) as u8;
    // The tag, two keys, and the two constants just before.
    let stored = [5, 2, shape - 2, shape - 1];
    let offset = bytes.windows(4).position(|it| it == stored).unwrap();
    bytes[offset + 2] = shape - 3;
    let rules = |bytes| parse_as_stock(bytes).findings().map(|it| it.rule()).collect::<Vec<_>>();
    let unused = with_code(bytes.clone(), "DUPTABLE", 0, "LOADNIL 0");
    assert_eq!((rules(&bytes), rules(&unused)), (vec![Rule::ConstantKind], vec![]));
}

#[test]
fn findings_come_in_order_and_say_what_is_wrong() {
    let bytes = lua53("JMP 0 7; MOVE 0 9; LOADK 0 4; RETURN 0 1");
    let chunk = parse_as_stock(&bytes);
    let found: Vec<_> =
        faults(&chunk).iter().map(|it| (it.pc().map(Pc::get), it.to_string())).collect();
    let expected = [
        "JMP goes to pc 8, outside the function",
        "MOVE reaches register 9, but the frame has 8",
        "LOADK uses constant 4, but the function has 1",
    ];
    assert_eq!(found, (0..).map(Some).zip(expected.map(String::from)).collect::<Vec<_>>());
}

#[test]
fn unknown_opcodes_get_no_answers() {
    let bytes = scrambled();
    let chunk = luachunk::parse(&bytes).unwrap();
    assert!(matches!(chunk.calls(), Err(UnknownOpcodes { .. })));
    assert!(chunk.imports().is_err() && chunk.dot().is_err());
    assert_eq!(chunk.main().control_flow().edges(), []);
    assert_eq!(chunk.closures(chunk.main()).count(), 0);
}

#[test]
fn every_rule_is_documented() {
    let page = std::fs::read_to_string(crate::support::corpora().join("../docs/verifying.md"));
    let page = page.unwrap();
    Rule::ALL.iter().for_each(|rule| assert!(page.contains(&format!("| `{rule}` |")), "{rule}"));
}
