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
