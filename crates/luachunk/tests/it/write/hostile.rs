//! Whatever parses can be given to the writers.

use luachunk::lua5x::Version;
use luachunk::lua5x::write::{Constant, Model};
use luachunk::write::{Conversion, Edit};
use luachunk::{ByteOrder, Chunk, Limits, Options, Pc, lua5x, luajit};

use super::{assemble, convert};
use crate::support::{PROBES, probe};

#[test]
fn damaged_chunks_convert_or_are_refused() {
    let to = Conversion::new();
    let big = to.with_byte_order(ByteOrder::Big);
    let others =
        [to.with_strip(true), to.with_stock(true), big, big.with_int_size(2).with_number_size(4)];
    let mut random = fastrand::Rng::with_seed(6);
    for dialect in PROBES.into_iter().chain(["51-elua", "51-tplink", "53-xlua"]) {
        let original = probe(dialect);
        for _ in 0..200 {
            let mut bytes = original.clone();
            for _ in 0..random.u8(1..4) {
                bytes[random.usize(..original.len())] = random.u8(..);
            }
            let Ok(chunk) = luachunk::parse(&bytes) else { continue };
            // Encoding may shorten a value that was stored wastefully, but only once.
            let once = convert(to, &bytes).unwrap();
            assert!(convert(to, &once).unwrap() == once, "{dialect}: {bytes:?}");
            for converted in others.iter().flat_map(|conversion| conversion.encode(&chunk)) {
                let again = luachunk::parse(&converted)
                    .unwrap_or_else(|error| panic!("{dialect}: {error}"));
                assert_eq!(again.word_count(), chunk.word_count());
            }
            edit_at_random(&chunk, &mut random);
        }
    }
}

fn edit_at_random(chunk: &Chunk<'_>, random: &mut fastrand::Rng) {
    macro_rules! edit {
        ($model:expr, $code:literal) => {{
            let mut model = $model;
            let code = assemble(model.assembler(), $code);
            for function in chunk.functions() {
                let mut pc = || Pc::new(random.u32(..=function.word_count()));
                let edits = [Edit::insert(pc(), &code), Edit::remove(pc())];
                model.edit(function.id(), &edits).ok();
            }
            model.drop_unused_strings().ok();
            model.encode()
        }};
    }
    let edited = match chunk {
        Chunk::Lua(chunk) => edit!(Model::from(chunk), "MOVE 0 0"),
        Chunk::LuaJit(chunk) => edit!(luajit::write::Model::from(chunk), "MOV 0 0"),
        _ => return,
    };
    match edited {
        Ok(bytes) => assert!(luachunk::parse(&bytes).is_ok()),
        // Damaged deltas can add up to a negative line.
        Err(error) => assert!(error.to_string().contains("the line "), "{error}"),
    }
}

#[test]
fn any_depth_is_written_on_a_small_stack() {
    const DEPTH: u32 = 50_000;
    let work = || {
        let mut model = Model::new(Version::Lua54);
        (1..DEPTH).fold(model.main(), |parent, _| model.add_function(parent).unwrap());
        let bytes = model.clone().encode().unwrap();
        let options = Options::new().with_limits(Limits::new().with_max_depth(DEPTH));
        let chunk = options.parse(&bytes).unwrap();
        assert_eq!(chunk.functions().len(), DEPTH as usize);
        assert!(Conversion::new().encode(&chunk).unwrap() == bytes);
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

/// Hashing or copying it for each mention would take a terabyte of work.
#[test]
fn a_long_string_that_lua_55_names_often_is_stored_once() {
    const MENTIONS: usize = 250_000;
    let long = vec![b'x'; 4 << 20];
    let mut model = Model::new(Version::Lua55);
    let main = model.function_mut(model.main()).unwrap();
    for _ in 0..MENTIONS {
        main.add_constant(Constant::string(&long));
    }
    let bytes = model.encode().unwrap();
    assert!(bytes.len() < long.len() + 3 * MENTIONS + 100);

    let chunk = lua5x::parse(&bytes).unwrap();
    let mut model = Model::from(&chunk);
    assert!(model.encode().unwrap() == bytes);
    model.function_mut(model.main()).unwrap();
    assert!(model.encode().unwrap() == bytes);
}
