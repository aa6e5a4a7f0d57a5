use std::io::{self, Read};

use luachunk::{Carved, Carver, Format, Limits, Options, Variant, carve, parse};

use crate::support::{chunks, corpora, noise, probe, sample};
use crate::synthetic::{DIALECTS, Dialect};

type Spans = Vec<(usize, usize)>;

fn in_slice(carver: Carver<'_>, image: &[u8]) -> Spans {
    carver.carve(image).map(|chunk| (chunk.offset(), chunk.bytes().len())).collect()
}

fn in_stream(carver: Carver<'_>, image: impl Read) -> Spans {
    let mut spans = Vec::new();
    let found = carver.carve_stream(image, |carved| {
        spans.push((carved.offset() as usize, carved.size()));
        Ok(())
    });
    found.map(|_| spans).unwrap()
}

/// Every chunk of the corpus that `wanted` accepts, between noise and decoy headers.
fn image(wanted: impl Fn(Format) -> bool) -> (Vec<u8>, Spans) {
    let mut random = fastrand::Rng::with_seed(4);
    let (mut image, mut planted) = (Vec::new(), Vec::new());
    for (_, bytes) in chunks() {
        let chunk = parse(&bytes).unwrap();
        image.extend(DIALECTS[random.usize(..DIALECTS.len())].header());
        let length = random.usize(8..2000);
        image.extend(noise(&mut random, length));
        if wanted(chunk.format()) {
            planted.push((image.len(), chunk.bytes().len()));
            image.extend(chunk.bytes());
        }
    }
    (image, planted)
}

#[test]
fn every_planted_chunk_is_found_and_nothing_else() {
    let (image, planted) = image(|format| format != Format::Luau);
    assert_eq!(in_slice(Carver::new(), &image), planted);
    assert_eq!(in_stream(Carver::new(), &image[..]), planted);
}

#[test]
fn luau_is_found_only_on_request() {
    let (image, planted) = image(|format| format == Format::Luau);
    assert_eq!(carve(&image).count(), 0);
    assert_eq!(in_slice(Carver::new().with_luau(true), &image), planted);
    assert_eq!(in_stream(Carver::new().with_luau(true), &image[..]), planted);
}

#[test]
fn luau_without_names_must_pass_the_verifier() {
    for (text, is_found) in [(&b"\x01\x02"[..], false), (b"a name", true)] {
        let mut bytes = Dialect::Luau.chunk(&[text.into(), b"x".into()], 40, 1);
        assert_eq!(in_slice(Carver::new().with_luau(true), &bytes), [(0, bytes.len())]);
        // A move to register 200, too far in for detection to notice.
        let at = parse(&bytes).unwrap().main().code_offset() + 4 * 30 + 1;
        bytes[at] = 200;
        assert_eq!(in_slice(Carver::new().with_luau(true), &bytes).len(), usize::from(is_found));
    }
}

#[test]
fn protected_chunks_and_those_of_vendors_are_found() {
    let (mut random, mut count) = (fastrand::Rng::with_seed(9), 0);
    for entry in ["wild", "odd"].iter().flat_map(|name| corpora().join(name).read_dir().unwrap()) {
        let path = entry.unwrap().path();
        let Ok(bytes) = std::fs::read(&path) else { continue };
        let readable = luachunk::unmask(&bytes);
        let Ok(chunk) = parse(&readable) else { continue };
        let image = [&noise(&mut random, 500), &bytes[..], &noise(&mut random, 500)].concat();
        let found = in_stream(Carver::new().with_luau(true), &image[..]);
        assert_eq!(found.first(), Some(&(500 + chunk.offset(), chunk.bytes().len())), "{path:?}");
        count += 1;
    }
    assert!(count >= 24, "{count}");
}

#[test]
fn a_carved_chunk_has_the_anomalies_of_a_parsed_one() {
    let mut formats = Vec::new();
    for entry in corpora().join("wild").read_dir().unwrap() {
        let Ok(bytes) = std::fs::read(entry.unwrap().path()) else { continue };
        let image = [false_starts(), bytes].concat();
        for carved in Carver::new().with_luau(true).carve(&image) {
            let parsed = Options::new().parse_at(&image, carved.offset()).unwrap();
            assert_eq!(carved.anomalies(), parsed.anomalies());
            formats.extend(parsed.anomalies().first().map(|_| parsed.format()));
        }
    }
    assert!([Format::Lua, Format::LuaJit].iter().all(|format| formats.contains(format)));
}

