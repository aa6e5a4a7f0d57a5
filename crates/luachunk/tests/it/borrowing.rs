//! Nothing is copied, and allocation does not grow with the content.

use std::hint::black_box;

use luachunk::*;

use crate::support::{PROBES, chunks, probe};
use crate::synthetic::{DIALECTS, Dialect};

/// The allocations of parsing `bytes` and visiting every value.
fn allocations(bytes: &[u8]) -> u64 {
    let counted = allocation_counter::measure(|| {
        for function in parse(bytes).unwrap().functions() {
            function
                .instructions()
                .flat_map(Instruction::operands)
                .for_each(|o| _ = black_box(o.meaning()));
            function.constants().for_each(|constant| _ = black_box(constant));
            function.lines().for_each(|line| _ = black_box(line));
            function.locals().for_each(|local| _ = black_box(local));
            function.upvalue_names().for_each(|name| _ = black_box(name));
            function.children().for_each(|child| _ = black_box(child));
        }
    });
    counted.count_total
}

#[test]
fn a_small_chunk_needs_no_allocation() {
    for dialect in PROBES.iter().chain(&["51-tplink", "51-elua", "53-xlua", "luau6-roblox"]) {
        assert_eq!(allocations(&probe(dialect)), 0, "{dialect}");
    }
}

#[test]
fn allocations_do_not_grow_with_constants_instructions_or_locals() {
    for dialect in DIALECTS {
        let large = dialect.wide(50_000);
        let main_constants = parse(&large).unwrap().main().constants().len();
        assert_eq!(main_constants, 50_000);
        // Only the formats with a chunk-wide string table index anything but functions.
        let most = if matches!(dialect, Dialect::Lua55 | Dialect::Luau) { 2 } else { 0 };
        for bytes in [dialect.wide(500), dialect.wide(5_000), large] {
            assert!(allocations(&bytes) <= most, "{dialect:?}: {}", allocations(&bytes));
        }
    }
}

#[test]
fn strings_and_code_point_into_the_input_at_their_offsets() {
    for (name, bytes) in chunks() {
        let chunk = parse(&bytes).unwrap();
        let lies_at =
            |part: &[u8], offset: usize| std::ptr::eq(part, &bytes[offset..][..part.len()]);
        assert!(lies_at(chunk.bytes(), chunk.offset()), "{name}");
        assert!(chunk.functions().all(|f| lies_at(f.code(), f.code_offset())), "{name}");
        assert!(chunk.strings().all(|(_, text)| lies_at(&text, text.offset())), "{name}");
    }
}

#[test]
fn strings_outlive_the_chunk() {
    let bytes = probe("54");
    let first = parse(&bytes).unwrap().main().constants().find_map(Constant::as_string);
    assert_eq!(first.unwrap(), "require");
}

/// Each of these fails to compile unless the type is `Send`, `Sync` and covariant.
macro_rules! views {
    ($($name:ident: $long:ty => $short:ty,)*) => {$(
        #[allow(dead_code, clippy::extra_unused_lifetimes)]
        fn $name<'s, 'l: 's>(view: $long) -> (impl Send + Sync, Option<$short>) {
            (None::<$long>, Some(view))
        }
    )*};
}

views! {
    chunk: Chunk<'l> => Chunk<'s>,
    functions: Functions<'l, 'l> => Functions<'s, 's>,
    function: Function<'l, 'l> => Function<'s, 's>,
    children: Children<'l, 'l> => Children<'s, 's>,
    instructions: Instructions<'l> => Instructions<'s>,
    constants: Constants<'l, 'l> => Constants<'s, 's>,
    constant: Constant<'l> => Constant<'s>,
    constant_table: ConstantTable<'l> => ConstantTable<'s>,
    lines: Lines<'l, 'l> => Lines<'s, 's>,
    locals: Locals<'l, 'l> => Locals<'s, 's>,
    local: Local<'l> => Local<'s>,
    upvalue_names: UpvalueNames<'l, 'l> => UpvalueNames<'s, 's>,
    strings: Strings<'l> => Strings<'s>,
    string: Str<'l> => Str<'s>,
    carving: Carve<'l, 'l> => Carve<'s, 's>,
    options: Options<'l> => Options<'s>,
    error: Error => Error,
}
