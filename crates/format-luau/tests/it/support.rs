//! The corpus, and chunks put together byte by byte as lvmload.cpp reads them.

use std::fs;
use std::path::{Path, PathBuf};

use format_luau::{Chunk, Error, ErrorKind};

pub(crate) fn corpora() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpora")
}

pub(crate) fn sample(path: &str) -> Vec<u8> {
    fs::read(corpora().join(path)).unwrap()
}

pub(crate) fn files(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|e| e.unwrap().path()).collect();
    paths.sort();
    paths
}

/// Every chunk of the folders whose names start with `prefix`.
pub(crate) fn chunks(prefix: &str) -> Vec<(PathBuf, Vec<u8>)> {
    let chunks: Vec<_> = (files(&corpora()).iter())
        .filter(|folder| folder.file_name().unwrap().to_str().unwrap().starts_with(prefix))
        .flat_map(|folder| files(folder))
        .filter(|path| path.extension().is_some_and(|extension| extension == "luac"))
        .map(|path| (path.clone(), fs::read(path).unwrap()))
        .collect();
    assert!(!chunks.is_empty());
    chunks
}

pub(crate) fn detect(input: &[u8]) -> Result<Chunk<'_>, Error> {
    let settings = Default::default();
    let mut chunk = format_luau::unread(format_core::input::Window::new(input, &settings));
    format_luau::detect(&mut chunk, &settings).map(|()| chunk)
}

pub(crate) fn failure(input: &[u8]) -> ErrorKind {
    format_luau::parse(input).unwrap_err().kind()
}

pub(crate) fn names(chunk: &Chunk<'_>) -> Vec<String> {
    let instructions = chunk.functions().flat_map(|function| function.instructions());
    instructions.map(|instruction| instruction.opcode().to_string()).collect()
}

/// The chunk with each opcode byte changed.
pub(crate) fn renumbered(bytes: &[u8], change: impl Fn(u8) -> u8) -> Vec<u8> {
    let mut changed = bytes.to_vec();
    for function in format_luau::parse(bytes).unwrap().functions() {
        for instruction in function.instructions() {
            let byte = &mut changed[function.code_offset() + 4 * instruction.pc().index()];
            *byte = change(*byte);
        }
    }
    changed
}

pub(crate) fn varint(mut value: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value > 0x7F {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}

pub(crate) const PREPVARARGS: u32 = 65;
pub(crate) const RETURN: u32 = 22 | 1 << 16;

/// A function. Each table starts with its count.
#[derive(Clone)]
pub(crate) struct Raw {
    pub(crate) flags: u8,
    pub(crate) types: Vec<u8>,
    pub(crate) code: Vec<u32>,
    pub(crate) constants: Vec<u8>,
    pub(crate) children: Vec<u8>,
    pub(crate) name: u8,
    pub(crate) lines: Vec<u8>,
    pub(crate) variables: Vec<u8>,
    /// Feedback, cost and whatever follows, from version 11.
    pub(crate) tail: Vec<u8>,
}

impl Default for Raw {
    fn default() -> Self {
        let none = || vec![0];
        Self {
            flags: 0,
            types: Vec::new(),
            code: vec![PREPVARARGS, RETURN],
            constants: none(),
            children: none(),
            name: 0,
            lines: none(),
            variables: none(),
            tail: none(),
        }
    }
}

pub(crate) const LINE_DEFINED: u8 = 7;

impl Raw {
    pub(crate) fn with_constants(constants: &[u8]) -> Self {
        Self { constants: constants.to_vec(), ..Self::default() }
    }

    fn bytes(&self, version: u8) -> Vec<u8> {
        let mut out = vec![2, 0, 0, 1];
        if version >= 4 {
            out.extend([vec![self.flags], varint(self.types.len()), self.types.clone()].concat());
        }
        out.extend(varint(self.code.len()));
        out.extend(self.code.iter().flat_map(|word| word.to_le_bytes()));
        out.extend([&self.constants[..], &self.children].concat());
        out.extend((version >= 2).then_some(LINE_DEFINED));
        out.extend([&[self.name][..], &self.lines, &self.variables].concat());
        out.extend(self.tail.iter().filter(|_| version >= 11));
        if version >= 12 { [varint(out.len()), out].concat() } else { out }
    }

    /// A chunk of this function alone, with the strings `a` and `b`.
    pub(crate) fn chunk(self, version: u8) -> Vec<u8> {
        chunk(version, &["a", "b"], &[self])
    }
}

/// A chunk of types version 3 whose last function is the main one.
pub(crate) fn chunk(version: u8, strings: &[&str], functions: &[Raw]) -> Vec<u8> {
    let mut out = vec![version];
    out.extend((version >= 4).then_some(3));
    out.extend(varint(strings.len()));
    out.extend(strings.iter().flat_map(|s| [&varint(s.len())[..], s.as_bytes()].concat()));
    out.extend((version >= 4).then_some(0));
    out.extend(varint(functions.len()));
    out.extend(functions.iter().flat_map(|function| function.bytes(version)));
    out.extend(varint(functions.len() - 1));
    out
}

/// SplitMix64, so that every run tries the same cases.
pub(crate) struct Random(pub(crate) u64);

impl Random {
    pub(crate) fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let z = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let z = (z ^ z >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        z ^ z >> 31
    }

    pub(crate) fn below(&mut self, end: usize) -> usize {
        (self.next() % end as u64) as usize
    }
}
