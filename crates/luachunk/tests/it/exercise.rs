//! Uses everything on any input, and panics if a promise is broken. The fuzz targets in `fuzz/`
//! and the seeded tests both call this.

#![allow(unreachable_pub)] // It is the root of a library in `fuzz/`.

use std::fmt::{Debug, Write};
use std::hint::black_box;
use std::io::Read;

use luachunk::write::Conversion;
use luachunk::{
    ByteOrder, Carver, Chunk, Constant, Error, Format, Function, Meaning, Options, UpvalueIndex,
    Variant,
};

/// Reads `input` by detection and as `format`.
pub fn format(format: Format, input: &[u8]) {
    let named = Options::new().with_format(format);
    let readable = luachunk::unmask(input);
    assert!(readable.len() == input.len() && luachunk::unmask(&readable) == readable);
    let input = &readable[..];
    [Options::new(), named].into_iter().for_each(|options| start_of(input, options));
    match (luachunk::parse(input), named.parse(input)) {
        (Ok(chunk), _) if chunk.format() != format => {}
        (Ok(chunk), again) => {
            assert_eq!(again.unwrap().bytes(), chunk.bytes());
            everything(&chunk, named);
        }
        (Err(error), again) => {
            sentence(&error, input);
            again.map_or_else(|error| sentence(&error, input), |chunk| everything(&chunk, named));
        }
    }
}

/// The start of a chunk reads as no other without asking for more.
fn start_of(input: &[u8], options: Options<'_>) {
    let Ok(whole) = options.parse(input) else { return };
    for eighths in [2, 5, 7] {
        let end = whole.offset() + whole.bytes().len() * eighths / 8;
        if let Ok(other) = options.parse(&input[..end]) {
            assert!(
                other.needed_len().is_some_and(|it| it > end as u64 && it <= input.len() as u64)
            );
        }
    }
}

/// Carving a slice and carving a stream agree, and each find is a chunk on its own.
pub fn carve(input: &[u8]) {
    let carver = Carver::new().with_luau(true).with_escaped(true);
    let mut expected = Vec::new();
    for chunk in carver.carve(input) {
        let alone = Options::new().with_format(chunk.format()).parse(chunk.bytes()).unwrap();
        assert_eq!(alone.trailing(), 0);
        expected.push((chunk.offset(), chunk.bytes().len()));
    }
    expected.extend(carver.carve_escaped(input).map(|chunk| (chunk.offset(), chunk.size())));

    // The first block ends somewhere in the input.
    let padding = (128 << 10) - input.first().map_or(0, |&at| usize::from(at) * input.len() / 256);
    let mut found = Vec::new();
    let stream = std::io::repeat(0xFF).take(padding as u64).chain(input);
    let length = carver.carve_stream(stream, |carved| {
        assert_eq!(luachunk::unmask(carved.bytes()), carved.chunk().bytes());
        // A slice has no readable copy to lend.
        if carved.is_escaped() || carved.chunk().variant() != Variant::Xiaomi {
            found.push((carved.offset() as usize - padding, carved.size()));
        }
        Ok(())
    });
    assert_eq!(length.unwrap(), (padding + input.len()) as u64);
    expected.sort_unstable();
    found.sort_unstable();
    assert_eq!(found, expected);
}

/// Reads `text` as an opcode map, and applies it to a chunk of each format.
pub fn opcode_map(text: &[u8]) {
    const CHUNKS: [&[u8]; 4] = [
        include_bytes!("../../../../corpora/lua51/empty.luac"),
        include_bytes!("../../../../corpora/lua55/empty.luac"),
        include_bytes!("../../../../corpora/field/bit-operators-jit21.luac"),
        include_bytes!("../../../../corpora/luau13/empty.luac"),
    ];
    match luachunk::parse_opcode_map(text) {
        Err(error) => {
            assert!(error.line() <= text.len() + 1 && is_one_safe_line(&error.to_string()))
        }
        Ok(map) => {
            let options = Options::new().with_opcode_map(&map);
            for bytes in CHUNKS {
                match options.parse(bytes) {
                    Ok(chunk) => everything(&chunk, options),
                    Err(error) => sentence(&error, bytes),
                }
            }
        }
    }
}

