//! Corners of the format that the committed chunks do not reach.

use format_luajit::{Capture, Constant, Register, UpvalueIndex, parse};

use crate::support::{Proto, RET0, dump, leb};

#[test]
fn children_come_in_source_order_and_constants_claim_the_newest() {
    // 4 encloses 0, 2 and 3; 2 encloses 1.
    let bytes = dump(&[0, 0, 1, 0, 3].map(Proto::with_children));
    let chunk = parse(&bytes).unwrap();
    let children: Vec<Vec<u32>> =
        chunk.functions().map(|f| f.children().map(|child| child.id().get()).collect()).collect();
    assert_eq!(children, [vec![], vec![], vec![1], vec![], vec![0, 2, 3]]);
    let claimed = chunk.main().constants().map(|constant| match constant {
        Constant::Function(id) => id.get(),
        other => panic!("{other:?}"),
    });
    assert!(claimed.eq([3, 2, 0]));
}

#[test]
fn string_tags_are_full_varints() {
    for length in (118..128).chain(250..=260).chain(16375..16385) {
        let text = vec![b'x'; length];
        let objects = vec![[leb(length as u64 + 5), text.clone()].concat()];
        let bytes = dump(&[Proto { objects, ..Proto::new() }]);
        let constant = parse(&bytes).unwrap().main().constants().next();
        assert!(matches!(constant, Some(Constant::String(found)) if found == text));
    }
}

#[test]
fn numbers_keep_all_33_bits() {
    let integers = [0, 63, 64, i32::MAX, -1, i32::MIN];
    let floats = [0.1, -0.0, f64::MIN_POSITIVE, f64::MAX, f64::from_bits(0x7FF8_0000_8000_0001)];
    let numbers = (integers.iter().map(|&value| leb(u64::from(value as u32) << 1)))
        .chain(floats.iter().map(|value| {
            [leb((value.to_bits() & 0xFFFF_FFFF) << 1 | 1), leb(value.to_bits() >> 32)].concat()
        }))
        .collect();
    let bytes = dump(&[Proto { numbers, ..Proto::new() }]);
    let chunk = parse(&bytes).unwrap();
    let mut constants = chunk.main().constants();
    for value in integers {
        assert_eq!(constants.next(), Some(Constant::Integer(value)));
    }
    for value in floats {
        assert!(
            matches!(constants.next(), Some(Constant::Float(x)) if x.to_bits() == value.to_bits())
        );
    }
}

#[test]
fn the_span_sets_the_width_of_lines() {
    for (line_span, width) in [(255, 1), (256, 2), (65535, 2), (65536, 4)] {
        let offsets = [1_u32, line_span].map(|offset| offset.to_le_bytes()[..width].to_vec());
        let debug = [offsets.concat(), vec![0]].concat();
        let code = vec![RET0; 2];
        let bytes = dump(&[Proto { code, first_line: 10, line_span, debug, ..Proto::new() }]);
        let chunk = parse(&bytes).unwrap();
        assert_eq!(chunk.main().lines().collect::<Vec<_>>(), [11, 10 + line_span]);
        assert_eq!(chunk.main().lines().sum::<u32>(), 21 + line_span);
        assert_eq!(chunk.main().lines().nth(1), Some(10 + line_span));
    }
}

#[test]
fn variables_of_every_length_read_with_bytes_left_over() {
    for length in 1..40 {
        for number in [0, 1, 127, 128, 20_000, 3_000_000, 1 << 30] {
            let (name, range) = (vec![0xC3; length], leb(number).repeat(2));
            let variables = [&name[..], b"\0", &range, b"\x06", &range, b"\0"].concat();
            let debug = [b"\0", &name[..], b"\0\0", &variables, b"left over"].concat();
            let upvalues = vec![0xC003, 7];
            let bytes = dump(&[Proto { upvalues, debug: debug.clone(), ..Proto::new() }]);
            let chunk = parse(&bytes).unwrap();
            let (main, n) = (chunk.main(), number as u32);

            let locals = main.locals().map(|l| (l.name().unwrap(), l.stored_range()));
            assert!(locals.eq([(&name[..], n..2 * n), (b"(for control)", 2 * n..3 * n)]));
            assert!(main.locals().map(|local| local.stored_name().is_some()).eq([true, false]));
            assert!(main.upvalue_names().map(|name| name.unwrap().len()).eq([length, 0]));
            assert_eq!(main.leftover(), b"left over");
        }
    }
}

#[test]
fn upvalues_name_a_register_or_an_upvalue() {
    let bytes = dump(&[Proto { upvalues: vec![0xC003, 0x8000, 7], ..Proto::new() }]);
    let chunk = parse(&bytes).unwrap();
    let found = chunk.main().upvalues().map(|upvalue| (upvalue.capture(), upvalue.is_immutable()));
    let register = |number| Capture::Register(Register::new(number));
    let upvalue = Capture::Upvalue(UpvalueIndex::new(7));
    assert!(found.eq([(register(3), true), (register(0), false), (upvalue, false)]));
}

#[test]
fn a_named_chunk_without_debug_data_is_stripped() {
    let bytes = [dump(&[Proto::new()]), b"end".to_vec()].concat();
    let chunk = parse(&bytes).unwrap();
    assert!(chunk.is_stripped());
    assert_eq!((chunk.source().unwrap().to_str(), chunk.trailing()), (Some("=t"), 3));
}