#[test]
fn what_an_earlier_input_left_in_the_buffer_is_not_read() {
    let (chunk, mut buffer) = (probe("54"), Vec::new());
    let mut count = |mut image: &[u8]| {
        let mut count = 0;
        let found = &mut |_: Carved<'_>| {
            count += 1;
            Ok(())
        };
        let length = Carver::new().carve_stream_in(&mut buffer, &mut image, u64::MAX, found);
        (length.unwrap() as usize, count)
    };
    // It is long enough to be read in large blocks.
    let copies = (3 << 20) / chunk.len();
    let long = [vec![0xFF; 7 << 20], chunk.repeat(copies)].concat();
    assert_eq!(count(&long), (long.len(), copies));
    assert_eq!(count(&chunk[..chunk.len() - 1]), (chunk.len() - 1, 0));
    assert_eq!(count(&chunk), (chunk.len(), 1));
}

#[test]
fn xiaomi_is_lent_readable_and_extracted_as_stored() {
    let stored = sample("wild/xiaomi.luac");
    let image = [&stored, &b" '"[..], &decimal(&stored), b"'"].concat();
    let mut escaped = Vec::new();
    let searched = Carver::new().with_escaped(true).carve_stream(&image[..], |carved| {
        assert_eq!((carved.chunk().variant(), carved.bytes()), (Variant::Xiaomi, &stored[..]));
        assert!(carved.chunk().strings().any(|(_, text)| text == "execute"));
        escaped.push(carved.is_escaped());
        Ok(())
    });
    assert_eq!((searched.unwrap(), escaped), (image.len() as u64, vec![false, true]));
}

/// Enough for the search to start judging by looks.
fn false_starts() -> Vec<u8> {
    [Dialect::Lua51.header(), &[0xFF; 20]].concat().repeat(8)
}

/// A stripped Lua 5.4 chunk with this code, a return, and these floats.
fn lua54(code: &[u8], floats: &[u8]) -> Vec<u8> {
    const FLOAT: u8 = 19;
    let count = |value| Dialect::Lua54.count(value);
    let constants = floats.chunks(8).flat_map(|float| [&[FLOAT], float].concat()).collect();
    let start = [Dialect::Lua54.header(), &[0x80, 0x80, 0x80, 0, 0, 2]].concat();
    let code = [&count(code.len() / 4 + 1), code, &[71, 0, 0, 0]].concat();
    [start, code, count(floats.len() / 8), constants, vec![0x80; 6]].concat()
}

#[test]
fn large_generated_tables_are_not_taken_for_noise() {
    let mut random = fastrand::Rng::with_seed(10);
    // SETI 1 1 0k, which is `t[1] = 1`, but with a constant whose number has no zero byte.
    let stores = lua54(&[0x91, 0x80, 0x01, 0x01].repeat(100_000), &[7; 16]);
    let floats = lua54(&[], &noise(&mut random, 8 * 345_000));
    let mut floats51 = probe("51")[..12].to_vec();
    floats51.extend([0; 8 + 8].iter().chain(&[0, 0, 2, 2, 1, 0, 0, 0, 30, 0, 0x80, 0]));
    floats51[8] = 8;
    floats51.extend(345_000_u32.to_le_bytes());
    floats51
        .extend(noise(&mut random, 8 * 345_000).chunks(8).flat_map(|float| [&[3], float].concat()));
    floats51.extend([0; 16]);
    for bytes in [stores, floats, floats51] {
        assert_eq!(parse(&bytes).unwrap().trailing(), 0);
        let before = false_starts();
        assert_eq!(
            in_stream(Carver::new(), before.chain(&bytes[..])),
            [(before.len(), bytes.len())]
        );
    }
}

#[test]
fn code_that_is_nearly_all_noise_is_followed_in_an_ordinary_input() {
    const WORDS: u32 = 100_000;
    let jump = 56 | (WORDS + 0xFF_FFFF) << 7;
    let junk = noise(&mut fastrand::Rng::with_seed(11), 4 * WORDS as usize);
    let bytes = lua54(&[&jump.to_le_bytes(), &junk[..]].concat(), &[]);
    assert_eq!(in_stream(Carver::new(), [0xFF].chain(&bytes[..])), [(1, bytes.len())]);
}

#[test]
fn a_chunk_with_noise_for_a_name_is_followed_unless_it_lies_among_signatures() {
    let named = |name: &[u8]| {
        let (header, plain) = (Dialect::Lua54.header(), lua54(&[], &[]));
        [header, &Dialect::Lua54.count(name.len() + 1), name, &plain[header.len() + 1..]].concat()
    };
    let name = noise(&mut fastrand::Rng::with_seed(13), 1 << 20);
    let (quiet, loud) = (named(&name), named(&[&name[..2000], &false_starts(), &name].concat()));
    assert_eq!(in_stream(Carver::new(), [0xFF].chain(&quiet[..])), [(1, quiet.len())]);
    assert_eq!(in_stream(Carver::new(), &loud[..]), [(0, loud.len())]);
    assert_eq!(in_stream(Carver::new(), [0xFF].chain(&loud[..])), []);
}

