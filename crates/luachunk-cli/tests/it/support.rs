use std::ffi::OsStr;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

/// A path under `corpora/`.
pub(crate) fn corpus(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpora").join(path)
}

/// The folder of damaged and unsupported samples.
pub(crate) fn rejected() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/rejected")
}

pub(crate) fn luachunk(arguments: &[&dyn AsRef<OsStr>]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_luachunk"));
    command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

#[derive(Debug)]
pub(crate) struct Run {
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

pub(crate) fn run(arguments: &[&dyn AsRef<OsStr>]) -> Run {
    run_with_input(arguments, &[])
}

pub(crate) fn run_with_input(arguments: &[&dyn AsRef<OsStr>], input: &[u8]) -> Run {
    let mut child = luachunk(arguments).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The command may stop reading once it has its verdict.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let stderr = String::from_utf8(output.stderr).unwrap();
    Run { status: output.status.code().unwrap(), stdout: output.stdout, stderr }
}

impl Run {
    pub(crate) fn text(&self) -> &str {
        std::str::from_utf8(&self.stdout).unwrap()
    }

    /// The JSON Lines on standard output.
    pub(crate) fn rows(&self) -> Vec<Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// A Luau chunk with one function, whose `uses` constants are all the same string.
pub(crate) fn luau_with_string(string: &[u8], uses: usize) -> Vec<u8> {
    fn varint(value: usize) -> Vec<u8> {
        match value {
            ..0x80 => vec![value as u8],
            _ => [vec![value as u8 | 0x80], varint(value >> 7)].concat(),
        }
    }
    let strings = [&[6, 3, 1], &varint(string.len())[..], string, &[0]].concat();
    // LOADK R0 K0, RETURN R0 1
    let code = [1, 1, 0, 0, 0, 0, 0, 2, 5, 0, 0, 0, 22, 0, 2, 0];
    [strings, code.to_vec(), varint(uses), [3, 1].repeat(uses), vec![0; 6]].concat()
}

/// The chunk at `path` under `corpora/`, in which `change` has replaced the first word of the main
/// function with this opcode. The chunk must be little-endian.
pub(crate) fn with_changed_word(path: &str, opcode: &str, change: fn(u32) -> u32) -> Vec<u8> {
    let mut bytes = std::fs::read(corpus(path)).unwrap();
    let chunk = luachunk::parse(&bytes).unwrap();
    let main = chunk.main();
    let found = main.instructions().find(|it| it.opcode().name() == Some(opcode)).unwrap();
    let (at, word) = (main.code_offset() + 4 * found.pc().index(), change(found.word()));
    bytes[at..at + 4].copy_from_slice(&word.to_le_bytes());
    bytes
}
