use luachunk::{Capture, FunctionId, Pc, Register, UpvalueIndex, UpvalueOrigin};

use crate::assembly::Proto;
use crate::support::{PROBES, probe, sample};

#[test]
fn a_register_is_reused_when_its_local_dies() {
    let locals = vec![("a", 0, 5), ("b", 1, 3), ("never", 3, 3), ("c", 3, 5), ("d", 4, 5)];
    let bytes = Proto { locals, ..Proto::new("RETURN 0 1;".repeat(5), &[]) }.lua53();
    let table = luachunk::parse(&bytes).unwrap().main().local_table();
    let at = |pc| {
        let live = (0..4).filter_map(|register| table.get(Register::new(register), Pc::new(pc)));
        String::from_utf8(live.flat_map(|local| local.name().unwrap().to_vec()).collect()).unwrap()
    };
    assert_eq!([0, 1, 2, 3, 4, 5].map(at), ["a", "ab", "ab", "ac", "acd", ""]);
    let registers = [Some(0), Some(1), None, Some(1), Some(2)];
    assert_eq!(table.registers(), registers.map(|it| it.map(Register::new)));
}

/// In `probe.lua`, the innermost function takes `texts`, the third local of the file, through `sweep`.
#[test]
fn an_upvalue_is_followed_through_every_function_between() {
    for dialect in PROBES {
        let bytes = probe(dialect);
        let chunk = luachunk::parse(&bytes).unwrap();
        let (table, main) = (chunk.upvalue_table(), chunk.main());
        let sweep = chunk.closures(main).nth(1).unwrap().function();
        let closure = chunk.closures(sweep).next().unwrap();
        assert!(closure.captures().all(|it| matches!(it, Capture::Upvalue(_))), "{dialect}");

        let texts = UpvalueIndex::new(closure.captures().len() as u32 - 1);
        let origin = table.get(closure.function().id(), texts);
        let Some(UpvalueOrigin::Local { function, register, name, .. }) = origin else { panic!() };
        assert_eq!((function, register), (main.id(), Register::new(2)), "{dialect}");
        assert_eq!(name, (main.locals().len() > 0).then_some(&b"texts"[..]), "{dialect}");
    }
}

#[test]
fn env_is_known_without_names() {
    for dialect in ["lua52", "lua53", "lua54", "lua55"] {
        let (named, stripped) = (
            sample(&format!("{dialect}/calls.luac")),
            sample(&format!("{dialect}/calls-stripped.luac")),
        );
        let table = luachunk::parse(&stripped).unwrap().upvalue_table();
        for function in luachunk::parse(&named).unwrap().functions() {
            for (index, name) in (0..).map(UpvalueIndex::new).zip(function.upvalue_names()) {
                assert_eq!(table.is_environment(function.id(), index), name.unwrap() == "_ENV");
            }
        }
    }
}

#[test]
fn the_upvalues_of_a_function_dumped_alone_lie_outside() {
    let (upvalues, upvalue_names) = (vec![[1, 0], [0, 0]], vec!["config", "_ENV"]);
    let bytes = Proto { line: 3, upvalues, upvalue_names, ..Proto::new("RETURN 0 1", &[]) }.lua53();
    let table = luachunk::parse(&bytes).unwrap().upvalue_table();
    let origins = [0, 1, 2].map(|index| table.get(FunctionId::new(0), UpvalueIndex::new(index)));
    // `load` gives the globals to the first, whatever its name.
    let outside = UpvalueOrigin::Outside(UpvalueIndex::new(1));
    assert_eq!(origins, [Some(UpvalueOrigin::Environment), Some(outside), None]);
}

#[test]
fn only_dupclosure_is_shareable() {
    let bytes = sample("luau13/calls.luac");
    let chunk = luachunk::parse(&bytes).unwrap();
    let mut seen = [false; 2];
    for function in chunk.functions() {
        let opcodes = function.instructions().filter_map(|it| it.opcode().name());
        let expected =
            opcodes.filter(|name| name.ends_with("CLOSURE")).map(|it| it == "DUPCLOSURE");
        let found = chunk.closures(function).map(|closure| closure.is_shareable());
        assert!(found.inspect(|&it| seen[usize::from(it)] = true).eq(expected));
    }
    assert_eq!(seen, [true; 2]);
}
