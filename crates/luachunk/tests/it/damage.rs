//! Truncation, wild counts and the limits.

use luachunk::{ErrorKind, Format, Limits, Options, Status, parse};

use crate::support::{chunks, refusal};
use crate::synthetic::{DIALECTS, Dialect};

#[test]
fn a_truncation_is_an_error_with_an_offset() {
    let mut random = fastrand::Rng::with_seed(9);
    for (name, bytes) in chunks() {
        let whole = parse(&bytes).unwrap();
        let end = whole.offset() + whole.bytes().len();
        // Every length of the probes, which have each structure, and some of the others.
        let step = if name.starts_with("field/") { 1 } else { end / 40 + 1 };
        for length in (random.usize(..step)..end).step_by(step) {
            let error = parse(&bytes[..length]).expect_err(&name);
            assert!(error.offset() <= length, "{name} at {length}: {error}");
            // Before that, too little is there to tell a chunk from other data.
            if whole.format() != Format::Luau && length >= whole.offset() + 3 {
                assert_eq!(error.kind(), ErrorKind::Truncated, "{name} at {length}: {error}");
            }
            // A scanner that has read this much must be led to read on, and not past the chunk.
            if length >= 64 {
                let needed = error.needed_len().expect(&name);
                assert!((length as u64 + 1..=end as u64).contains(&needed), "{name} at {length}");
            }
        }
    }
}

#[test]
fn a_huge_count_is_refused_without_reserving_for_it() {
    for dialect in DIALECTS {
        let sound = dialect.wide(200);
        let (count, huge) = (dialect.count(200), dialect.count(i32::MAX as usize));
        let options = Options::new().with_format(parse(&sound).unwrap().format());
        // The counts of constants and strings, and where the format has one, of locals.
        let places = (0..sound.len()).filter(|&at| sound[at..].starts_with(&count));
        let mut refused = 0;
        for at in places {
            let bytes = [&sound[..at], &huge, &sound[at + count.len()..]].concat();
            let counted = allocation_counter::measure(|| {
                refused += usize::from(
                    options.parse(&bytes).is_err_and(|e| e.status() == Status::Damaged),
                );
            });
            assert!(counted.bytes_max < 16 * bytes.len() as u64, "{dialect:?} at {at}");
        }
        assert!(refused > 0, "{dialect:?}");
    }
}

#[test]
fn nesting_is_limited_and_needs_no_stack() {
    let check = || {
        for dialect in DIALECTS {
            let nested = |depth| dialect.chunk(&[], 0, depth);
            assert_eq!(parse(&nested(2048)).unwrap().functions().len(), 2048);
            assert_eq!(refusal(&nested(2049)), ErrorKind::TooDeep, "{dialect:?}");

            let unlimited = Options::new().with_limits(Limits::new().with_max_depth(u32::MAX));
            let bytes = nested(30_000);
            let chunk = unlimited.parse(&bytes).unwrap();
            let line = std::iter::successors(Some(chunk.main()), |parent| parent.children().next());
            assert_eq!(line.count(), 30_000);
        }
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(check).unwrap().join().unwrap();
}

#[test]
fn the_limits_of_size_and_functions_hold_exactly() {
    for dialect in DIALECTS {
        let bytes = dialect.chunk(&[], 0, 20);
        let with = |limits| {
            Options::new().with_limits(limits).parse(&bytes).map(|_| ()).map_err(|e| e.kind())
        };
        assert_eq!(with(Limits::new().with_max_size(bytes.len()).with_max_functions(20)), Ok(()));
        assert_eq!(with(Limits::new().with_max_size(bytes.len() - 1)), Err(ErrorKind::TooLarge));
        // Luau gives the count first, before anything has shown that the input is Luau.
        let options = Options::new().with_limits(Limits::new().with_max_functions(19));
        let options =
            if dialect == Dialect::Luau { options.with_format(Format::Luau) } else { options };
        assert_eq!(options.parse(&bytes).unwrap_err().kind(), ErrorKind::TooManyFunctions);
    }
}