fn is_one_safe_line(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b' '..=b'~'))
}

fn sentence(error: &Error, input: &[u8]) {
    assert!(error.offset() <= input.len() && is_one_safe_line(&error.to_string()), "{error}");
    assert!(error.needed_len().is_none_or(|needed| needed > input.len() as u64), "{error}");
}

fn everything(chunk: &Chunk<'_>, options: Options<'_>) {
    chunk.functions().for_each(|function| views(chunk, function));
    assert!(
        chunk
            .strings()
            .all(|(_, text)| text.offset() + text.len() <= chunk.offset() + chunk.bytes().len())
    );
    for anomaly in chunk.anomalies() {
        let is_inside = anomaly.offset() <= chunk.offset() + chunk.bytes().len() + chunk.trailing();
        assert!(is_inside && is_one_safe_line(&anomaly.to_string()), "{anomaly}");
    }
    analyses(chunk);
    writers(chunk, options);
}

/// An iterator gives as many items as it says, and the same ones stepped or folded.
fn whole<T>(items: impl Iterator<Item = T> + Clone, same: impl Fn(&T, &T) -> bool) {
    let (mut stepped, (least, most)) = (items.clone(), items.size_hint());
    let count =
        items.fold(0, |count, item| count + usize::from(same(&stepped.next().unwrap(), &item)));
    assert!(stepped.next().is_none() && (least..=most.unwrap()).contains(&count));
}

fn views(chunk: &Chunk<'_>, function: Function<'_, '_>) {
    whole(function.instructions(), |a, b| {
        let fields = |i: &luachunk::Instruction| (i.pc(), i.opcode(), i.a(), i.b(), i.c(), i.aux());
        fields(a) == fields(b)
    });
    whole(function.constants(), |a, b| a.as_string() == b.as_string());
    whole(function.lines(), PartialEq::eq);
    whole(function.locals(), PartialEq::eq);
    whole(function.upvalue_names(), PartialEq::eq);
    whole(function.children(), |a, b| a.id() == b.id());

    let (constants, locals) = (function.constant_table(), function.local_table());
    for instruction in function.instructions() {
        for operand in instruction.operands() {
            match operand.meaning() {
                Meaning::Constant(index) => _ = black_box(constants.get(index)),
                Meaning::Register(register) => {
                    _ = black_box(locals.get(register, instruction.pc()))
                }
                _ => {}
            }
        }
    }
    let flow = function.control_flow();
    assert!(
        flow.blocks()
            .windows(2)
            .all(|pair| pair[0].start() <= pair[1].start() && pair[0].start() < pair[0].end())
    );
    assert!(flow.edges().iter().all(|edge| flow.predecessors(edge.to()).contains(edge)));
    chunk.closures(function).flat_map(|closure| closure.captures()).for_each(|c| _ = black_box(c));
}

fn analyses(chunk: &Chunk<'_>) {
    match chunk.verify() {
        Ok(()) => assert_eq!(chunk.findings().next(), None),
        Err(finding) => assert!(chunk.findings().any(|other| other == finding)),
    }
    let mut text = String::new();
    chunk.findings().for_each(|finding| write!(text, "{finding}").unwrap());
    let upvalues = chunk.upvalue_table();
    for function in chunk.functions() {
        black_box(upvalues.get(function.id(), UpvalueIndex::new(0)));
    }
    if let (Ok(calls), Ok(dot)) = (chunk.calls(), chunk.dot()) {
        calls.iter().for_each(|call| write!(text, "{call}").unwrap());
        write!(text, "{}{dot}", calls.imports().import_hash()).unwrap();
    }
    if let Ok(calls) = chunk.detailed_calls() {
        calls.iter().for_each(|call| write!(text, "{}", call.text()).unwrap());
        let graph = calls.call_graph(chunk);
        for link in graph.links() {
            assert!(chunk.function(link.caller()).and(chunk.function(link.target())).is_some());
            text.extend(graph.names().get(link.target()));
        }
    }
    black_box(chunk.listing().to_vec());
    write!(text, "{}", chunk.listing().with_full(true).with_explanations(true)).unwrap();
    assert!(!text.contains(|letter: char| letter.is_control() && !matches!(letter, '\n' | '\t')));
}

