//! Code is stepped through as its machine does, and only what can run tells how it is numbered.

use luachunk::{Instruction, OpcodeMap, Options, Variant, parse};

use crate::support::{PROBES, chunks, probe, sample};

#[test]
fn junk_in_dead_code_and_in_unused_bits_hides_no_stock_chunk() {
    let junk =
        ["jit-junk-jumped-over", "jit-junk-after-return", "jit-mostly-junk", "53-junk-jumped-over"];
    let paths = junk.map(|name| format!("wild/protected-{name}.luac"));
    for path in paths.iter().map(String::as_str).chain(["odd/bits-54.luac"]) {
        assert_eq!(parse(&sample(path)).unwrap().variant(), Variant::Stock, "{path}");
    }
}

#[test]
fn a_return_of_registers_that_nothing_wrote_hides_no_stock_chunk() {
    // `print("a")` in LuaJIT, whose RET0 claims 131 values. A dead CALL is last.
    let code = b"\x36\0\0\0\x27\x02\x01\0\x42\0\x02\x01\x4b\0\x84\0\x42\0\x02\x01";
    let bytes =
        [b"\x1bLJ\x02\x0a\x23\x02\0\x03\0\x02\0\x05", &code[..], b"\x06a\x0aprint\0"].concat();
    let chunk = parse(&bytes).unwrap();
    assert_eq!(chunk.variant(), Variant::Stock);
    assert_eq!(chunk.calls().unwrap().iter().next().unwrap().to_string(), r#"print("a")"#);
}

#[test]
fn junk_and_a_read_of_an_unwritten_register_hide_no_stock_chunk() {
    // The reference machines run both as they run the programs that these were made from.
    let lua53 = include_bytes!("../found/lua53-junk-and-an-unwritten-register");
    let luau = include_bytes!("../found/luau-junk-and-an-unwritten-register");
    for bytes in [&lua53[..], luau] {
        assert_eq!(parse(bytes).unwrap().variant(), Variant::Stock);
    }
}

#[test]
fn every_bit_that_an_opcode_ignores_may_be_set() {
    for dialect in PROBES.iter().chain(&["51-tplink", "luau6-roblox"]) {
        let mut bytes = probe(dialect);
        let original = bytes.clone();
        let chunk = parse(&original).unwrap();
        let width = usize::from(chunk.layout().instruction_size());
        for function in chunk.functions() {
            for instruction in function.instructions() {
                let word = instruction.word() | instruction.info().unused_bits;
                let at = function.code_offset() + width * instruction.pc().index();
                bytes[at..at + 4].copy_from_slice(&word.to_le_bytes());
            }
        }
        assert_ne!(bytes, original);
        assert_eq!(parse(&bytes).unwrap().variant(), chunk.variant(), "{dialect}");
    }
}

#[test]
fn dead_code_cannot_pass_a_stock_chunk_off_as_a_vendors() {
    // NOP is 0 in both numberings. After the real return comes one of Roblox's.
    let (prepare, call, done) = (65_u32, 21 | 1 << 16 | 1 << 24, 22 | 1 << 16);
    let work = [prepare, 7, 0, 6 | 1 << 8, call, done, 130 | 1 << 16];
    let code: Vec<u8> = [0; 20].iter().chain(&work).flat_map(|word| word.to_le_bytes()).collect();
    let head = [6, 3, 1, 1, b'f', 0, 1, 2, 0, 0, 1, 0, 0, code.len() as u8 / 4];
    let bytes = [&head[..], &code, &[1, 3, 1, 0, 0, 0, 0, 0, 0]].concat();
    assert_eq!(parse(&bytes).unwrap().variant(), Variant::Stock);
}

#[test]
fn every_way_through_the_code_gives_what_decoding_word_by_word_does() {
    let parts = |i: Instruction| {
        (i.pc(), i.bits(), i.aux(), i.opcode(), i.opcode().stored_number(), [i.a(), i.b(), i.c()])
    };
    // In Lua 5.1 the word after a SETLIST whose C is 0 is data, even if it looks like another.
    let with_data = (0..60).map(|seed| {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (count, rarity) = (random.u32(1..1 << (seed % 14 + 1)), 2 << (seed % 9));
        let mut word = || if random.u32(..rarity) == 0 { 34 } else { random.u32(..) & !63 };
        let code: Vec<u8> = (0..count).flat_map(|_| word().to_le_bytes()).collect();
        let head = [&probe("51")[..12], &[0; 16], &[0, 0, 2, 2], &count.to_le_bytes()].concat();
        (format!("seed {seed}"), [head, code, vec![0; 20]].concat())
    });
    let stock = OpcodeMap::new().with(0, "MOVE").with(34, "SETLIST");
    for (name, bytes) in chunks().into_iter().chain(with_data) {
        let options = Options::new();
        let options =
            if name.starts_with("seed") { options.with_opcode_map(&stock) } else { options };
        for function in options.parse(&bytes).unwrap().functions() {
            let code = function.instructions();
            let by_word = std::iter::successors(code.at(0), |last| code.at(last.end()));
            let expected: Vec<_> = by_word.map(parts).collect();
            let mut stepping = code.clone();
            let mut found: Vec<_> = stepping.by_ref().take(expected.len() / 2).map(parts).collect();
            let (fewest, most) = stepping.size_hint();
            assert!((fewest..=most.unwrap()).contains(&(expected.len() - found.len())), "{name}");
            stepping.for_each(|instruction| found.push(parts(instruction)));
            assert!(found == expected, "{name}");
        }
    }
}

#[test]
fn main_has_the_globals_without_describing_an_upvalue() {
    // Lua 5.3's `f(1)`, and then more junk than code. The header alone counts main's upvalue.
    let call = [0x0040_0006_u32, 0x0000_4041, 0x0100_4024, 0x0080_0026];
    let code = call.into_iter().chain([0xFFFF_FFC1; 20]).flat_map(u32::to_le_bytes);
    let mut bytes = probe("53")[..34].to_vec();
    bytes.extend([0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 24, 0, 0, 0].into_iter().chain(code));
    bytes.extend([2, 0, 0, 0, 4, 2, b'f', 19, 1, 0, 0, 0, 0, 0, 0, 0].into_iter().chain([0; 20]));
    let chunk = parse(&bytes).unwrap();
    assert_eq!((chunk.variant(), chunk.main().upvalue_count()), (Variant::Stock, 0));
}
