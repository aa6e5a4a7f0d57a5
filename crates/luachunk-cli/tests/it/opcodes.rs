//! `opcodes`.

use std::fs;
use std::path::PathBuf;

use crate::support::{corpus, run};

/// Lua 5.1's `control`, with each opcode number turned into `5n + 3`.
fn private(folder: &tempfile::TempDir) -> PathBuf {
    let stock = fs::read(corpus("lua51/control.luac")).unwrap();
    let mut bytes = stock.clone();
    for function in luachunk::parse(&stock).unwrap().functions() {
        for instruction in function.instructions() {
            let (old, pc) = (instruction.opcode().number(), instruction.pc().index());
            bytes[function.code_offset() + 4 * pc] ^= old ^ ((5 * old + 3) % 64);
        }
    }
    let path = folder.path().join("private.luac");
    fs::write(&path, bytes).unwrap();
    path
}

#[test]
fn its_map_gives_the_stock_chunk_back() {
    let folder = tempfile::tempdir().unwrap();
    let (chunk, map, twin) =
        (private(&folder), folder.path().join("map"), corpus("lua51/control.luac"));
    let solved = run(&[&"opcodes", &chunk, &"--like", &twin]);
    assert_eq!(solved.status, 0, "{}", solved.stderr);
    assert!(solved.text().contains("3 = MOVE\n") && solved.text().contains("  # guess\n"));
    for words in ["lines are sure", "paired with stock twins", "--probe lua5.1"] {
        assert!(solved.stderr.contains(words), "{}", solved.stderr);
    }
    fs::write(&map, &solved.stdout).unwrap();
    let stock = run(&[&"convert", &"--stock", &"--opcode-map", &map, &chunk, &"-o", &"-"]);
    assert_eq!(stock.stdout, fs::read(twin).unwrap());
}

#[test]
fn json_rows_give_the_alternatives_and_quiet_gives_no_advice() {
    let folder = tempfile::tempdir().unwrap();
    let solved = run(&[&"opcodes", &"--json", &"-q", &private(&folder)]);
    assert_eq!(solved.stderr, "");
    let rows = solved.rows();
    let row = rows.iter().find(|row| row["number"] == 63).unwrap();
    assert_eq!((row["name"].as_str(), row["sure"].as_bool()), (Some("ADD"), Some(false)));
    assert!(row["alternatives"].as_array().unwrap().contains(&"SUB".into()));
    assert!(row["instructions"].as_u64() > Some(1));
}

#[test]
fn files_without_code_to_explain_get_a_refusal_and_no_map() {
    let refused = run(&[&"opcodes", &corpus("sources")]);
    assert_eq!((refused.status, refused.text()), (1, ""));
    assert!(refused.stderr.contains("no readable chunk"));
    assert_eq!(run(&[&"opcodes"]).status, 2);
}

#[test]
fn the_probe_is_in_the_language_of_its_dialect() {
    let probe = |dialect: &str| run(&[&"opcodes", &"--probe", &dialect]);
    assert!(!probe("5.0").text().contains('%') && probe("lua5.1").text().contains("a % b"));
    assert!(probe("LuaJIT").text().contains("1LL") && !probe("lua51").text().contains("1LL"));
    assert!(probe("luau").text().contains("a // b") && !probe("luau4").text().contains("a // b"));
    assert_eq!(probe("lua6").status, 2);
}
