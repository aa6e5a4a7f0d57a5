//! Xiaomi, Playdate and Defender. Their samples are `field/probe.lua`, rewritten by other means.

use std::borrow::Cow;

use luachunk::lua5x::write::{Constant, Edit, Model};
use luachunk::write::{Conversion, WriteErrorKind};
use luachunk::{ByteOrder, ErrorKind, Format, Limits, OpcodeMap, Options, Pc, Variant};
use luachunk::{ConstantIndex, lua5x, parse, unmask};

use crate::protected::calls;
use crate::support::{chunks, opcode_names, probe, refusal, sample};

const SAMPLES: [(&str, Variant, &str); 4] = [
    ("xiaomi", Variant::Xiaomi, "51"),
    ("xiaomi-first-line", Variant::Xiaomi, "51"),
    ("playdate", Variant::Playdate, "54"),
    ("defender", Variant::Defender, "51"),
];

fn wild(name: &str) -> Vec<u8> {
    sample(&format!("wild/{name}.luac"))
}

fn as_vendor(stock: &[u8], variant: Variant) -> Vec<u8> {
    let chunk = lua5x::parse(stock).unwrap();
    let mut model = Model::from(&chunk);
    assert!(model.make_vendor(variant));
    model.encode().unwrap()
}

#[test]
fn each_is_detected_and_reads_like_its_stock_twin() {
    for (name, variant, twin) in SAMPLES {
        let (bytes, twin) = (wild(name), probe(twin));
        let (readable, twin) = (unmask(&bytes), parse(&twin).unwrap());
        for options in [Options::new(), Options::new().with_format(Format::Lua)] {
            let chunk = options.parse(&readable).unwrap();
            assert_eq!((chunk.variant(), chunk.trailing()), (variant, 0), "{name}");
            assert_eq!((chunk.anomalies(), chunk.verify()), (&[][..], Ok(())), "{name}");
            assert_eq!(opcode_names(&chunk), opcode_names(&twin), "{name}");
            assert!(calls(&chunk, &["os", "execute"], "sync"), "{name}");
            let imports = [&chunk, &twin].map(|it| it.imports().unwrap().canonical_form());
            assert_eq!(imports[0], imports[1], "{name}");
        }
    }
}

#[test]
fn each_comes_back_as_it_was() {
    for (name, ..) in SAMPLES {
        let bytes = wild(name);
        let readable = unmask(&bytes);
        let chunk = parse(&readable).unwrap();
        assert!(Conversion::new().encode_file(&readable, &chunk).unwrap() == bytes, "{name}");

        let luachunk::Chunk::Lua(chunk) = &chunk else { panic!("{name}") };
        let mut model = Model::from(chunk);
        chunk.functions().for_each(|function| _ = model.function_mut(function.id()).unwrap());
        assert!(model.encode().unwrap() == bytes[chunk.offset()..], "{name}");
    }
}

#[test]
fn stock_gives_the_stock_compilers_chunk() {
    let stock = |name: &str| {
        let bytes = wild(name);
        Conversion::new().with_stock(true).encode(&parse(&unmask(&bytes)).unwrap()).unwrap()
    };
    assert!(stock("xiaomi") == probe("51-i386"));
    assert!(stock("playdate") == probe("54-int32-float32"));

    // Defender's has no lines at all, and 0 for -0.5.
    let twin = probe("51");
    let twin = lua5x::parse(&twin).unwrap();
    let mut model = Model::from(&twin);
    model.strip();
    for function in twin.functions() {
        let changed = model.function_mut(function.id()).unwrap();
        changed.set_lines_defined(0, 0);
        if let Some(half) = function.constants().position(|it| it == lua5x::Constant::Float(-0.5)) {
            changed.set_constant(ConstantIndex::new(half as u32), Constant::Float(0.0)).unwrap();
        }
    }
    assert!(stock("defender") == model.encode().unwrap());
}

#[test]
fn defenders_numbers_can_stay_integers_but_its_layout_is_fixed() {
    let bytes = wild("defender");
    let chunk = parse(&bytes).unwrap();
    let integral = Conversion::new().with_stock(true).with_integral(true).encode(&chunk).unwrap();
    let stock = parse(&integral).unwrap();
    assert_eq!((stock.variant(), &integral[..12]), (Variant::Stock, &bytes[..12]));
    let error = Conversion::new().with_byte_order(ByteOrder::Big).encode(&chunk).unwrap_err();
    assert_eq!(error.kind(), WriteErrorKind::Unsupported);
}

#[test]
fn unmasking_keeps_offsets_and_copies_nothing_else() {
    let bytes = wild("xiaomi-first-line");
    let readable = unmask(&bytes);
    assert_eq!((readable.len(), refusal(&bytes)), (bytes.len(), ErrorKind::Xiaomi));
    let (chunk, twin) = (parse(&readable).unwrap(), probe("51"));
    assert!(chunk.strings().eq(parse(&twin).unwrap().strings()));
    for (_, text) in chunk.strings() {
        let mask = (13 * (text.len() + 1) + 55) as u8;
        let stored = bytes[text.offset()..][..text.len()].iter().map(|byte| byte ^ mask);
        assert!(stored.eq(text.iter().copied()));
    }
    for other in [&readable[..], &twin, b"", b"#", b"#\n", b"\x1bFate/Z\x1b"] {
        assert!(matches!(unmask(other), Cow::Borrowed(_)));
    }
}

