//! What all commands that take many paths share.

use std::fs::{self, File};
use std::io::Read;

use crate::support::{corpus, luachunk, rejected, run, with_changed_word};

#[test]
fn the_order_does_not_depend_on_the_threads() {
    let scan = |jobs| run(&[&"scan", &"--json", &"--jobs", &jobs, &corpus("")]);
    let (one, many) = (scan("1"), scan("7"));
    assert_eq!((one.status, one.text()), (many.status, many.text()));
    let rows = one.rows();
    let paths = rows.iter().map(|row| std::path::Path::new(row["path"].as_str().unwrap()));
    assert!(rows.len() > 1000 && paths.is_sorted());
}

#[test]
fn one_bad_file_stops_nothing_and_sets_the_status() {
    let (good, bad) = (corpus("field/probe-54.luac"), rejected().join("probe-51-truncated.luac"));
    let scan = run(&[&"scan", &"--json", &"no such file", &bad, &good]);
    let statuses: Vec<_> = scan.rows().iter().map(|row| row["status"].clone()).collect();
    assert_eq!(
        (scan.status, statuses),
        (2, vec!["unreadable".into(), "damaged".into(), "ok".into()])
    );
    for words in ["3 files", "files/s", "B/s", "1 ok (lua 5.4: 1)", "1 damaged", "1 unreadable"] {
        assert!(scan.stderr.contains(words), "{}", scan.stderr);
    }
    let strings = run(&[&"strings", &"--quiet", &bad, &good]);
    assert_eq!((strings.status, strings.stderr.lines().count()), (1, 1));
    assert!(strings.stderr.contains("truncated") && strings.text().contains("uname -a"));
}

#[test]
fn a_large_file_that_is_no_chunk_is_not_loaded() {
    let file = tempfile::NamedTempFile::new().unwrap();
    File::set_len(file.as_file(), 1 << 30).unwrap();
    let scan = run(&[&"scan", &file.path()]);
    assert!(
        scan.text().contains("not-bytecode") && scan.stderr.contains(" 65.5 kB read"),
        "{scan:?}"
    );
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child =
        luachunk(&[&"strings", &"--json", &corpus("lua54"), &corpus("lua53")]).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn a_closed_pipe_does_not_hide_what_was_printed() {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, with_changed_word("field/probe-51.luac", "LOADK", |word| word | !0 << 14))
        .unwrap();
    let mut verify = luachunk(&[&"verify", &file.path()]);
    let mut child = verify.args(vec![corpus("lua54"); 100]).spawn().unwrap();
    let mut start = [0; 25];
    child.stdout.take().unwrap().read_exact(&mut start).unwrap();
    assert!(start.ends_with(b"unsound"), "{}", start.escape_ascii());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &b""[..]));
}

#[test]
fn a_usage_error_cannot_steer_the_terminal() {
    for argument in ["--\x1b]0;x\x07\x1b[2J", "--jobs=\x1b[2J\u{9b}", "--format=\r\u{202e}"] {
        let mut command = luachunk(&[&"scan", &argument, &"x"]);
        let output = command.env("CLICOLOR_FORCE", "1").output().unwrap();
        let is_harmless = |byte: &u8| matches!(byte, b'\n' | b' '..=b'~');
        assert_eq!(output.status.code(), Some(2));
        assert!(output.stderr.starts_with(b"error") && output.stderr.iter().all(is_harmless));
    }
}

#[test]
fn the_table_leaves_out_ordinary_files_inside_folders() {
    let folder = tempfile::tempdir().unwrap();
    let notes = folder.path().join("notes.txt");
    fs::copy(corpus("field/probe-51.luac"), folder.path().join("chunk")).unwrap();
    fs::write(&notes, "words").unwrap();
    for command in ["scan", "verify"] {
        let table = run(&[&command, &folder.path()]);
        assert!(table.text().contains("chunk") && !table.text().contains("notes"), "{table:?}");
        assert!(table.stderr.contains("1 not-bytecode") && table.stderr.contains(" kB read"));
        assert!(run(&[&command, &"--all", &folder.path()]).text().contains("notes"));
        assert!(run(&[&command, &notes]).text().contains("notes"));
        assert_eq!(run(&[&command, &"--json", &folder.path()]).rows().len(), 2);
    }
}