/// What writing must keep, as text so that a NaN equals itself.
fn content(chunk: &Chunk<'_>, with_debug_data: bool) -> String {
    fn list<T: Debug>(items: impl Iterator<Item = T>) -> String {
        format!("{:?}", items.collect::<Vec<_>>())
    }
    let describe = |function: Function<'_, '_>| {
        let code = list(function.instructions().map(|i| (i.word(), i.aux())));
        let scalars = function.constants().map(|constant| match constant {
            Constant::LongDouble(number) => number.to_f64().map_or(Constant::Nil, Constant::Float),
            other => other,
        });
        let locals = function.locals().map(|local| (local.name(), local.stored_range()));
        let debug = with_debug_data
            .then(|| [list(function.lines()), list(locals), list(function.upvalue_names())]);
        format!(
            "{} {} {code} {} {debug:?}",
            function.frame_size(),
            function.upvalue_count(),
            list(scalars)
        )
    };
    chunk.functions().map(describe).collect()
}

/// Some things are marked nowhere, and the reader takes the first reading that fits. Where no sound
/// code backs that up, other bytes can make another reading fit.
fn is_a_guess(chunk: &Chunk<'_>) -> bool {
    let mut constants = chunk.functions().flat_map(|function| function.constants());
    let has_other_readings = match (chunk.format(), chunk.version().name()) {
        _ if luachunk::parse(chunk.bytes()).is_err() => true,
        (Format::Lua, version) => {
            version == "5.1"
                && (chunk.word_count() == 0
                    || matches!(chunk.variant(), Variant::UnknownOpcodes | Variant::ELua))
        }
        _ => constants.any(|constant| matches!(constant, Constant::ClassShape(_))),
    };
    has_other_readings && chunk.verify().is_err()
}

fn writers(chunk: &Chunk<'_>, options: Options<'_>) {
    if is_a_guess(chunk) {
        let conversions = [Conversion::new(), Conversion::new().with_strip(true)];
        return conversions.iter().for_each(|conversion| _ = conversion.encode(chunk).unwrap());
    }
    let plain = Conversion::new();
    let written = |conversion: Conversion, chunk: &Chunk<'_>| {
        conversion.encode(chunk).map(|bytes| options.unmask(&bytes).into_owned())
    };
    let bytes = written(plain, chunk).unwrap();
    let again = options.parse(&bytes).unwrap();
    assert_eq!(content(&again, true), content(chunk, true));
    // Encoding may shorten a value that was stored wastefully, but only once.
    assert!(written(plain, &again).unwrap() == bytes);

    let big = plain.with_byte_order(ByteOrder::Big);
    let stripped = written(plain.with_strip(true), chunk).unwrap();
    let stripped = options.parse(&stripped).unwrap();
    assert!(stripped.is_stripped());
    assert_eq!(content(&stripped, false), content(chunk, false));
    if let Ok(bytes) = written(big, chunk) {
        assert_eq!(content(&options.parse(&bytes).unwrap(), true), content(chunk, true));
    }
    if let Ok(bytes) = written(big.with_int_size(2).with_number_size(4), chunk) {
        assert_eq!(options.parse(&bytes).unwrap().word_count(), chunk.word_count());
    }
    if let Ok(bytes) = plain.with_stock(true).encode(chunk) {
        let stock = Options::new().with_format(chunk.format()).parse(&bytes).unwrap();
        assert!(chunk.verify().is_err() || stock.variant() == Variant::Stock);
    }
}
