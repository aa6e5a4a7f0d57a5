//! The committed chunks, and chunks put together by the grammar in lj_bcdump.h.

use std::fs;
use std::path::{Path, PathBuf};

pub(crate) const RET0: u32 = 0x0001_004B;

pub(crate) fn corpora() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpora")
}

pub(crate) fn chunks() -> Vec<(PathBuf, Vec<u8>)> {
    let folders = ["luajit", "luajit-i386", "luajit-ppc"];
    let files = folders.iter().flat_map(|folder| fs::read_dir(corpora().join(folder)).unwrap());
    let chunks: Vec<_> = (files.map(|file| file.unwrap().path()))
        .filter(|path| path.extension().is_some_and(|extension| extension == "luac"))
        .map(|path| (path.clone(), fs::read(path).unwrap()))
        .collect();
    assert!(chunks.len() > 20);
    chunks
}

pub(crate) fn leb(mut value: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
    bytes
}

/// A little-endian function of a chunk that is not stripped.
#[derive(Clone)]
pub(crate) struct Proto {
    pub(crate) code: Vec<u32>,
    pub(crate) upvalues: Vec<u16>,
    pub(crate) objects: Vec<Vec<u8>>,
    pub(crate) numbers: Vec<Vec<u8>>,
    pub(crate) first_line: u32,
    pub(crate) line_span: u32,
    pub(crate) debug: Vec<u8>,
}

impl Proto {
    pub(crate) fn new() -> Self {
        Self {
            code: vec![RET0],
            upvalues: vec![],
            objects: vec![],
            numbers: vec![],
            first_line: 0,
            line_span: 0,
            debug: vec![],
        }
    }

    pub(crate) fn with_children(count: usize) -> Self {
        Self { objects: vec![vec![0]; count], ..Self::new() }
    }

    fn bytes(&self) -> Vec<u8> {
        let mut body = vec![0, 0, 8, self.upvalues.len() as u8];
        for count in [self.objects.len(), self.numbers.len(), self.code.len(), self.debug.len()] {
            body.extend(leb(count as u64));
        }
        if !self.debug.is_empty() {
            body.extend([leb(self.first_line.into()), leb(self.line_span.into())].concat());
        }
        body.extend(self.code.iter().flat_map(|word| word.to_le_bytes()));
        body.extend(self.upvalues.iter().flat_map(|upvalue| upvalue.to_le_bytes()));
        body.extend([self.objects.concat(), self.numbers.concat(), self.debug.clone()].concat());
        [leb(body.len() as u64), body].concat()
    }
}

/// Version 2 with two-slot frames, named `=t`.
pub(crate) const HEADER: &[u8] = b"\x1bLJ\x02\x08\x02=t";

pub(crate) fn dump(functions: &[Proto]) -> Vec<u8> {
    HEADER.iter().copied().chain(functions.iter().flat_map(Proto::bytes)).chain([0]).collect()
}