#[test]
fn each_command_has_examples_and_completions() {
    let script = run(&[&"completions", &"bash"]);
    let commands = "scan verify strings imports calls carve list dump cfg strip convert";
    for command in commands.split(' ') {
        assert!(
            run(&[&command, &"--help"]).text().contains(&format!("  luachunk {command} ")),
            "{command}"
        );
        assert!(script.text().contains(&format!("luachunk,{command})")), "{command}");
    }
}

#[cfg(target_os = "linux")]
mod special_files {
    use std::ffi::OsStr;
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::fs::symlink;

    use serde_json::json;

    use super::*;

    #[test]
    fn links_and_pipes_in_a_folder_neither_loop_nor_block() {
        let folder = tempfile::tempdir().unwrap();
        let inside = |name| folder.path().join(name);
        fs::copy(corpus("field/probe-51.luac"), inside("chunk")).unwrap();
        symlink(folder.path(), inside("loop")).unwrap();
        symlink("chunk", inside("link")).unwrap();
        symlink("itself", inside("itself")).unwrap();
        rustix::fs::mkfifoat(rustix::fs::CWD, inside("pipe"), rustix::fs::Mode::RWXU).unwrap();

        let scan = run(&[&"scan", &"--json", &folder.path()]);
        assert_eq!((scan.status, scan.rows().len()), (0, 1));
        assert!(scan.stderr.contains("4 skipped"));
        let followed = run(&[&"scan", &"--json", &"--follow-links", &folder.path()]);
        assert_eq!((followed.status, followed.rows().len()), (0, 2));

        let named = run(&[&"scan", &"--json", &inside("link"), &"/dev/zero", &inside("loop")]);
        let statuses: Vec<_> = named.rows().iter().map(|row| row["status"].clone()).collect();
        assert_eq!(statuses, ["ok", "not-bytecode", "ok"]);
    }

    #[test]
    fn a_named_pipe_waits_for_its_writer() {
        let folder = tempfile::tempdir().unwrap();
        let pipe = folder.path().join("pipe");
        rustix::fs::mkfifoat(rustix::fs::CWD, &pipe, rustix::fs::Mode::RWXU).unwrap();
        for command in ["scan", "carve", "list"] {
            let mut child = luachunk(&[&command, &pipe]).spawn().unwrap();
            std::thread::sleep(std::time::Duration::from_millis(200));
            assert!(child.try_wait().unwrap().is_none(), "{command} did not wait");
            fs::write(&pipe, fs::read(corpus("field/probe-51.luac")).unwrap()).unwrap();
            let output = child.wait_with_output().unwrap();
            let text = String::from_utf8(output.stdout).unwrap();
            assert!(text.contains("lua 5.1") || text.contains("GETGLOBAL"), "{text}");
        }
    }

    #[test]
    fn a_file_that_is_shorter_than_its_size_is_read_to_its_end() {
        // Like a file that shrinks, each one under /sys claims more bytes than it gives.
        let path = std::path::Path::new("/sys/devices/system/cpu/online");
        if path.exists() {
            assert!(run(&[&"scan", &path]).text().contains("plain text"));
        }
    }

    #[test]
    fn a_hostile_file_name_is_escaped_and_not_lost() {
        let folder = tempfile::tempdir().unwrap();
        for name in [&b"a\x1b[2J\n\xC2\x9B\xE2\x80\xAE"[..], b"b\xFF"] {
            fs::write(folder.path().join(OsStr::from_bytes(name)), "").unwrap();
        }
        let scan = |flag| {
            luachunk(&[&"scan", &"--all", &flag, &"."])
                .current_dir(&folder)
                .output()
                .unwrap()
                .stdout
        };
        let (table, lines) =
            (String::from_utf8(scan("-q")).unwrap(), String::from_utf8(scan("--json")).unwrap());
        assert!(
            table.contains(r"./a\x1b[2J\n\u{9b}\u{202e}:") && table.contains(r"./b\xff:"),
            "{table}"
        );
        assert!(lines.is_ascii());
        let paths = lines
            .lines()
            .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap()["path"].take());
        assert!(paths.eq([json!("./a\x1b[2J\n\u{9B}\u{202E}"), json!({"bytes": "2e2f62ff"})]));
    }
}