#[test]
fn a_chunk_is_found_wherever_a_block_ends_in_it() {
    let carver = Carver::new().with_luau(true).with_escaped(true);
    let escaped = [b"'", &decimal(&probe("54"))[..], b"'"].concat();
    for (bytes, quote) in [(probe("55"), 0), (probe("jit21"), 0), (probe("luau6"), 0), (escaped, 1)]
    {
        for before_the_end in (0..80).step_by(3).chain([700, bytes.len() - 1, bytes.len()]) {
            let start = (128 << 10) - before_the_end;
            let image = io::repeat(0xFF).take(start as u64).chain(&bytes[..]).chain(&[0xFF; 9][..]);
            assert_eq!(in_stream(carver, image), [(start + quote, bytes.len() - 2 * quote)]);
        }
    }
}

#[test]
fn a_large_chunk_is_followed_even_through_noise() {
    let payload = noise(&mut fastrand::Rng::with_seed(5), 1 << 20);
    for dialect in DIALECTS {
        let bytes = dialect.chunk(std::slice::from_ref(&payload), 100_000, 1);
        let tiny = dialect.chunk(&[payload[..2000].into(), payload.clone()], 0, 1);
        let (carver, before) = (Carver::new().with_luau(dialect == Dialect::Luau), false_starts());
        for bytes in [&bytes, &tiny] {
            let found = in_stream(carver, before.chain(&bytes[..]));
            assert_eq!(found, [(before.len(), bytes.len())], "{dialect:?}");
        }
        let limits = Limits::new().with_max_size(bytes.len() - 1);
        assert_eq!(
            in_stream(carver.with_options(Options::new().with_limits(limits)), &bytes[..]),
            []
        );
    }
}

#[test]
fn a_chunk_in_a_string_of_another_is_found_too() {
    let inner = probe("jit21");
    let outer = Dialect::Lua54.chunk(std::slice::from_ref(&inner), 0, 1);
    let at = parse(&outer).unwrap().strings().next().unwrap().1.offset();
    assert_eq!(in_slice(Carver::new(), &outer), [(0, outer.len()), (at, inner.len())]);
    let only = Carver::new().with_options(Options::new().with_format(Format::LuaJit));
    assert_eq!(in_slice(only, &outer), [(at, inner.len())]);
}

#[test]
fn a_header_before_padding_is_no_chunk() {
    for dialect in DIALECTS {
        for fill in [0, 0x80, 0xFF] {
            let image = [dialect.header(), &[fill; 4096]].concat();
            assert_eq!(in_slice(Carver::new().with_luau(true), &image), [], "{dialect:?}");
        }
    }
}

#[test]
fn near_misses_do_not_hide_a_chunk() {
    // Each start is a string constant of the one before, and claims all that follow as constants.
    let start = [Dialect::Lua51.header(), &[0; 20], &[0xFF, 0x7F, 0, 0]].concat();
    let entry = [&[4, start.len() as u8, 0, 0, 0], &start[..]].concat();
    let mut image = entry.repeat(40_000);
    let planted = (image.len() + 1, probe("51").len());
    image.extend([&[0xEE], &probe("51")[..]].concat());
    assert_eq!(in_slice(Carver::new(), &image), [planted]);
    assert_eq!(in_stream(Carver::new(), &image[..]), [planted]);
}

#[test]
fn false_luau_starts_do_not_hide_a_chunk() {
    // Each repeat starts a table of 16,383 strings that are no text.
    let false_starts = b"\x03\xFF\x7F\x05\x01\x80".repeat(20_000);
    let binary: Vec<_> = (0..5_000_u16).map(|n| [[0xFF, 0xFE], n.to_le_bytes()].concat()).collect();
    for chunk in [Dialect::Luau.wide(5_000), Dialect::Luau.chunk(&binary, 0, 1)] {
        let (image, planted) =
            ([&false_starts[..], &chunk].concat(), (false_starts.len(), chunk.len()));
        assert_eq!(in_slice(Carver::new().with_luau(true), &image), [planted]);
        assert_eq!(in_stream(Carver::new().with_luau(true), &image[..]), [planted]);
    }
}

#[test]
fn names_vouch_for_a_luau_chunk_with_empty_strings() {
    let strings = ["print", "hello", "", "", "world"].map(|text| text.as_bytes().to_vec());
    let chunk = Dialect::Luau.chunk(&strings, 0, 1);
    let image = [&[0xFF; 7], &chunk[..], &[0xFF; 40]].concat();
    assert_eq!(in_slice(Carver::new().with_luau(true), &image), [(7, chunk.len())]);
}

