use luachunk::write::{Conversion, WriteErrorKind};
use luachunk::{Format, OpcodeMap, Options, Variant, lua5x};

use super::convert;
use crate::support::{chunks, probe, sample};

#[test]
fn every_sample_comes_back_and_strips_to_a_sound_chunk() {
    for (name, bytes) in chunks() {
        assert!(convert(Conversion::new(), &bytes).unwrap() == bytes, "{name}");
        let stripped = convert(Conversion::new().with_strip(true), &bytes).unwrap();
        let (before, after) =
            (luachunk::parse(&bytes).unwrap(), luachunk::parse(&stripped).unwrap());
        assert!(after.is_stripped() && after.verify().is_ok(), "{name}");
        let facts =
            |c: &luachunk::Chunk<'_>| (c.variant(), c.offset(), c.trailing(), c.word_count());
        assert_eq!(facts(&after), facts(&before), "{name}");
    }
}

#[test]
fn vendors_chunks_come_back_from_decoded_functions() {
    for dialect in ["50", "50-i386", "51-elua", "51-elua-big-endian", "51-tplink", "53-xlua"] {
        let bytes = probe(dialect);
        let chunk = lua5x::parse(&bytes).unwrap();
        let mut model = lua5x::write::Model::from(&chunk);
        for function in chunk.functions() {
            model.function_mut(function.id()).unwrap();
        }
        assert!(model.encode().unwrap() == bytes, "{dialect}");
        model.strip();
        assert!(model.encode() == convert(Conversion::new().with_strip(true), &bytes), "{dialect}");
    }
}

#[test]
fn stock_gives_the_stock_compilers_chunk() {
    let stock = Conversion::new().with_stock(true);
    for (vendor, plain) in [
        ("51-openwrt", "51-i386"),
        ("51-openwrt-big-endian", "51-big-endian"),
        ("51-tplink", "51-i386"),
        ("53-xlua", "53"),
        ("luau6-roblox", "luau6"),
        ("54", "54"),
    ] {
        assert!(convert(stock, &probe(vendor)).unwrap() == probe(plain), "{vendor}");
    }
    // eLua's compiler was built for other numbers.
    let like_stock = stock.with_integral(false).with_number_size(8).with_size_t_size(4);
    for (vendor, plain) in [("51-elua", "51-i386"), ("51-elua-big-endian", "51-big-endian")] {
        assert!(convert(like_stock, &probe(vendor)).unwrap() == probe(plain), "{vendor}");
    }
}

#[test]
fn a_private_header_stays_until_it_is_made_stock() {
    for dialect in ["50", "51", "52", "53", "54", "jit21"] {
        let stock = probe(dialect);
        let version = luachunk::parse(&stock).unwrap().version();
        let signature = if version.format() == Format::Lua { 4 } else { 3 };
        let mut private = [b"\x1bPrivate\x07", &stock[signature + 1..]].concat();
        match dialect {
            "51" => private[9] = 0x42,
            "52" => private[16..18].copy_from_slice(b"xy"),
            "53" | "54" => private[9..12].copy_from_slice(b"abc"),
            _ => {}
        }
        let chunk = Options::new().with_version(version).parse(&private).unwrap();
        assert!(Conversion::new().encode(&chunk).unwrap() == private, "{dialect}");
        assert!(Conversion::new().with_stock(true).encode(&chunk).unwrap() == stock, "{dialect}");
    }
}

#[test]
fn opcodes_without_names_are_kept_but_cannot_become_stock() {
    let (bytes, map) = (sample("lua51/control.luac"), OpcodeMap::new().with(0, "MOVE"));
    let chunk = Options::new().with_opcode_map(&map).parse(&bytes).unwrap();
    assert_eq!(chunk.variant(), Variant::Custom);
    let stripped = Conversion::new().with_strip(true).encode(&chunk);
    assert_eq!(stripped, Ok(sample("lua51/control-stripped.luac")));

    let mut out = b"kept".to_vec();
    let error = Conversion::new().with_stock(true).encode_into(&chunk, &mut out).unwrap_err();
    assert_eq!((error.kind(), &*out), (WriteErrorKind::UnknownOpcode, &b"kept"[..]));
    assert!(error.to_string().starts_with("in function 0 at pc 0, opcode "), "{error}");
}

#[test]
fn a_file_must_be_the_one_that_was_parsed() {
    let bytes = probe("54-shebang");
    let error = Conversion::new().encode_file(&bytes[1..], &luachunk::parse(&bytes).unwrap());
    assert_eq!(error.unwrap_err().kind(), WriteErrorKind::InvalidReference);
}

#[test]
fn luajits_constants_get_their_shortest_varints_wherever_they_lie() {
    let chunk = |text: &[u8], table: &[u8], numbers: &[u8]| {
        let head = [2, 0, 1, 0, 2, 2, 1, 0x4B, 0, 1, 0];
        let body = [&head[..], text, &[1, 1, 0, 3], table, numbers].concat();
        [b"\x1bLJ\x02\x0a", &[body.len() as u8][..], &body, &[0]].concat()
    };
    // The loader drops the bits of a fifth byte that do not fit.
    let longer_forms = |value: u8| {
        let padded = move |length| [vec![value | 0x80], vec![0x80; length], vec![0]].concat();
        (0..4).map(padded).chain([vec![value | 0x80, 0x80, 0x80, 0x80, 0x20]])
    };
    for length in 0..26 {
        let text = |tag: &[u8]| [tag, &vec![b'x'; length]].concat();
        let tag = 5 + length as u8;
        let shortest = chunk(&text(&[tag]), &[7], &[2, 4]);
        let mut longer: Vec<_> =
            longer_forms(tag).map(|it| chunk(&text(&it), &[7], &[2, 4])).collect();
        longer.extend(longer_forms(7).map(|it| chunk(&text(&[tag]), &it, &[2, 4])));
        longer.extend(
            longer_forms(4).map(|it| chunk(&text(&[tag]), &[7], &[&[2], &it[..]].concat())),
        );
        longer.push(chunk(&text(&[tag]), &[0x87, 0x80, 0x80, 0x80, 0x10], &[2, 4]));
        for bytes in longer {
            assert_eq!(convert(Conversion::new(), &bytes).unwrap(), shortest, "{bytes:x?}");
        }
    }
}

#[test]
fn luaus_strings_get_their_shortest_lengths() {
    let chunk = |second: &[u8]| {
        let function = [2, 0, 0, 1, 0, 0, 2, 65, 0, 0, 0, 22, 0, 1, 0, 3, 3, 1, 3, 2, 3, 3];
        [&[6, 3, 3, 1, b'a'][..], second, b"b\x01c\0\x01", &function, &[0; 6]].concat()
    };
    for conversion in [Conversion::new(), Conversion::new().with_strip(true)] {
        assert_eq!(convert(conversion, &chunk(&[0x81, 0])).unwrap(), chunk(&[1]));
    }
}
