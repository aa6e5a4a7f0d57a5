//! Input that is cut short, corrupt or too large.

use format_luau::ErrorKind::*;
use format_luau::{Chunk, Constant, Field, Limits, Options, parse};

use crate::support::*;

#[test]
fn every_truncation_is_reported_and_asks_for_no_more_than_the_chunk() {
    for (path, bytes) in chunks("luau") {
        for length in 1..bytes.len() {
            let error = parse(&bytes[..length]).unwrap_err();
            assert_eq!(error.kind(), Truncated, "{path:?} at {length}");
            assert!(error.offset() <= length);
            let needed = error.needed_len().unwrap() as usize;
            assert!(length < needed && needed <= bytes.len(), "{path:?} at {length}");
        }
    }
}

#[test]
fn each_fault_names_its_kind_and_field() {
    let constants = Raw::with_constants;
    let endless = [&[1, 3][..], &[0x80; 255], &[0]].concat();
    let cases = [
        (constants(&endless), InvalidValue, Field::String),
        (constants(&[1, 6, 0]), InvalidReference, Field::Constants),
        (constants(&[1, 10, 1]), InvalidReference, Field::Constants),
        (constants(&[0xFF, 0xFF, 0xFF, 0xFF, 0x0F]), Truncated, Field::Constants),
    ];
    for (case, (function, kind, field)) in cases.into_iter().enumerate() {
        // With bytes to spare the quick checks run; without, only the ordinary ones do.
        for spare in [0, 32] {
            let bytes = [function.clone().chunk(13), vec![0; spare]].concat();
            let error = parse(&bytes).unwrap_err();
            assert_eq!((error.kind(), error.field()), (kind, field), "case {case}");
        }
    }
}

#[test]
fn string_numbers_are_checked_at_each_varint_boundary() {
    for count in [1, 127, 128, 129, 255, 256, 16_382, 16_383, 16_384, 16_385] {
        let strings = vec![""; count];
        for number in [count - 1, count, count + 1, count + 128] {
            let number_then =
                |before: &[u8], after: &[u8]| [before, &varint(number), after].concat();
            let is_usual = |function| {
                let bytes = [chunk(6, &strings, &[function]), vec![0; 16]].concat();
                parse(&bytes).unwrap().anomalies().is_empty()
            };
            let constant = Raw::with_constants(&number_then(&[1, 3], &[]));
            assert_eq!(is_usual(constant), (1..=count).contains(&number), "{number} of {count}");
            for variables in [number_then(&[1, 1], &[0; 4]), number_then(&[1, 0, 1], &[])] {
                assert_eq!(is_usual(Raw { variables, ..Raw::default() }), number <= count);
            }
        }
    }
}

#[test]
fn the_main_function_must_exist() {
    let mut bytes = Raw::default().chunk(6);
    *bytes.last_mut().unwrap() = 1;
    let error = parse(&bytes).unwrap_err();
    assert_eq!((error.kind(), error.offset()), (InvalidReference, bytes.len() - 1));
}

#[test]
fn limits_hold_exactly_even_when_functions_are_shared() {
    let twice =
        |child| Raw { children: [vec![2], varint(child).repeat(2)].concat(), ..Raw::default() };
    let chain = |levels: usize| {
        let functions = [Raw::default()].into_iter().chain((0..levels - 1).map(twice));
        chunk(6, &[], &functions.collect::<Vec<_>>())
    };
    assert_eq!(parse(&chain(2048)).unwrap().functions().len(), 2048);
    assert_eq!(failure(&chain(2049)), TooDeep);
    assert!(parse(&chunk(6, &[], &vec![Raw::default(); 3000])).is_ok());

    let bytes = chain(3);
    let under = |limits| Options::new().with_limits(limits).parse(&bytes).err().map(|e| e.kind());
    let limits = Limits::new().with_max_depth(3).with_max_functions(3).with_max_size(bytes.len());
    assert_eq!(under(limits), None);
    assert_eq!(under(limits.with_max_depth(2)), Some(TooDeep));
    assert_eq!(under(limits.with_max_functions(2)), Some(TooManyFunctions));
    for size in 0..bytes.len() {
        assert_eq!(under(limits.with_max_size(size)), Some(TooLarge));
    }
}

#[test]
fn depth_is_that_of_the_shortest_way_to_a_function() {
    // As inlining leaves it: each function also lists the one before, and main lists them all.
    let with = |children: Vec<usize>| Raw {
        children: [children.len()].iter().chain(&children).flat_map(|&n| varint(n)).collect(),
        ..Raw::default()
    };
    let chain = (0..3000_usize).map(|id| with(id.checked_sub(1).into_iter().collect()));
    let bytes = chunk(6, &[], &chain.chain([with((0..3000).collect())]).collect::<Vec<_>>());
    let under =
        |depth| Options::new().with_limits(Limits::new().with_max_depth(depth)).parse(&bytes);
    assert!(under(2).is_ok());
    assert_eq!(under(1).unwrap_err().kind(), TooDeep);
}

/// The chunks that one or two changed bytes make of the corpus.
pub(crate) fn mutants(each: usize, mut visit: impl FnMut(&[u8])) {
    let mut random = Random(1);
    for (_, bytes) in chunks("luau") {
        for _ in 0..each {
            let mut mutant = bytes.clone();
            for _ in 0..1 + random.below(2) {
                let byte = &mut mutant[random.below(bytes.len())];
                *byte = [*byte ^ 0x80, byte.wrapping_add(1), random.next() as u8][random.below(3)];
            }
            visit(&mutant);
        }
    }
}

#[test]
fn what_is_accepted_after_corruption_reads_in_full() {
    let (mut accepted, mut refused) = (0, 0);
    mutants(80, |mutant| {
        let detected = detect(mutant).is_ok();
        match parse(mutant) {
            Ok(chunk) => {
                assert_whole(&chunk);
                accepted += 1;
            }
            Err(error) => {
                assert!(!detected && error.offset() <= mutant.len());
                refused += 1;
            }
        }
    });
    assert!(accepted > 1000 && refused > 1000);
}

fn assert_whole(chunk: &Chunk<'_>) {
    fn whole<T>(items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
        let promised = items.len();
        let items: Vec<T> = items.collect();
        assert_eq!(items.len(), promised);
        items
    }
    whole(chunk.strings());
    whole(chunk.userdata_types());
    for function in whole(chunk.functions()) {
        let constants = whole(function.constants());
        for constant in &constants {
            let named = match *constant {
                Constant::Import(path) => whole(path.names()),
                Constant::Table(shape) => {
                    let entries = whole(shape.entries()).into_iter();
                    entries.flat_map(|entry| [Some(entry.key()), entry.value()]).flatten().collect()
                }
                Constant::Class(class) => [whole(class.fields()), whole(class.methods())].concat(),
                Constant::Function(id) if id >= function.id() => {
                    panic!("a closure of a later function")
                }
                _ => Vec::new(),
            };
            let exist = named.iter().all(|index| index.index() < constants.len());
            assert!(exist || !chunk.anomalies().is_empty());
        }
        assert!(whole(function.children()).iter().all(|child| child.id() < function.id()));
        assert!([0, function.word_count() as usize].contains(&whole(function.lines()).len()));
        whole(function.locals());
        whole(function.upvalue_names());
        whole(function.type_info().locals());
        whole(function.feedback_slots());
        for instruction in function.instructions() {
            let operation = instruction.operation();
            std::hint::black_box((operation.flow(), operation.reads(), operation.writes()));
        }
    }
}
