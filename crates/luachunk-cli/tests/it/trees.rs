//! `strip` and `convert` on folders.

use std::fs;
use std::path::Path;

use crate::support::{corpus, rejected, run};

fn put(path: &Path, sample: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, fs::read(corpus(sample)).unwrap()).unwrap();
}

fn is(path: &Path, sample: &str) -> bool {
    fs::read(path).unwrap() == fs::read(corpus(sample)).unwrap()
}

/// Every file below `folder`, hidden ones too.
fn files(folder: &Path) -> Vec<String> {
    let rows = run(&[&"scan", &"--json", &folder]).rows();
    let start = folder.as_os_str().len() + 1;
    rows.iter().map(|row| row["path"].as_str().unwrap()[start..].replace('\\', "/")).collect()
}

#[test]
fn the_chunks_of_a_folder_are_mirrored_and_a_bad_one_stops_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let [input, out] = ["in", "out"].map(|name| folder.path().join(name));
    put(&input.join("a/b/init.lua"), "lua54/control.luac");
    put(&input.join("z"), "luajit/control.luac");
    put(&input.join("source.lua"), "sources/control.lua");
    fs::copy(rejected().join("probe-51-truncated.luac"), input.join("cut")).unwrap();

    let strip = run(&[&"strip", &"--json", &input, &"-o", &out]);
    assert_eq!((strip.status, strip.rows().len()), (1, 2));
    assert!(strip.stderr.contains("truncated") && strip.stderr.contains("2 written"));
    assert_eq!(files(&out), ["a/b/init.lua", "z"]);
    assert!(is(&out.join("a/b/init.lua"), "lua54/control-stripped.luac"));

    run(&[&"convert", &input, &"-o", &out]);
    assert!(is(&out.join("z"), "luajit/control.luac"));

    let several = folder.path().join("several");
    assert_eq!(run(&[&"strip", &input.join("a"), &input.join("z"), &"-o", &several]).status, 0);
    assert_eq!(files(&several), ["a/b/init.lua", "z"]);
}

#[test]
fn no_input_is_written_over() {
    let folder = tempfile::tempdir().unwrap();
    let input = folder.path().join("in");
    let names = ["a", "in/a", "sub/a"];
    names.iter().for_each(|name| put(&input.join(name), "lua54/control.luac"));
    for out in [input.join("."), input.join("sub"), folder.path().into()] {
        let strip = run(&[&"strip", &input, &"-o", &out]);
        assert!(strip.status == 2 && strip.stderr.contains("input"), "{strip:?}");
        assert!(names.iter().all(|name| is(&input.join(name), "lua54/control.luac")));
    }
}

#[test]
fn an_output_inside_the_input_is_not_read() {
    let folder = tempfile::tempdir().unwrap();
    put(&folder.path().join("a"), "lua54/control.luac");
    for _ in 0..2 {
        assert_eq!(run(&[&"strip", &folder.path(), &"-o", &folder.path().join("out")]).status, 0);
        assert_eq!(files(folder.path()), ["a", "out/a"]);
    }
}

#[test]
fn two_files_for_one_place_are_an_error() {
    let out = tempfile::tempdir().unwrap();
    let [one, other] = ["lua53/control.luac", "lua54/control.luac"].map(corpus);
    let strip = run(&[&"strip", &one, &other, &"-o", &out.path()]);
    assert!(strip.status == 2 && strip.stderr.contains("another file"), "{strip:?}");
}

#[test]
fn an_archive_becomes_a_folder_that_no_name_leads_out_of() {
    let folder = tempfile::tempdir().unwrap();
    let (archive, out) = (folder.path().join("game.car"), folder.path().join("deep/er/out/"));
    let mut bytes = fs::read(corpus("wild/solar2d.car")).unwrap();
    bytes[0x1C..0x23].copy_from_slice(b"../../a");
    bytes[0x30..0x37].copy_from_slice(b"/..\\b.c");
    fs::write(&archive, &bytes).unwrap();

    assert_eq!(run(&[&"convert", &"-z", &archive, &"-o", &out]).status, 0);
    assert_eq!(run(&[&"carve", &"-z", &archive, &"-o", &out]).status, 0);
    let inside = ["__/__/a.luac", "__/b.c.luac", "a-0x00000000.luac", "b.c-0x00000000.luac"];
    assert_eq!(files(folder.path())[..4], inside.map(|name| format!("deep/er/out/{name}")));
    assert_eq!(files(folder.path())[4..], ["game.car"]);

    assert_eq!(run(&[&"strip", &"--member", &"../../a", &archive, &"-o", &archive]).status, 2);
    assert_eq!(fs::read(&archive).unwrap(), bytes);
}
