//! What reading and writing files must not lose.

use std::fs::{self, File, Permissions};
use std::io::{Read, Seek};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::Path;
use std::process::{Command, Output};

use crate::support::{corpus, luachunk, run};

const FULL: &str = "lua54/control.luac";

fn read(name: &str) -> Vec<u8> {
    fs::read(corpus(name)).unwrap()
}

fn stripped() -> Vec<u8> {
    read("lua54/control-stripped.luac")
}

/// Runs a line of shell in `folder`, with the command as `$0` and a chunk as `$1`.
fn shell(folder: &Path, line: &str) -> Output {
    let mut shell = Command::new("sh");
    shell.args(["-c", line, env!("CARGO_BIN_EXE_luachunk")]).arg(corpus(FULL));
    shell.current_dir(folder).output().unwrap()
}

#[test]
fn an_open_descriptor_is_appended_to() {
    let folder = tempfile::tempdir().unwrap();
    for target in ["/dev/stdout >>log", "/dev/stderr 2>>log", "/dev/fd/5 5>>log"] {
        fs::write(folder.path().join("log"), "before").unwrap();
        assert!(shell(folder.path(), &format!(r#""$0" strip "$1" -o {target}"#)).status.success());
        assert_eq!(
            fs::read(folder.path().join("log")).unwrap(),
            [b"before", &*stripped()].concat()
        );
    }
}

#[test]
fn a_file_without_a_name_gets_the_output() {
    let (mut file, mut written) = (tempfile::tempfile().unwrap(), Vec::new());
    let mut strip = luachunk(&[&"strip", &corpus(FULL), &"-o", &"/dev/stdout"]);
    assert!(strip.stdout(file.try_clone().unwrap()).status().unwrap().success());
    file.rewind().and_then(|()| file.read_to_end(&mut written)).unwrap();
    assert_eq!(written, stripped());
}

#[test]
fn a_read_only_file_is_not_replaced() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("kept");
    fs::write(&path, "mine").unwrap();
    fs::set_permissions(&path, Permissions::from_mode(0o444)).unwrap();
    // The superuser may write anything, unless it gives up that right.
    let is_root = fs::metadata(&path).unwrap().uid() == 0;
    let plain = if is_root { "setpriv --bounding-set=-dac_override" } else { "" };
    let output = shell(folder.path(), &format!(r#"{plain} "$0" strip "$1" -o kept"#));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write"), "{output:?}");
    assert_eq!((output.status.code(), fs::read(&path).unwrap()), (Some(2), b"mine".into()));
}

#[test]
fn hard_links_stay_one_file_and_survive_a_full_disk() {
    let folder = tempfile::tempdir().unwrap();
    let [one, other] = ["one", "other"].map(|name| folder.path().join(name));
    fs::write(&one, "mine").unwrap();
    fs::hard_link(&one, &other).unwrap();
    let full = shell(folder.path(), r#"trap '' XFSZ; ulimit -f 1; "$0" convert "$1" -o one"#);
    assert_eq!((full.status.code(), fs::read(&other).unwrap()), (Some(2), b"mine".into()));

    assert_eq!(run(&[&"convert", &corpus(FULL), &"-o", &one]).status, 0);
    assert_eq!(fs::read(&other).unwrap(), read(FULL));
    assert_eq!(run(&[&"strip", &one, &"-o", &one]).status, 0);
    assert_eq!(fs::read(&other).unwrap(), stripped());
}

#[test]
fn half_a_carved_chunk_never_has_its_name() {
    // The limit's signal kills the process in the middle of the write.
    let folder = tempfile::tempdir().unwrap();
    let killed = shell(folder.path(), r#"ulimit -c 0; ulimit -f 1; "$0" carve -o out "$1""#);
    let names = fs::read_dir(folder.path().join("out")).unwrap().map(|it| it.unwrap().path());
    assert!(!killed.status.success());
    assert_eq!(names.filter(|path| path.extension().is_some()).count(), 0);
}

#[test]
fn a_long_tail_is_not_loaded() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("long");
    fs::write(&path, read(FULL)).unwrap();
    File::options().write(true).open(&path).unwrap().set_len(3 << 30).unwrap();
    for command in ["list", "cfg", "dump"] {
        let output = shell(folder.path(), &format!(r#"ulimit -v 500000; "$0" {command} long"#));
        assert!(output.status.success(), "{command}: {output:?}");
    }
    assert_eq!(run(&[&"dump", &path]).rows()[0]["trailing"], (3 << 30) - read(FULL).len() as u64);
}
