//! Machines and builds for which no compiler is at hand, written out by the rules of `ldump.c`.

use format_lua5x::{AnomalyKind, ByteOrder, Constant, ErrorKind, Field, Variant, parse};

/// Lua 5.1's `return K` with one line for each of its three words.
fn lua51(layout: [u8; 6], constant: &[u8]) -> Vec<u8> {
    let [little, int, size_t, instruction, ..] = layout;
    let number = |value: u64, width: u8| {
        let bytes = value.to_le_bytes().into_iter().take(width.into());
        if little == 1 { bytes.collect::<Vec<_>>() } else { bytes.rev().collect() }
    };
    let ints = |values: &[u64]| values.iter().flat_map(|&value| number(value, int)).collect();
    let code = [1, 30 | 2 << 23, 30 | 1 << 23].map(|word| number(word, instruction)).concat();
    let name = [number(3, size_t), b"=x\0".into()].concat();
    let head = [&b"\x1bLuaQ\0"[..], &layout, &name].concat();
    let tail = ints(&[0, 3, 7, 300, 301, 0, 0]);
    [head, ints(&[0, 0]), vec![0, 0, 2, 2], ints(&[3]), code, ints(&[1]), constant.into(), tail]
        .concat()
}

fn constant(bytes: &[u8]) -> Constant<'_> {
    parse(bytes).unwrap().main().constants().next().unwrap()
}

#[test]
fn every_width_and_order_gives_the_same_function() {
    for little in [0, 1] {
        for (int, size_t) in [2, 4, 8].into_iter().flat_map(|int| [(int, 2), (int, 4), (int, 8)]) {
            for instruction in [4, 8] {
                let bytes = lua51([little, int, size_t, instruction, 8, 0], &[1, 1]);
                let chunk = parse(&bytes).unwrap();
                let (layout, main) = (chunk.layout(), chunk.main());
                assert_eq!(layout.byte_order() == ByteOrder::Little, little == 1);
                assert_eq!((layout.int_size(), layout.size_t_size()), (Some(int), Some(size_t)));
                assert_eq!((chunk.variant(), chunk.trailing()), (Variant::Stock, 0));
                let code: Vec<_> =
                    main.instructions().map(|i| (i.opcode().name().unwrap(), i.b())).collect();
                assert_eq!(code, [("LOADK", 0), ("RETURN", 2), ("RETURN", 1)]);
                assert_eq!(main.lines().collect::<Vec<_>>(), [7, 300, 301]);
                assert_eq!(main.source().unwrap(), "=x");
            }
        }
    }
}

#[test]
fn numbers_follow_the_header() {
    let cases: [([u8; 2], &[u8], _, _); 6] = [
        ([2, 1], &[3, 0xFF, 0xFE], Constant::Integer(-2), Variant::Stock),
        ([4, 1], &[3, 0x80, 0, 0, 0], Constant::Integer(i32::MIN.into()), Variant::Stock),
        ([4, 0], &[3, 0xC0, 0x20, 0, 0], Constant::Float(-2.5), Variant::Stock),
        ([4, 2], &[9, 0xFF, 0xF9], Constant::Integer(-7), Variant::Lnum),
        ([8, 4], &[0xFE, 0, 0, 1, 0], Constant::Integer(256), Variant::Lnum),
        ([8, 8], &[9, 0x7F, 0, 0, 0, 0, 0, 0, 1], Constant::Integer(0x7F << 56 | 1), Variant::Lnum),
    ];
    for ([number, kind], stored, value, variant) in cases {
        let bytes = lua51([0, 4, 4, 4, number, kind], stored);
        assert_eq!((constant(&bytes), parse(&bytes).unwrap().variant()), (value, variant));
    }
}

