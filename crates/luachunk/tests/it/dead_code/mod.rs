//! Code that no compiler wrote: what runs of it, and what the verifier and listings make of that.

mod junk;
mod machines;
mod swaps;

use luachunk::{Function, Version};

use crate::assembly::{parse_as_stock, words};
use crate::support::probe;

/// A line that starts with `#` is a word in hexadecimal. One that ends in `!` has no second word.
fn assemble(version: Version, code: &str) -> Vec<u32> {
    let line = |line: &str| match (line.strip_prefix('#'), line.strip_suffix('!')) {
        (Some(word), _) => vec![u32::from_str_radix(word, 16).unwrap()],
        (_, Some(line)) => words(version, line)[..1].to_vec(),
        _ => words(version, line),
    };
    code.split(';').map(str::trim).flat_map(line).collect()
}

/// The probe of `dialect`, with `code` at the start of its main function.
fn starting_with(dialect: &str, code: &str) -> Vec<u8> {
    let original = probe(dialect);
    let (chunk, mut bytes) = (parse_as_stock(&original), original.clone());
    let code: Vec<_> =
        assemble(chunk.version(), code).iter().flat_map(|it| it.to_le_bytes()).collect();
    assert!(code.len() <= chunk.main().code().len());
    bytes[chunk.main().code_offset()..][..code.len()].copy_from_slice(&code);
    bytes
}

/// The first and last pc of each block that can run.
fn live_blocks(function: Function<'_, '_>) -> Vec<(u32, u32)> {
    let graph = function.control_flow();
    let live = graph.blocks().iter().filter(|block| block.is_reachable());
    live.map(|block| (block.start().get(), block.last().get())).collect()
}
