//! The numberings.

use std::fs;

use format_core::semantics::{Count, Operation};
use format_luajit::{OpcodeMap, Options, Variant, Version, parse};

use crate::support::{Proto, RET0, corpora, dump};

#[test]
fn both_versions_number_opcodes_as_the_reference_does() {
    let names = fs::read_to_string(corpora().join("opcodes/luajit.txt")).unwrap();
    let dumped: Vec<_> = names.lines().filter(|name| !name.contains("FUNC")).collect();
    let named = |version: Version| version.opcodes().opcodes().map(|o| o.name().unwrap());
    assert!(named(Version::V2).eq(dumped.iter().copied()));

    for old in Version::V1.opcodes().opcodes() {
        let gain = match old.number() {
            ..16 => 0,
            16..57 => 2,
            57..61 => 3,
            _ => 4,
        };
        assert_eq!(old.name(), Some(dumped[usize::from(old.number() + gain)]));
    }
    assert_eq!((named(Version::V1).count(), named(Version::V1).last()), (85, Some("JMP")));
}

#[test]
fn two_slot_frames_move_the_arguments() {
    // CALL 3 2 3
    let mut bytes = dump(&[Proto { code: vec![0x0203_0342, RET0], ..Proto::new() }]);
    for (flags, first_argument) in [(8, 5), (0, 4)] {
        bytes[4] = flags;
        let call = parse(&bytes).unwrap().main().instructions().next().unwrap().operation();
        let (arguments, results) = (Count::Fixed(2), Count::Fixed(1));
        assert_eq!(call, Operation::Call { function: 3, first_argument, arguments, results });
    }
}

#[test]
fn renumbered_opcodes_have_names_only_through_a_map() {
    // MOV and RET0 have the numbers of UGET and MOV.
    let bytes = dump(&[Proto { code: vec![0x0001_002D, 0x0001_0012], ..Proto::new() }]);
    let chunk = parse(&bytes).unwrap();
    assert_eq!(chunk.variant(), Variant::UnknownOpcodes);
    assert!(chunk.main().instructions().all(|i| i.opcode().name().is_none()));

    let map = OpcodeMap::stock().with(0x2D, "mov").with(0x12, "ret0");
    let chunk = Options::new().with_opcode_map(&map).parse(&bytes).unwrap();
    assert_eq!(chunk.variant(), Variant::Custom);
    assert!(chunk.main().instructions().map(|i| i.opcode().name().unwrap()).eq(["MOV", "RET0"]));
}