#[test]
fn a_long_double_is_kept_whole_and_converted_where_its_encoding_is_known() {
    let value = |bytes: &[u8]| match constant(bytes) {
        Constant::LongDouble(number) => (number.as_bytes().len(), number.to_f64()),
        other => panic!("{other:?}"),
    };
    // Intel's 80 bits: the significand with its leading one, then the sign and the exponent.
    let extended = |significand: u64, top: u16| {
        [&[3], &significand.to_le_bytes()[..], &top.to_le_bytes(), &[0xAA; 2]].concat()
    };
    let cases = [
        (0xC000 << 48, 0xBFFF, -1.5),
        (0, 0, 0.0),
        (1 << 63, 0x3FFF - 1074, f64::from_bits(1)),
        (1 << 63, 0x3FFF + 1024, f64::INFINITY),
        (u64::MAX, 0x3FFF, 2.0),
    ];
    for (significand, top, expected) in cases {
        assert_eq!(
            value(&lua51([1, 4, 4, 4, 12, 0], &extended(significand, top))),
            (12, Some(expected))
        );
    }
    assert_eq!(value(&lua51([1, 4, 8, 4, 16, 0], &[3; 17])), (16, None));

    // From Lua 5.3 on, the sample 370.5 tells the encodings of 16 bytes apart.
    let quadruple = |top: u128| (top << 96).to_be_bytes();
    let pair = |high: f64, low: f64| {
        (u128::from(high.to_bits()) << 64 | u128::from(low.to_bits())).to_be_bytes()
    };
    for (sample, stored) in
        [(quadruple(0x4007_7280), quadruple(0xC000_4000)), (pair(370.5, 0.0), pair(-2.0, -0.5))]
    {
        let header = b"\x1bLuaT\0\x19\x93\r\n\x1a\n\x04\x02\x10\x56\x78";
        let function = b"\0\x80\x80\x80\0\0\x02\x81\0\0\0\x47\x81\x13";
        let bytes = [&header[..], &sample, function, &stored, &[0x80; 6]].concat();
        assert_eq!(value(&bytes), (16, Some(-2.5)));
    }
}

#[test]
fn bits_that_the_views_do_not_give_are_noted() {
    let sound = lua51([1, 8, 8, 8, 8, 0], &[0]);
    let code = parse(&sound).unwrap().main().code_offset();
    for (at, field) in [(code + 4, Field::Code), (sound.len() - 17, Field::Lines)] {
        let mut bytes = sound.clone();
        bytes[at] = 1;
        let chunk = parse(&bytes).unwrap();
        let [anomaly] = chunk.anomalies() else { panic!("{field}") };
        assert_eq!((anomaly.kind(), anomaly.field()), (AnomalyKind::UnusualValue, field));
        assert_eq!(chunk.main().instructions().next().unwrap().opcode().name(), Some("LOADK"));
        assert_eq!(chunk.main().lines().collect::<Vec<_>>(), [7, 300, 301]);
    }
}

#[test]
fn each_fault_names_its_kind_and_place() {
    let fault =
        |bytes: Vec<u8>| parse(&bytes).map(|_| ()).map_err(|error| (error.kind(), error.offset()));
    // The constant follows 12 bytes of header, 7 of name, 12 of function header and 20 of code.
    assert_eq!(fault(lua51([1, 4, 4, 4, 8, 0], &[7])), Err((ErrorKind::InvalidTag, 51)));
    assert_eq!(fault(lua51([1, 4, 4, 4, 8, 0], &[4, 0, 1, 0, 0])), Err((ErrorKind::Truncated, 56)));
    assert_eq!(fault(lua51([1, 3, 4, 4, 8, 0], &[0])), Err((ErrorKind::UnsupportedLayout, 7)));
    assert_eq!(fault(lua51([1, 4, 4, 4, 8, 0x84], &[0])), Err((ErrorKind::UnsupportedLayout, 11)));
}

#[test]
fn lua_55_checks_string_references_and_the_closure_size() {
    let header = b"\x1bLuaU\0\x19\x93\r\n\x1a\n\x04\x88\xa9\xff\xff\x04\x78\x56\x34\x12\
        \x08\x88\xa9\xff\xff\xff\xff\xff\xff\x08\0\0\0\0\0\x28\x77\xc0";
    let chunk = |upvalues: u8, index: u8| {
        let constants = [3, 4, 2, b'a', 0, 4, 0, index, 3, 5];
        [&header[..], &[upvalues, 0, 0, 0, 0, 2, 1, 0, 0x47, 0, 0, 0], &constants, &[0; 8]].concat()
    };
    let bytes = chunk(0, 1);
    let constants: Vec<_> = parse(&bytes).unwrap().main().constants().collect();
    assert_eq!((constants[1], constants[2]), (constants[0], Constant::Integer(-3)));
    assert_eq!(parse(&chunk(0, 2)).unwrap_err().kind(), ErrorKind::InvalidReference);
    assert_eq!(parse(&chunk(1, 1)).unwrap_err().field(), Field::Upvalues);
}
