//! What the module costs on files that are not Lua: alone, and as part of a scan.
//!
//!     cargo run --release --example cost [ROUNDS]

use std::hint::black_box;
use std::time::Instant;

use luachunk_yara as _;
use yara_x::mods::prelude::{ModuleContext, RegisteredModule, inventory};

const SIZE: usize = 1 << 20;

fn main() {
    let rounds = std::env::args().nth(1).map_or(20_000, |it| it.parse().expect("a number"));
    let mut modules = inventory::iter::<&dyn RegisteredModule>();
    let module = modules.find(|module| module.name() == "lua").unwrap();
    let compile = |source| yara_x::compile(source).unwrap();
    let with = compile(r#"import "lua" rule r { condition: lua.is_lua }"#);
    // It does nothing for a file, and so shows what YARA-X itself takes to run a module.
    let math = compile(r#"import "math" rule r { condition: math.abs(filesize) == 0 }"#);

    println!(
        "| File of 1 MiB | The module | A scan with it | A scan with `math` |\n|---|--:|--:|--:|"
    );
    for (name, data) in files() {
        let alone = nanoseconds(rounds, &mut || {
            black_box(module.main_fn(&mut ModuleContext::default(), black_box(&data)));
        });
        let [with, math] = [&with, &math].map(|rules| {
            let mut scanner = yara_x::Scanner::new(rules);
            let mut scan = || assert_eq!(scanner.scan(&data).unwrap().matching_rules().len(), 0);
            nanoseconds(rounds, &mut scan)
        });
        println!("| {name} | {alone:.0} ns | {with:.0} ns | {math:.0} ns |");
    }
}

/// The mean of the best of five passes.
fn nanoseconds(rounds: u32, work: &mut dyn FnMut()) -> f64 {
    let pass = |_| {
        let start = Instant::now();
        (0..rounds).for_each(|_| work());
        start.elapsed()
    };
    (0..5).map(pass).min().unwrap().as_secs_f64() * 1e9 / f64::from(rounds)
}

fn files() -> Vec<(&'static str, Vec<u8>)> {
    let mut state = 1_u64;
    let noise: Vec<u8> = std::iter::repeat_with(|| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        state.to_be_bytes()[0]
    })
    .take(SIZE)
    .collect();
    let text = b"echo the quick brown fox jumps over the lazy dog\n".repeat(SIZE / 32);
    let file = |head: &[u8], body: &[u8]| [head, &body[head.len()..SIZE]].concat();
    vec![
        ("ELF", file(b"\x7fELF\x02\x01\x01\0", &noise)),
        ("PE", file(b"MZ\x90\0\x03\0\0\0", &noise)),
        ("ZIP", file(b"PK\x03\x04\x14\0\0\0", &noise)),
        ("Zeros", vec![0; SIZE]),
        ("Text", file(b"", &text)),
        ("Shell script", file(b"#!/bin/sh\n", &text)),
        ("Noise that starts as Luau does", file(b"\x06\x03", &noise)),
        ("Zeros that start as Luau does", file(b"\x06\x03", &[0; SIZE])),
    ]
}
