use std::fs;
use std::path::Path;

use serde_json::json;

use crate::support::{corpus, rejected, run, run_with_input};

#[test]
fn field_samples_give_the_expected_rows() {
    assert_eq!(check_folder(&corpus("field")), (0, 51));
    assert_eq!(check_folder(&rejected()), (1, 7));
}

/// Compares with the folder's `expected.tsv`, and gives the exit status and the number of rows.
fn check_folder(folder: &Path) -> (i32, usize) {
    let scan = run(&[&"scan", &"--json", &folder]);
    let rows = scan.rows();
    let expected = fs::read_to_string(folder.join("expected.tsv")).unwrap();
    let mut lines = expected.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let keys = lines.next().unwrap();
    let mut files = 0;
    for cells in lines {
        let name = format!("/{}", cells[0]);
        let row = rows.iter().find(|row| row["path"].as_str().unwrap().ends_with(&name)).unwrap();
        for (&key, &cell) in keys.iter().zip(&cells).skip(1).filter(|(_, cell)| **cell != "-") {
            match key {
                "message_has" => assert!(row["message"].as_str().unwrap().contains(cell), "{row}"),
                _ => assert_eq!(row[key].to_string().trim_matches('"'), cell, "{key} of {row}"),
            }
        }
        files += 1;
    }
    (scan.status, files)
}

#[test]
fn a_row_gives_the_machine() {
    let bytes = fs::read(corpus("field/probe-53-big-endian.luac")).unwrap();
    let row = &run_with_input(&[&"scan", &"--json", &"-"], &bytes).rows()[0];
    let layout = json!({
        "endian": "big", "int": 4, "size_t": 4, "instruction": 4, "integer": 8, "number": 8,
        "integral": false, "frame_slots": null,
    });
    assert_eq!((&row["path"], &row["size"]), (&json!("-"), &json!(bytes.len())));
    assert_eq!(row["layout"], layout);
}

#[test]
fn a_damaged_row_gives_the_offset() {
    let row = &run(&[&"scan", &"--json", &rejected().join("probe-53-crlf.luac")]).rows()[0];
    assert_eq!(row["error_offset"], 6);
}

#[test]
fn a_chunk_past_the_first_block_is_read_and_its_trailer_counted() {
    // The 11 bytes of the source name become 100,000.
    let probe = fs::read(corpus("field/probe-51-i386.luac")).unwrap();
    let chunk = [&probe[..12], &100_000_u32.to_le_bytes(), &[b'x'; 100_000], &probe[27..]].concat();
    let bytes = [b"#!lua\n", &chunk[..], &vec![0; 3 << 20]].concat();
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, &bytes).unwrap();
    for scan in [
        run(&[&"scan", &"--json", &file.path()]),
        run_with_input(&[&"scan", &"--json", &"-"], &bytes),
    ] {
        let row = &scan.rows()[0];
        assert_eq!(
            json!([row["offset"], row["size"], row["trailing"]]),
            json!([6, chunk.len(), 3 << 20])
        );
    }
    let limited = run(&[&"scan", &"--json", &"--max-size", &"80K", &file.path()]);
    assert!(limited.rows()[0]["message"].as_str().unwrap().contains("limit of 81920 bytes"));
}

#[test]
fn a_private_build_is_read_with_a_format_and_a_map() {
    let mut bytes = fs::read(corpus("field/probe-51.luac")).unwrap();
    bytes[..5].copy_from_slice(b"\x1bGam\x07");
    let folder = tempfile::tempdir().unwrap();
    let map = folder.path().join("game.map");
    let scan = |version: &str, text: &str| {
        fs::write(&map, text).unwrap();
        run_with_input(
            &[
                &"scan",
                &"--json",
                &"--format=LUA",
                &"--format-version",
                &version,
                &"--opcode-map",
                &map,
                &"-",
            ],
            &bytes,
        )
    };
    assert_eq!(scan("5.1", "0 = MOVE\n* = stock").rows()[0]["variant"], "custom");
    for (failed, words) in [
        (scan("5.1", "\n0 = MVOE"), "game.map: line 2: `MVOE`"),
        (scan("5.9", "* = stock"), "it has 5.0, 5.1"),
    ] {
        assert_eq!((failed.status, failed.text()), (2, ""));
        assert!(failed.stderr.contains(words), "{}", failed.stderr);
    }
    let roblox = corpus("field/probe-luau6-roblox.luac");
    assert_eq!(
        run(&[&"scan", &"--json", &"--opcode-multiplier=227", &roblox]).rows()[0]["variant"],
        "custom"
    );
    assert_eq!(run(&[&"scan", &"--opcode-multiplier=2", &roblox]).status, 2);
}