#[test]
fn a_part_of_a_masked_chunk_asks_for_the_rest() {
    let bytes = wild("xiaomi-first-line");
    for length in 1..bytes.len() {
        let needed = parse(&unmask(&bytes[..length])).unwrap_err().needed_len().unwrap();
        assert!((length as u64 + 1..=bytes.len() as u64).contains(&needed), "{length}");
    }
    // Strings that a limit left masked must never pass for text.
    let limited = Options::new().with_limits(Limits::new().with_max_functions(2));
    assert_eq!(refusal(&limited.unmask(&bytes)), ErrorKind::Xiaomi);
    assert_eq!(limited.parse(&bytes).unwrap_err().kind(), ErrorKind::TooManyFunctions);
}

#[test]
fn xiaomis_opcode_2_is_four_opcodes_and_others_have_two_numbers() {
    let original = wild("xiaomi");
    let at = parse(&unmask(&original)).unwrap().main().code_offset() + 4 * 7;
    let shared = ["CLOSE", "LEN", "UNM", "NOT", "OP_2"].into_iter().zip((0..).map(|c| 2 | c << 14));
    let plain = [("LEN", 0), ("NOT", 4), ("CLOSE", 29), ("UNM", 32)];
    let twice = [("LT", 3), ("LT", 5), ("EQ", 19), ("EQ", 20), ("LE", 22), ("LE", 23)];
    for (name, word) in shared.chain(plain).chain(twice) {
        let mut bytes = original.clone();
        bytes[at..at + 4].copy_from_slice(&u32::to_le_bytes(word | 1 << 6));
        let readable = unmask(&bytes);
        let chunk = parse(&readable).unwrap();
        let instruction = chunk.main().instructions().nth(7).unwrap();
        assert_eq!((instruction.opcode().to_string(), instruction.a()), (name.into(), 1));
        assert!(Conversion::new().encode(&chunk).unwrap() == bytes, "{name}");
    }
}

#[test]
fn a_data_word_is_no_opcode_of_xiaomis() {
    const SETLIST: u32 = 7 | 1 << 23;
    let mut bytes = wild("xiaomi");
    let at = parse(&unmask(&bytes)).unwrap().main().code_offset() + 4 * 6;
    // Blocks 514 and 519, whose low bits are those of the shared opcode and of `SETLIST`.
    let words = [SETLIST, 514, SETLIST, 519, 2 | 3 << 14].map(u32::to_le_bytes).concat();
    bytes[at..at + words.len()].copy_from_slice(&words);
    let readable = unmask(&bytes);
    let chunk = parse(&readable).unwrap();
    let read: Vec<_> = chunk.main().instructions().map(|i| (i.opcode().name(), i.aux())).collect();
    let list = Some("SETLIST");
    assert_eq!(read[6..9], [(list, Some(514)), (list, Some(519)), (Some("NOT"), None)]);
    assert!(Conversion::new().encode(&chunk).unwrap() == bytes);
}

#[test]
fn every_opcode_and_constant_survives_a_vendors_form() {
    let stock = Conversion::new().with_stock(true);
    let mut count = 0;
    for (name, bytes) in chunks() {
        let (variants, back): (&[_], _) = match name.split_once('/').unwrap().0 {
            "lua51-i386" => (&[Variant::Lnum, Variant::TpLink, Variant::Xiaomi], stock),
            "lua51" => (&[Variant::Xiaomi], stock.with_size_t_size(8)),
            "lua54-float32" => (&[Variant::Playdate], stock),
            _ => continue,
        };
        for &variant in variants {
            let vendors = as_vendor(&bytes, variant);
            let readable = unmask(&vendors);
            let chunk = parse(&readable).unwrap();
            assert_eq!((chunk.variant(), chunk.verify()), (variant, Ok(())), "{name}");
            assert!(back.encode(&chunk).unwrap() == bytes, "{name} as {variant}");
            count += 1;
        }
    }
    assert!(count > 15, "{count}");
}

#[test]
fn new_code_gets_the_vendors_numbers() {
    for (name, number) in [("xiaomi", 36), ("playdate", 0), ("defender", 0)] {
        let bytes = wild(name);
        let readable = unmask(&bytes);
        let chunk = lua5x::parse(&readable).unwrap();
        let mut model = Model::from(&chunk);
        let mut code = model.assembler();
        code.emit("MOVE", &[0, 0]).unwrap();
        code.emit("NOT", &[0, 0]).unwrap();
        model.edit(model.main(), &[Edit::insert(Pc::new(2), &code)]).unwrap();
        let edited = model.encode().unwrap();
        let readable = unmask(&edited);
        let again = parse(&readable).unwrap();
        let new: Vec<_> = again.main().instructions().skip(2).map(|i| i.opcode()).take(2).collect();
        assert_eq!((new[0].stored_number(), new[1].name()), (number, Some("NOT")), "{name}");
        assert_eq!((again.variant(), again.verify()), (chunk.variant(), Ok(())), "{name}");
    }
}

#[test]
fn an_empty_map_switches_the_vendors_tables_off() {
    let map = OpcodeMap::new();
    for bytes in [wild("playdate"), probe("51-tplink")] {
        let chunk = Options::new().with_opcode_map(&map).parse(&bytes).unwrap();
        assert!(opcode_names(&chunk).iter().all(Option::is_none));
    }
}
