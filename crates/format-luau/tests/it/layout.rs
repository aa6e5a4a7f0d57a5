//! Layouts that no compiler at hand writes.

use format_luau::{Chunk, ClassShape, Constant, Options, Version, parse};

use crate::support::*;

const INLINABLE: u8 = 8;
/// Strings `a` and `b`, then class `a` with the field `b`, before and since release 745.
const OLD_CLASS: &[u8] = &[3, 3, 1, 3, 2, 10, 0, 1, 0, 1];
const NEW_CLASS: &[u8] = &[3, 3, 1, 3, 2, 10, 0, 2, 1, 3, 1, 1];

fn class<'a>(chunk: &Chunk<'a>) -> ClassShape<'a> {
    let Some(Constant::Class(class)) = chunk.main().constants().last() else { panic!() };
    class
}

#[test]
fn version_1_has_no_line_defined() {
    for (version, line) in [(1, 0), (2, LINE_DEFINED)] {
        let bytes = Raw { name: 2, ..Raw::default() }.chunk(version);
        let chunk = parse(&bytes).unwrap();
        assert_eq!((chunk.main().line_defined(), chunk.types_version()), (line.into(), None));
        assert_eq!(chunk.main().name().unwrap(), "b");
    }
}

#[test]
fn either_class_layout_reads_in_any_version_that_has_classes() {
    for version in [10, 11, 12, 13, 100] {
        for (constants, private) in [(OLD_CLASS, (0, 0)), (NEW_CLASS, (2, 1))] {
            let bytes = Raw::with_constants(constants).chunk(version);
            let class = class(&parse(&bytes).unwrap());
            assert_eq!((class.private_field_count(), class.private_method_count()), private);
            assert_eq!(class.fields().map(|name| name.get()).collect::<Vec<_>>(), [1]);
            assert_eq!((class.name().get(), class.methods().len()), (0, 0));
        }
    }
}

#[test]
fn early_version_100_numbers_newclass_89() {
    let late = sample("luau100-740/classes.luac");
    let expected = names(&parse(&late).unwrap());
    assert!(expected.iter().any(|name| name == "NEWCLASS"));
    for multiplier in [1, 227] {
        let early = |number| if number == 90 { 89 } else { number };
        let bytes = renumbered(&late, |number| u8::wrapping_mul(early(number), multiplier));
        assert_eq!(names(&parse(&bytes).unwrap()), expected);
    }

    let code = vec![PREPVARARGS, 89, 21, 90 | 0xFF << 16, 2, RETURN];
    let bytes = Raw { code, ..Raw::with_constants(OLD_CLASS) }.chunk(100);
    assert_eq!(names(&parse(&bytes).unwrap())[1..4], ["FASTPCALL", "CALL", "NEWCLASS"]);
}

#[test]
fn version_12_may_leave_out_the_slot_count() {
    for cost in [0, 1, 300] {
        let child = Raw { flags: INLINABLE, tail: varint(cost), ..Raw::with_constants(NEW_CLASS) };
        let functions = [child, Raw { tail: vec![], ..Raw::default() }];
        let bytes = chunk(12, &["a", "b"], &functions);
        let read = parse(&bytes).unwrap();
        let costs: Vec<_> =
            read.functions().map(|f| (f.cost(), f.feedback_slots().len())).collect();
        assert_eq!(costs, [(Some(cost as u64), 0), (None, 0)]);
        assert!(parse(&chunk(13, &["a", "b"], &functions)).is_err());
    }
}

#[test]
fn unknown_bytes_at_the_end_of_a_function_are_kept() {
    let bytes = Raw { flags: INLINABLE, tail: vec![0, 5, 0xAA, 0xBB], ..Raw::default() }.chunk(13);
    let chunk = parse(&bytes).unwrap();
    assert_eq!((chunk.main().cost(), chunk.main().leftover()), (Some(5), &[0xAA, 0xBB][..]));
}

#[test]
fn an_unused_userdata_type_may_have_no_name() {
    let mut bytes = Raw::default().chunk(6);
    bytes.splice(7..7, [1, 0, 2, 2]);
    let chunk = parse(&bytes).unwrap();
    let types: Vec<_> =
        chunk.userdata_types().map(|t| (t.index(), t.name().and_then(|n| n.to_str()))).collect();
    assert_eq!(types, [(0, None), (1, Some("b"))]);
}

#[test]
fn line_offsets_wrap_and_bases_may_fall() {
    let lines =
        [&[1, 1, 200, 100, 1][..], &1000i32.to_le_bytes(), &(-990i32).to_le_bytes()].concat();
    let bytes = Raw { code: vec![PREPVARARGS, 0, RETURN], lines, ..Raw::default() }.chunk(6);
    assert_eq!(parse(&bytes).unwrap().main().lines().collect::<Vec<_>>(), [1200, 1044, 55]);
}

#[test]
fn varints_of_every_length_mean_the_same() {
    for length in 1..=5 {
        let padded = |value: u8| {
            let mut bytes = vec![0x80; length];
            bytes[0] |= value;
            bytes[length - 1] &= 0x7F;
            bytes
        };
        let local = [padded(2), padded(1), padded(2), vec![200]].concat();
        let function = Raw {
            variables: [vec![1, 3], local.repeat(3), vec![1], padded(1)].concat(),
            ..Raw::with_constants(&[vec![1, 3], padded(2)].concat())
        };
        let bytes = function.chunk(6);
        let chunk = parse(&bytes).unwrap();
        assert!(matches!(chunk.main().constants().next(), Some(Constant::String(s)) if s == "b"));
        let locals = chunk.main().locals().map(|local| {
            (local.name().unwrap(), local.stored_range(), local.stored_register().unwrap().get())
        });
        assert_eq!(locals.collect::<Vec<_>>(), vec![(&b"b"[..], 1..2, 200); 3]);
        assert_eq!(chunk.main().upvalue_names().next().flatten().unwrap(), "a");
    }
}

#[test]
fn a_named_version_overrides_the_byte() {
    let mut bytes = sample("luau6/types.luac");
    let expected = names(&parse(&bytes).unwrap());
    for byte in [0, 0xEE] {
        bytes[0] = byte;
        let chunk = Options::new().with_version(Version::new(6).unwrap()).parse(&bytes).unwrap();
        assert_eq!(names(&chunk), expected);
    }
}
