//! What all commands that take many paths share.

use std::fs::{self, File};
use std::io::Read;

use crate::support::{corpus, luachunk, rejected, run};

#[test]
fn the_order_does_not_depend_on_the_threads() {
    let scan = |jobs| run(&[&"scan", &"--json", &"--jobs", &jobs, &corpus("")]);
    let (one, many) = (scan("1"), scan("7"));
    assert_eq!((one.status, one.text()), (0, many.text()));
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
    for words in ["3 files", "files/s", "MB/s", "1 ok (lua 5.4: 1)", "1 damaged", "1 unreadable"] {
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
        scan.text().contains("not-bytecode") && scan.stderr.contains(" 0.1 MB read"),
        "{scan:?}"
    );
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = luachunk(&[&"strings", &"--json", &corpus("")]).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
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
        rustix::fs::mkfifoat(rustix::fs::CWD, inside("pipe"), rustix::fs::Mode::RWXU).unwrap();

        let scan = run(&[&"scan", &"--json", &folder.path()]);
        assert_eq!((scan.status, scan.rows().len()), (0, 1));
        assert!(scan.stderr.contains("3 skipped"));
        let followed = run(&[&"scan", &"--json", &"--follow-links", &folder.path()]);
        assert_eq!((followed.status, followed.rows().len()), (0, 2));

        let named = run(&[
            &"scan",
            &"--json",
            &inside("link"),
            &inside("pipe"),
            &"/dev/zero",
            &inside("loop"),
        ]);
        let statuses: Vec<_> = named.rows().iter().map(|row| row["status"].clone()).collect();
        assert_eq!(statuses, ["ok", "not-bytecode", "not-bytecode", "ok"]);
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
        let scan =
            |flag| luachunk(&[&"scan", &flag, &"."]).current_dir(&folder).output().unwrap().stdout;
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
