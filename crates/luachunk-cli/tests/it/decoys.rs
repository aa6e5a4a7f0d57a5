//! A chunk whose start reads as a shorter one is not taken for that while the rest is unread.

use std::ffi::OsStr;
use std::fs;

use serde_json::{Value, json};

use crate::support::{corpus, run, run_with_input};

/// More than any first look at a file or at a candidate takes in.
const LONG: usize = 400_000;

/// Stock Lua 5.1 with a long string. Before the code eLua skips three zeros, and then takes the
/// nil constants for the empty tables that end a chunk.
fn starting_as_elua(words: [u32; 3]) -> Vec<u8> {
    let header = b"\x1bLuaQ\0\x01\x04\x04\x04\x08\0";
    let head = [&[1, 0, 0, 0, 0][..], &[0; 8], &[0, 0, 2, 2], &[3, 0, 0, 0]].concat();
    let code = words.map(u32::to_le_bytes).concat();
    let size = (LONG as u32 + 1).to_le_bytes();
    let constants = [&[41, 0, 0, 0][..], &[0; 40], &[4], &size, &vec![b'x'; LONG], &[0]].concat();
    [&header[..], &head, &code, &constants, &[0; 16]].concat()
}

/// The offset and size of each chunk that a command finds, in a file and in a pipe.
fn spans(command: &[&str], bytes: &[u8]) -> Value {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    let words: Vec<&dyn AsRef<OsStr>> =
        command.iter().chain(&["--json"]).map(|word| word as _).collect();
    let [of_file, of_pipe] = [
        run(&[&words[..], &[&file.path()]].concat()),
        run_with_input(&[&words[..], &[&"-"]].concat(), bytes),
    ]
    .map(|run| run.rows().iter().map(|row| json!([row["offset"], row["size"]])).collect::<Value>());
    assert_eq!(of_file, of_pipe);
    of_file
}

#[test]
fn a_vendors_reading_of_the_start_hides_no_stock_chunk() {
    const RETURN: u32 = 0x0080_001E;
    // In the first, the shifted words are a program too. In the second they are none.
    for words in [[30 << 24, 0x8000, RETURN], [0, 0, RETURN]] {
        let chunk = starting_as_elua(words);
        let start = luachunk::parse(&chunk[..LONG / 2]).unwrap();
        assert!(start.bytes().len() < 100);
        assert_eq!(spans(&["scan"], &chunk), json!([[0, chunk.len()]]));
        for offset in [0, 1000] {
            let image = [&vec![0xFF; offset], &chunk[..], &[0xFF; 9]].concat();
            assert_eq!(spans(&["carve"], &image), json!([[offset, chunk.len()]]));
            let sizes = luachunk::carve(&image).map(|chunk| chunk.bytes().len());
            assert_eq!(sizes.collect::<Vec<_>>(), [chunk.len()]);
        }
    }
}

#[test]
fn a_changed_signature_that_passes_for_a_chunk_hides_no_long_one() {
    let signature = b"\x02\x02\x07\0\0\0\0\0\0\0\0";
    // From the version on: a source name of 2^19 bytes, and a function that returns.
    let function = b"\x0c\x02\0\x01\0\0\0\x01\0\x4b\0\x01\0\0";
    let chunk = [signature, &b"\x02\x08\x80\x80\x20"[..], &[b'x'; 1 << 19], function].concat();
    let named = luachunk::Options::new().with_format(luachunk::Format::LuaJit);
    assert_eq!(named.parse(&chunk[..LONG]).unwrap().word_count(), 0);
    assert_eq!(spans(&["scan", "--format", "luajit"], &chunk), json!([[0, chunk.len()]]));
}

#[test]
fn the_chunk_after_a_first_line_hides_no_long_one_that_starts_inside_it() {
    // The line ends, and a chunk of Lua 5.4 lies, within the source name of one of Lua 5.1.
    let [outer, inner] =
        ["51-i386", "54"].map(|it| fs::read(corpus(&format!("field/probe-{it}.luac"))).unwrap());
    let name = [b"\n", &inner[..], &vec![b'x'; LONG]].concat();
    let bytes =
        [b"#", &outer[..12], &(name.len() as u32).to_le_bytes(), &name, &outer[27..]].concat();
    assert_eq!(luachunk::parse(&bytes[..LONG]).unwrap().bytes(), inner);
    assert_eq!(spans(&["scan"], &bytes), json!([[1, bytes.len() - 1]]));
}
