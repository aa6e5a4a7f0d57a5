//! `strip` and `convert`.

use std::fs;
use std::path::Path;

use crate::support::{corpus, run, run_with_input};

fn read(name: &str) -> Vec<u8> {
    fs::read(corpus(name)).unwrap()
}

/// The output of `convert OPTIONS - -o -`.
fn convert(options: &str, input: &[u8]) -> Result<Vec<u8>, (i32, String)> {
    let words: Vec<_> = options.split_whitespace().collect();
    let mut arguments: Vec<&dyn AsRef<std::ffi::OsStr>> = vec![&"convert", &"-", &"-o", &"-"];
    arguments.extend(words.iter().map(|word| word as &dyn AsRef<_>));
    let run = run_with_input(&arguments, input);
    assert_eq!(run.status == 0, run.stderr.is_empty(), "{}", run.stderr);
    assert_eq!(run.status != 0, run.stdout.is_empty());
    if run.status == 0 { Ok(run.stdout) } else { Err((run.status, run.stderr)) }
}

fn names_in(folder: &Path) -> Vec<String> {
    let name = |entry: std::io::Result<fs::DirEntry>| entry.unwrap().file_name().into_string();
    let mut names: Vec<_> = fs::read_dir(folder).unwrap().flat_map(name).collect();
    names.sort();
    names
}

#[test]
fn no_option_keeps_every_byte() {
    for name in
        ["53-bom-shebang", "54-shebang", "jit21-trailing", "51-tplink", "luau6-roblox-trailer"]
    {
        let input = read(&format!("field/probe-{name}.luac"));
        assert_eq!(convert("", &input), Ok(input), "{name}");
    }
}

#[test]
fn each_option_gives_what_that_machines_compiler_does() {
    for (options, from, to) in [
        ("--size-t 4", "51", "51-i386"),
        ("--endian big --size-t 4", "53", "53-big-endian"),
        ("--endian big --size-t 4", "55", "55-big-endian"),
        ("--endian little --size-t 8", "52-big-endian", "52"),
        ("--instruction 4 --size-t 4", "50", "50-i386"),
        ("--integer 4 --number 4 --round", "54", "54-int32-float32"),
        ("--stock", "53-xlua", "53"),
        ("--stock --endian little", "luau6-roblox", "luau6"),
    ] {
        let [from, to] = [from, to].map(|name| read(&format!("field/probe-{name}.luac")));
        assert!(convert(options, &from) == Ok(to), "{options}");
    }
    let stripped = convert("--strip", &read("luajit/control.luac"));
    assert_eq!(stripped, Ok(read("luajit/control-stripped.luac")));
    let header = &convert("--int 2 --number 4 --number-type integral", &read("lua51/empty.luac"));
    assert_eq!(header.as_ref().unwrap()[6..12], [1, 2, 8, 4, 4, 1]);
}

#[test]
fn stripping_keeps_a_first_line_and_a_trailer() {
    let wrap = |name| [&b"#!/bin/lua\n"[..], &read(name), b"tail"].concat();
    let run = run_with_input(&[&"strip", &"-", &"-o", &"-"], &wrap("lua55/control.luac"));
    assert_eq!(run.stdout, wrap("lua55/control-stripped.luac"));
}

#[test]
fn stock_undoes_a_changed_signature() {
    let stock = read("lua51/control.luac");
    let changed = [b"\x1bFS", &stock[4..]].concat();
    assert_eq!(convert("--format lua", &changed), Ok(changed.clone()));
    assert_eq!(convert("--format lua --stock", &changed), Ok(stock));
}

#[test]
fn refusals_say_why() {
    for (options, name, status, reason) in [
        ("--integer 4", "lua54/integers.luac", 1, "does not fit the target's 4-byte integers"),
        ("--number 4", "lua54/constants.luac", 1, "4-byte floats; --round takes the nearest"),
        ("--number 2", "lua54/empty.luac", 1, "a float of 2 bytes"),
        ("--size-t 4", "luajit/control.luac", 1, "LuaJIT bytecode has no widths"),
        ("--endian big", "luau6/control.luac", 1, "always little-endian"),
        ("", "sources/control.lua", 1, "text"),
        ("--size-t 3", "lua51/empty.luac", 2, "possible values: 2, 4, 8"),
    ] {
        let (found, message) = convert(options, &read(name)).unwrap_err();
        assert!(found == status && message.contains(reason), "{options}: {found} {message}");
    }
}

#[test]
fn a_file_is_replaced_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.luac");
    fs::write(&path, read("lua54/integers.luac")).unwrap();

    assert_eq!(run(&[&"convert", &"--integer", &"4", &path, &"-o", &path]).status, 1);
    assert_eq!(fs::read(&path).unwrap(), read("lua54/integers.luac"));
    for impossible in [folder.path().join("missing/b.luac"), folder.path().into()] {
        let failed = run(&[&"strip", &path, &"-o", &impossible]);
        assert!(failed.status == 2 && failed.stderr.contains("cannot write"), "{failed:?}");
    }

    assert_eq!(run(&[&"strip", &path, &"-o", &path]).status, 0);
    assert_eq!(fs::read(&path).unwrap(), read("lua54/integers-stripped.luac"));
    assert_eq!(names_in(folder.path()), ["a.luac"]);
}

#[cfg(unix)]
#[test]
fn permissions_and_links_survive() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [path, link, new] = ["a", "link", "new"].map(|name| folder.path().join(name));
    let mode = |path| fs::metadata(path).unwrap().permissions().mode() & 0o7777;
    fs::write(&path, read("lua51/control.luac")).unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o577)).unwrap();
    symlink("a", &link).unwrap();

    assert_eq!(run(&[&"strip", &link, &"-o", &link]).status, 0);
    assert!(link.is_symlink());
    assert_eq!(
        (fs::read(&path).unwrap(), mode(&path)),
        (read("lua51/control-stripped.luac"), 0o577)
    );

    fs::set_permissions(&path, fs::Permissions::from_mode(0o700)).unwrap();
    assert_eq!(run(&[&"convert", &path, &"-o", &new]).status, 0);
    assert_eq!(mode(&new), 0o700);
}