#[test]
fn the_tail_of_a_luau_chunk_is_no_second_chunk() {
    // From the `d` of `invalid` on, this is also version 100 with five strings, the last one empty.
    let head = b"\x0D\x03\x07\x05print\x07invalid\x01\x05\x03one\x03two\x05three\x04four\0";
    let main = b"\x01\x18\0\0\0\x01\x02\0\x02\x41\0\0\0\x16\0\x01\0\x01\x03\x07\0\x01\0\0\0\0\0";
    let chunk = [&head[..], main].concat();
    assert!(Options::new().with_format(Format::Luau).parse(&chunk[16..]).is_ok());
    assert_eq!(in_slice(Carver::new().with_luau(true), &chunk), [(0, chunk.len())]);
}

#[test]
fn a_stream_of_false_starts_takes_little_memory() {
    let mut random = fastrand::Rng::with_seed(6);
    let decoys = DIALECTS[..4].iter().cycle().take(400);
    let decoys = decoys.flat_map(|d| [d.header(), &noise(&mut random, 20_000)].concat());
    let image: Vec<_> = [0xFF].into_iter().chain(decoys).collect();
    let counted =
        allocation_counter::measure(|| assert_eq!(in_stream(Carver::new(), &image[..]), []));
    assert!(counted.bytes_max < image.len() as u64 / 2, "{}", counted.bytes_max);
}

#[test]
fn noise_after_a_real_luajit_function_is_not_followed() {
    let mut start = Dialect::LuaJit.chunk(&[], 0, 1);
    // In place of the last zero, a function of 8 MiB whose one constant is a string of 4 MiB.
    start.pop();
    start.extend(b"\x80\x80\x80\x04\x77\x09\x03\x01\x01\x01\x01\x01\x01\x01abcdef\x80\x80\x80\x02");
    let start = [false_starts(), start, noise(&mut fastrand::Rng::with_seed(12), 2000)].concat();
    let stream = (&start[..]).chain(io::repeat(0xFF).take(9 << 20));
    let counted = allocation_counter::measure(|| assert_eq!(in_stream(Carver::new(), stream), []));
    assert!(counted.bytes_max < 1 << 20, "{}", counted.bytes_max);
}

fn decimal(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().flat_map(|byte| format!("\\{byte}").into_bytes()).collect()
}

#[test]
fn each_spelling_of_a_literal_is_decoded() {
    let bytes = probe("51");
    let spell = |letter: &dyn Fn(u8) -> Vec<u8>| -> Vec<u8> {
        bytes.iter().flat_map(|&b| letter(b)).collect()
    };
    let (first, second) = bytes.split_at(2);
    let spellings = [
        decimal(&bytes),
        spell(&|byte| format!("\\x{byte:02X}").into()),
        spell(&|byte| match byte {
            b'a'..=b'z' | b'L' | b'\'' => vec![byte],
            7..=13 => vec![b'\\', b"abtnvfr"[usize::from(byte) - 7]],
            0x1B => br"\u{1b}".into(),
            _ => format!("\\{byte:03}").into(),
        }),
        // Lua 5.1's `%q` leaves most bytes as they are.
        spell(&|byte| match byte {
            b'"' | b'\\' | b'\n' => vec![b'\\', byte],
            b'\r' => br"\r".into(),
            0 => br"\000".into(),
            _ => vec![byte],
        }),
        [&decimal(first), &b"\\z\n  "[..], &decimal(second)].concat(),
        [&decimal(first), &b"\" ..\n  \""[..], &decimal(second)].concat(),
    ];
    for (index, text) in spellings.iter().enumerate() {
        let source = [&b"local s = '\\27Lua' loadstring(\""[..], text, b"\\0\")()"].concat();
        let found: Vec<_> = Carver::new().carve_escaped(&source).collect();
        assert_eq!(found.len(), 1, "spelling {index}");
        assert_eq!(
            (found[0].offset(), found[0].size(), found[0].bytes()),
            (31, text.len(), &bytes[..])
        );
        assert_eq!(in_stream(Carver::new().with_escaped(true), &source[..]), [(31, text.len())]);
        assert_eq!(in_stream(Carver::new(), &source[..]), []);
    }
    assert_eq!(Carver::new().carve_escaped(&decimal(&bytes)).count(), 1);
    let luau = [b"\"", &decimal(&probe("luau6"))[..], b"\""].concat();
    assert_eq!(Carver::new().carve_escaped(&luau).count(), 0);
    assert_eq!(Carver::new().with_luau(true).carve_escaped(&luau).count(), 1);
}
