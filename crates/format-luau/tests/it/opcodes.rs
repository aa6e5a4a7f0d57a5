//! Opcode numbers by version and by build.

use format_core::semantics::{Flow, Operation};
use format_luau::{ErrorKind, OpcodeMap, Options, Variant, Version, parse};

use crate::support::*;

#[test]
fn numbers_are_those_of_the_references() {
    for (release, version) in [(541, 2), (573, 3), (617, 5), (697, 6), (727, 11), (745, 100)] {
        let names = String::from_utf8(sample(&format!("opcodes/luau-{release}.txt"))).unwrap();
        for (number, name) in names.lines().enumerate() {
            let opcode = Version::new(version).unwrap().opcode(name.trim_start_matches("DEP_"));
            match opcode {
                Some(opcode) => assert_eq!(usize::from(opcode.number()), number, "{name}"),
                None => assert!(name.starts_with("DEP_"), "{name} is missing from {version}"),
            }
        }
    }
}

#[test]
fn reused_numbers_change_name_and_length() {
    for (number, version, expected) in [
        (60, 5, &["FORGLOOP_INEXT", "NOP"][..]),
        (60, 6, &["FASTCALL3"]),
        (62, 3, &["FORGLOOP_NEXT", "NOP"]),
        (62, 4, &["NATIVECALL", "NOP"]),
        (71, 4, &["JUMPIFEQK"]),
        (71, 5, &["SUBRK", "NOP"]),
        (76, 1, &["OP_76", "NOP"]),
        (89, 13, &["OP_89", "NOP"]),
        (89, 14, &["FASTPCALL", "NOP"]),
    ] {
        let bytes = Raw { code: vec![number, 0, RETURN], ..Raw::default() }.chunk(version);
        assert_eq!(names(&parse(&bytes).unwrap()), [expected, &["RETURN"]].concat());
    }
}

#[test]
fn an_aux_word_past_the_end_is_absent() {
    let bytes = Raw { code: vec![RETURN, 7], ..Raw::default() }.chunk(6);
    let map = OpcodeMap::stock();
    let chunk = Options::new().with_opcode_map(&map).parse(&bytes).unwrap();
    let last = chunk.main().instructions().last().unwrap();
    assert_eq!((last.opcode().name(), last.aux()), (Some("GETGLOBAL"), None));
}

#[test]
fn jumps_and_fast_calls_land_on_instructions() {
    for (path, bytes) in chunks("luau") {
        for function in parse(&bytes).unwrap().functions() {
            let at = |pc: i32| function.instructions().find(|i| i.pc().get() as i32 == pc);
            for operation in function.instructions().map(|instruction| instruction.operation()) {
                if let Flow::Jump(target) | Flow::Branch(target) = operation.flow() {
                    assert!(at(target).is_some(), "{path:?}");
                }
                if let Operation::FastCall { call, .. } = operation {
                    assert_eq!(at(call).unwrap().opcode().name(), Some("CALL"), "{path:?}");
                }
                for span in operation.reads().into_iter().chain([operation.writes()]) {
                    assert!(span.end() <= function.frame_size().into(), "{path:?} {operation:?}");
                }
            }
        }
    }
}

#[test]
fn roblox_chunks_show_stock_opcodes() {
    for (path, bytes) in chunks("luau") {
        let mut roblox = renumbered(&bytes, |number| number.wrapping_mul(227));
        roblox.extend([0xAB; 24]);
        let chunk = detect(&roblox).unwrap();
        assert_eq!((chunk.variant(), chunk.trailing()), (Variant::Roblox, 24), "{path:?}");
        assert_eq!(names(&chunk), names(&parse(&bytes).unwrap()), "{path:?}");
    }
}

#[test]
fn another_multiplier_has_no_names_until_it_is_given() {
    let stock = sample("luau13/control.luac");
    for multiplier in (3..=255).step_by(2).filter(|&multiplier| multiplier != 227) {
        let bytes = renumbered(&stock, |number| number.wrapping_mul(multiplier));
        let chunk = detect(&bytes).unwrap();
        assert_eq!(chunk.variant(), Variant::UnknownOpcodes, "{multiplier}");
        assert!(names(&chunk).iter().all(|name| name.starts_with("OP_")));

        let map = OpcodeMap::multiplied(multiplier).unwrap();
        let chunk = Options::new().with_opcode_map(&map).parse(&bytes).unwrap();
        assert_eq!(chunk.variant(), Variant::Custom);
        assert_eq!(names(&chunk), names(&parse(&stock).unwrap()));
    }
}

#[test]
fn a_map_for_another_version_is_refused() {
    let map = OpcodeMap::stock().with(200, "FASTCALL3");
    let bytes = sample("luau5/empty.luac");
    let error = Options::new().with_opcode_map(&map).parse(&bytes).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::OpcodeMap);
}
