//! Round trips, stripping and the stock numbering.

use format_luau::write::{Model, WriteErrorKind};
use format_luau::{OpcodeMap, Options, Version, parse};

use super::decoded;
use crate::damage::mutants;
use crate::support::*;

fn encoded(bytes: &[u8], change: impl FnOnce(&mut Model<'_>)) -> Vec<u8> {
    let chunk = parse(bytes).unwrap();
    let mut model = Model::from(&chunk);
    change(&mut model);
    model.encode().unwrap()
}

#[test]
fn every_chunk_encodes_to_itself_decoded_or_not() {
    for (path, stock) in chunks("luau") {
        for bytes in [renumbered(&stock, |number| number.wrapping_mul(227)), stock] {
            assert!(encoded(&bytes, |_| {}) == bytes, "{path:?}");
            assert!(decoded(&parse(&bytes).unwrap()).encode().unwrap() == bytes, "{path:?}");
        }
    }
}

#[test]
fn quirks_survive() {
    let mut nameless_userdata = Raw::default().chunk(6);
    nameless_userdata.splice(7..7, [1, 0, 255, 2]);
    let early = |number| if number == 90 { 89 } else { number };
    for bytes in [
        Raw::default().chunk(1),
        Raw { flags: 8, tail: vec![5], ..Raw::default() }.chunk(12),
        Raw { flags: 8, tail: vec![0, 5, 0xAA], ..Raw::default() }.chunk(13),
        Raw::with_constants(&[2, 3, 1, 10, 0, 1, 1, 1, 1]).chunk(12),
        Raw::with_constants(&[&[1, 11][..], &[0xFF; 32]].concat()).chunk(9),
        Raw::with_constants(&[&[1, 7][..], &[1, 0, 0x80, 0x7F].repeat(4)].concat()).chunk(5),
        chunk(6, &["", "x", "", "x"], &[Raw::with_constants(&[4, 3, 4, 3, 3, 3, 2, 3, 1])]),
        renumbered(&sample("luau100-740/classes.luac"), early),
        nameless_userdata,
    ] {
        assert_eq!(encoded(&bytes, |_| {}), bytes);
        assert_eq!(decoded(&parse(&bytes).unwrap()).encode().unwrap(), bytes);
    }
}

#[test]
fn whatever_parses_encodes_to_a_fixed_point() {
    let mut tried = 0;
    mutants(20, |mutant| {
        let Ok(chunk) = parse(mutant) else { return };
        let mut model = Model::from(&chunk);
        let once = model.encode().unwrap();
        assert!(encoded(&once, |_| {}) == once);
        if model.drop_unused_strings().is_ok() {
            parse(&model.encode().unwrap()).unwrap();
        }
        model.strip();
        assert!(parse(&model.encode().unwrap()).unwrap().is_stripped());
        tried += 1;
    });
    assert!(tried > 1000);
}

#[test]
fn stripping_gives_what_the_compiler_writes_without_debug_data() {
    // Higher levels keep constant locals, so only level 1 has the code of level 0.
    for name in ["constants", "empty"] {
        let bytes = sample(&format!("luau13-g1/{name}.luac"));
        let expected = sample(&format!("luau13/{name}-stripped.luac"));
        assert_eq!(encoded(&bytes, |model| model.strip()), expected, "{name}");
    }
}

#[test]
fn stripping_leaves_code_and_constants_and_nothing_else() {
    for (path, bytes) in chunks("luau") {
        let (before, stripped) = (parse(&bytes).unwrap(), encoded(&bytes, |model| model.strip()));
        let after = parse(&stripped).unwrap();
        let mut used = Vec::new();
        for (old, new) in before.functions().zip(after.functions()) {
            assert!(new.code() == old.code() && new.constants().eq(old.constants()), "{path:?}");
            assert!(new.feedback_slots().eq(old.feedback_slots()) && new.cost() == old.cost());
            assert!(new.name().is_none() && new.type_info().is_empty());
            used.extend(new.constants());
        }
        assert!(after.is_stripped() && after.userdata_types().len() == 0);
        assert!(after.strings().all(|text| used.contains(&format_luau::Constant::String(text))));

        let mut model = decoded(&before);
        model.strip();
        assert!(model.encode().unwrap() == stripped, "{path:?}");
    }
}

#[test]
fn roblox_and_private_builds_become_stock() {
    for (path, stock) in chunks("luau") {
        let roblox = renumbered(&stock, |number| number.wrapping_mul(227));
        assert!(encoded(&roblox, |model| model.make_stock()) == stock, "{path:?}");
    }

    let stock = sample("luau6/control.luac");
    let mut private = renumbered(&stock, |number| number.wrapping_mul(5));
    private[0] = 0xE6;
    let options = Options::new().with_version(Version::new(6).unwrap());
    let map = OpcodeMap::multiplied(5).unwrap();
    let chunk = options.with_opcode_map(&map).parse(&private).unwrap();
    let mut model = Model::from(&chunk);
    assert_eq!(model.encode().unwrap(), private);
    model.make_stock();
    assert_eq!(model.encode().unwrap(), stock);

    let chunk = options.parse(&private).unwrap();
    let mut model = Model::from(&chunk);
    assert_eq!(model.encode().unwrap(), private);
    model.make_stock();
    let mut out = vec![1, 2];
    assert_eq!(model.encode_into(&mut out).unwrap_err().kind(), WriteErrorKind::UnknownOpcode);
    assert_eq!(out, [1, 2]);
}
