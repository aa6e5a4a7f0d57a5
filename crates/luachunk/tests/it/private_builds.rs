//! Vendors' builds, changed signatures and renumbered opcodes.

use luachunk::{ByteOrder, ErrorKind, Format, OpcodeMap, Options, Variant, Version, parse};

use crate::support::{PROBES, opcode_names, probe, refusal};

/// The chunk with each opcode number changed.
fn renumbered(bytes: &[u8], change: impl Fn(u8) -> u8) -> Vec<u8> {
    let (chunk, mut changed) = (parse(bytes).unwrap(), bytes.to_vec());
    assert_eq!(chunk.layout().byte_order(), ByteOrder::Little);
    for function in chunk.functions() {
        for instruction in function.instructions() {
            let (word, old) = (instruction.pc().index(), instruction.opcode().number());
            let at = function.code_offset() + word * usize::from(chunk.layout().instruction_size());
            changed[at] ^= old ^ change(old);
        }
    }
    changed
}

#[test]
fn a_variant_reads_like_its_stock_twin() {
    let twins = [
        ("51-openwrt", "51", Variant::Lnum),
        ("51-openwrt-big-endian", "51", Variant::Lnum),
        ("51-tplink", "51", Variant::TpLink),
        ("51-elua", "51", Variant::ELua),
        ("51-elua-big-endian", "51", Variant::ELua),
        ("53-xlua", "53", Variant::XLua),
        ("luau6-roblox", "luau6", Variant::Roblox),
    ];
    for (name, stock, variant) in twins {
        let (bytes, stock) = (probe(name), probe(stock));
        let (chunk, stock) = (parse(&bytes).unwrap(), parse(&stock).unwrap());
        assert_eq!(chunk.variant(), variant);
        assert_eq!(opcode_names(&chunk), opcode_names(&stock), "{name}");
        assert!(chunk.strings().eq(stock.strings()), "{name}");
        let lines = |chunk: &luachunk::Chunk<'_>| {
            chunk.functions().flat_map(|f| f.lines()).collect::<Vec<_>>()
        };
        assert_eq!(lines(&chunk), lines(&stock), "{name}");
    }
}

#[test]
fn a_changed_signature_reads_once_the_format_is_named() {
    for (dialect, format, stock) in
        [("51", Format::Lua, 4), ("55", Format::Lua, 4), ("jit21", Format::LuaJit, 3)]
    {
        let original = probe(dialect);
        // Lua 5.5 pads from the first byte, so there a signature's length matters.
        let signatures: &[&[u8]] =
            if dialect == "55" { &[b"\x1bLul", b"GAME"] } else { &[b"\x1bLul", b"\x1bFS"] };
        for signature in signatures {
            let bytes = [signature, &original[stock..]].concat();
            let error = parse(&bytes).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::ChangedSignature, "{dialect}");
            assert!(error.to_string().contains(&format!("as {format} ")));
            let chunk = Options::new().with_format(format).parse(&bytes).unwrap();
            assert_eq!(opcode_names(&chunk), opcode_names(&parse(&original).unwrap()));
        }
    }
}

#[test]
fn a_signature_that_passes_for_a_header_hides_no_chunk() {
    let original = probe("jit21");
    // After up to three bytes: a stripped dump of one function without code.
    let decoy = b"\x02\x02\x07\0\0\0\0\0\0\0\0";
    let named = Options::new().with_format(Format::LuaJit);
    for lead in 0..=3 {
        let signature = [&b"XYZ"[..lead], decoy].concat();
        assert_eq!(named.parse(&signature).unwrap().word_count(), 0);
        let bytes = [&signature, &original[3..], b"trailer"].concat();
        let chunk = named.parse(&bytes).unwrap();
        assert_eq!(opcode_names(&chunk), opcode_names(&parse(&original).unwrap()));
        assert_eq!(chunk.trailing(), 7);
    }
}

#[test]
fn a_named_version_overrides_the_version_byte() {
    let cases = [
        ("53", 4, Format::Lua, "5.3"),
        ("jit21", 3, Format::LuaJit, "2"),
        ("luau6", 0, Format::Luau, "6"),
    ];
    for (dialect, at, format, name) in cases {
        let mut bytes = probe(dialect);
        bytes[at] = 0x77;
        assert!(parse(&bytes).is_err());
        let version = Version::from_name(format, name).unwrap();
        let chunk = Options::new().with_version(version).parse(&bytes).unwrap();
        assert_eq!((chunk.version(), chunk.variant()), (version, Variant::Stock));
    }
}

#[test]
fn shuffled_opcodes_have_no_names_until_a_map_gives_them() {
    let mut random = fastrand::Rng::with_seed(3);
    for dialect in PROBES {
        let original = probe(dialect);
        let stock = parse(&original).unwrap();
        let opcodes = stock.functions().flat_map(|f| f.instructions()).map(|i| i.opcode());
        let opcodes: Vec<_> = opcodes.collect();
        for round in 0..200 {
            let mut order: Vec<u8> =
                (0..=opcodes.iter().map(|o| o.number()).max().unwrap()).collect();
            random.shuffle(&mut order);
            // Every other time the last instruction, which is the first clue, keeps its number.
            let last = stock.main().instructions().last().unwrap().opcode().number();
            let place = order.iter().position(|&number| number == last).unwrap();
            order.swap(place, if round % 2 == 0 { last.into() } else { place });
            let bytes = renumbered(&original, |number| order[usize::from(number)]);

            let unmapped = parse(&bytes).unwrap();
            assert_eq!(unmapped.variant(), Variant::UnknownOpcodes, "{dialect} {order:?}");
            assert!(opcode_names(&unmapped).iter().all(Option::is_none));

            let map = opcodes.iter().fold(OpcodeMap::new(), |map, opcode| {
                map.with(order[usize::from(opcode.number())], opcode.name().unwrap())
            });
            let mapped = Options::new().with_opcode_map(&map).parse(&bytes).unwrap();
            assert_eq!(mapped.variant(), Variant::Custom);
            assert_eq!(opcode_names(&mapped), opcode_names(&stock));
        }
    }
}

#[test]
fn a_multiplier_applies_to_luau_alone() {
    let (original, map) = (probe("luau13"), OpcodeMap::multiplied(37).unwrap());
    let options = Options::new().with_opcode_map(&map);
    let bytes = renumbered(&original, |number| number.wrapping_mul(37));
    assert_eq!(
        opcode_names(&options.parse(&bytes).unwrap()),
        opcode_names(&parse(&original).unwrap())
    );
    for dialect in ["51", "jit21"] {
        assert_eq!(options.parse(&probe(dialect)).unwrap().variant(), Variant::Stock);
    }
    assert_eq!(OpcodeMap::multiplied(38), None);
}

#[test]
fn a_map_for_another_dialect_is_refused() {
    let map = OpcodeMap::stock().with(5, "GGET");
    let options = Options::new().with_opcode_map(&map);
    for dialect in ["51", "51-elua", "51-openwrt", "54"] {
        for options in [options, options.with_format(Format::Lua)] {
            let error = options.parse(&probe(dialect)).unwrap_err();
            assert_eq!(error.kind(), ErrorKind::OpcodeMap, "{dialect}");
            assert!(error.to_string().contains("GGET = 5"));
        }
    }
}

#[test]
fn a_damaged_variant_is_damaged_where_it_is() {
    for dialect in ["51-elua", "51-tplink", "53-xlua"] {
        let bytes = probe(dialect);
        assert_eq!(refusal(&bytes[..bytes.len() - 1]), ErrorKind::Truncated);
    }
}
