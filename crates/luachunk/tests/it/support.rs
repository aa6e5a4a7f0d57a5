use std::fs;
use std::path::{Path, PathBuf};

use luachunk::{Chunk, ErrorKind};

pub(crate) fn corpora() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpora")
}

/// A file under `corpora/`.
pub(crate) fn sample(path: &str) -> Vec<u8> {
    fs::read(corpora().join(path)).unwrap()
}

/// `field/probe.lua` as the compiler of `dialect` wrote it.
pub(crate) fn probe(dialect: &str) -> Vec<u8> {
    sample(&format!("field/probe-{dialect}.luac"))
}

/// One dialect of each structure.
pub(crate) const PROBES: [&str; 12] =
    ["50", "51", "52", "53", "54", "55", "jit20", "jit21", "luau2", "luau6", "luau9", "luau13"];

fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// Every readable chunk of `corpora/` that a compiler wrote, with its name.
pub(crate) fn chunks() -> Vec<(String, Vec<u8>)> {
    let is_chunk = |name: &String| {
        let others = ["probe-empty", "compile-error", "source-after-newline"];
        name.ends_with(".luac") && !others.iter().any(|other| name.contains(other))
    };
    let is_compiled = |folder: &PathBuf| !["odd", "wild"].iter().any(|name| folder.ends_with(name));
    let folders = entries(&corpora()).into_iter().filter(|path| path.is_dir()).filter(is_compiled);
    let names = folders.flat_map(|folder| entries(&folder));
    let names =
        names.map(|path| path.strip_prefix(corpora()).unwrap().to_str().unwrap().to_owned());
    let chunks: Vec<_> = names.filter(is_chunk).map(|name| (name.clone(), sample(&name))).collect();
    assert!(chunks.len() > 300);
    chunks
}

pub(crate) fn refusal(bytes: &[u8]) -> ErrorKind {
    luachunk::parse(bytes).unwrap_err().kind()
}

pub(crate) fn opcode_names(chunk: &Chunk<'_>) -> Vec<Option<&'static str>> {
    let instructions = chunk.functions().flat_map(|function| function.instructions());
    instructions.map(|instruction| instruction.opcode().name()).collect()
}

pub(crate) fn noise(random: &mut fastrand::Rng, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    random.fill(&mut bytes);
    bytes
}
