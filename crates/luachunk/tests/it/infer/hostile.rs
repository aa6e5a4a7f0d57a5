//! Junk, damage, mixtures, and code that is no renumbering.

use luachunk::infer::Solver;
use luachunk::parse;

use super::{Build, programs};
use crate::support::sample;

/// The chunks with each word of code replaced.
fn with_words(stock: &[Vec<u8>], mut change: impl FnMut(u32) -> u32) -> Build {
    let mut chunks = stock.to_vec();
    for (bytes, changed) in stock.iter().zip(&mut chunks) {
        for function in parse(bytes).unwrap().functions() {
            for word in changed[function.code_offset()..][..function.code().len()].as_chunks_mut().0
            {
                *word = change(u32::from_le_bytes(*word)).to_le_bytes();
            }
        }
    }
    Build { chunks, names: [None; 256] }
}

#[test]
fn no_chunks_give_no_map() {
    assert!(Solver::new().solve().unwrap_err().to_string().contains("no readable chunk"));
}

#[test]
fn encrypted_code_is_refused() {
    let mut random = fastrand::Rng::with_seed(1);
    for dialect in ["lua51", "lua54", "luajit"] {
        let noise = with_words(&programs(dialect, &["control"]), |_| random.u32(..));
        assert!(noise.solve(&[]).unwrap_err().to_string().contains("likely encrypted"));
    }
}

#[test]
fn opcodes_that_change_from_word_to_word_are_refused() {
    let mut random = fastrand::Rng::with_seed(2);
    let stock = programs("lua53", &["control"]);
    assert!(with_words(&stock, |word| word & !63 | random.u32(..47)).solve(&[]).is_err());
}

#[test]
fn other_operand_fields_are_refused() {
    let swap_b_and_c = |word: u32| word & 0x3FFF | word >> 23 << 14 | (word >> 14 & 511) << 23;
    assert!(with_words(&programs("lua51", &["control"]), swap_b_and_c).solve(&[]).is_err());
}

#[test]
fn junk_in_dead_code_gives_no_line_and_no_wrong_one() {
    let mut tried = 0;
    for entry in std::fs::read_dir(crate::support::corpora().join("wild")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        if name.starts_with("protected-") && name.contains("junk") {
            let bytes = sample(&format!("wild/{name}"));
            let chunk = parse(&bytes).unwrap();
            let mut build = Build { chunks: vec![bytes.clone()], names: [None; 256] };
            chunk
                .opcodes()
                .opcodes()
                .for_each(|it| build.names[usize::from(it.number())] = it.name());
            let solution = build.solve(&[]).unwrap();
            assert!(
                solution.lines().iter().all(|it| it.number() == it.stock_number()),
                "{name}:\n{solution}"
            );
            tried += 1;
        }
    }
    assert!(tried >= 4);
}

#[test]
fn junk_in_place_of_the_returns_after_tail_calls_misleads_nothing() {
    let stock = programs("lua54", &["calls", "control"]);
    let (mut build, mut random) = (Build::shuffled(&stock, 6), fastrand::Rng::with_seed(6));
    for (bytes, changed) in stock.iter().zip(&mut build.chunks) {
        for function in parse(bytes).unwrap().functions() {
            for step in function.program().steps().iter().filter(|step| !step.is_live) {
                random.fill(&mut changed[function.code_offset() + 4 * step.pc as usize..][..4]);
            }
        }
    }
    let solution = build.solve(&[]).unwrap();
    let number = build.names.iter().position(|&name| name == Some("TAILCALL")).unwrap();
    assert_eq!(solution.map().name(number as u8), Some("TAILCALL"));
}

#[test]
fn chunks_of_another_build_or_dialect_are_set_aside() {
    let mut build = Build::shuffled(&programs("lua52", &["calls", "control", "operators"]), 3);
    build.chunks.insert(1, Build::shuffled(&programs("lua52", &["goto"]), 4).chunks.remove(0));
    build.chunks.extend(programs("lua51", &["control"]));
    let solution = build.solve(&[]).unwrap();
    assert_eq!((solution.misfits(), solution.other_dialect_count()), (&[1][..], 1));
    assert!(build.score(&solution).0 >= 80);
}

#[test]
fn one_private_chunk_among_stock_ones_is_the_one_explained() {
    let mut build = Build::shuffled(&programs("lua51", &["control"]), 5);
    build.chunks.extend(programs("lua51", &["calls", "operators"]));
    assert!(build.score(&build.solve(&[]).unwrap()).0 >= 80);
}
