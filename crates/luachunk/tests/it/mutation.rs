//! A short seeded run of what the fuzz targets do, and every input that they have found.

use luachunk::Format;

use crate::exercise;
use crate::support::{PROBES, probe, sample};

fn mutated(original: &[u8], random: &mut fastrand::Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.u8(1..4) {
        let at = random.usize(..bytes.len());
        match random.u8(..8) {
            0 => bytes.insert(at, random.u8(..)),
            1 => _ = bytes.remove(at),
            2 => bytes[at] = *random.choice(&[0, 1, 0x7F, 0x80, 0xFF]).unwrap(),
            _ => bytes[at] ^= 1 << random.u8(..8),
        }
    }
    bytes
}

#[test]
fn whatever_a_mutated_chunk_parses_as_can_be_used() {
    let mut random = fastrand::Rng::with_seed(7);
    let probes = PROBES.into_iter().chain(["51-elua", "51-tplink", "53-xlua", "luau6-roblox"]);
    let vendors =
        ["xiaomi", "playdate", "defender"].map(|name| sample(&format!("wild/{name}.luac")));
    for original in probes.map(probe).chain(vendors) {
        let format = luachunk::parse(&luachunk::unmask(&original)).unwrap().format();
        for round in 0..40 {
            let bytes = mutated(&original, &mut random);
            exercise::format(format, &bytes);
            // Each of these searches a whole block.
            if round % 10 == 0 {
                exercise::carve(&bytes);
            }
        }
    }
}

#[test]
fn a_mutated_opcode_map_is_applied_or_refused() {
    let mut random = fastrand::Rng::with_seed(8);
    for _ in 0..1000 {
        exercise::opcode_map(&mutated(
            b"# map\r\n30 = CALL\nOP_NOT: 0x16\n* = stock\n",
            &mut random,
        ));
    }
}

#[test]
fn what_the_fuzzer_found_stays_mended() {
    let found = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/found")).unwrap();
    let inputs: Vec<_> = found.map(|entry| std::fs::read(entry.unwrap().path()).unwrap()).collect();
    assert!(!inputs.is_empty());
    for input in inputs {
        Format::ALL.iter().for_each(|&format| exercise::format(format, &input));
        exercise::carve(&input);
        exercise::opcode_map(&input);
    }
}
