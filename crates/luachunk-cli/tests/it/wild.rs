//! Protected chunks, vendors' formats, wrappers and encrypted files.

use std::ffi::OsStr;
use std::fs;

use serde_json::{Value, json};

use crate::support::{Run, corpus, run, run_with_input, with_changed_word};

/// Runs `words` on a sample.
fn on(sample: &str, words: &str) -> Run {
    let (path, words) = (corpus("wild").join(sample), words.split_whitespace().collect::<Vec<_>>());
    let mut arguments: Vec<&dyn AsRef<OsStr>> = words.iter().map(|it| it as _).collect();
    arguments.push(&path);
    run(&arguments)
}

#[test]
fn every_sample_gives_the_expected_rows() {
    let expected = fs::read_to_string(corpus("wild/expected.tsv")).unwrap();
    let mut wrong = Vec::new();
    for line in expected.lines().skip(1) {
        let cells: [&str; 6] = line.split('\t').collect::<Vec<_>>().try_into().unwrap();
        let [file, options, count, variant, anomalies, command] = cells;
        let options = if options == "-" { "" } else { options };
        let scan = on(file, &format!("scan --json {options}"));
        let calls = on(file, &format!("calls --json --name os.execute {options}")).rows();
        let chunks: Vec<_> = scan.rows().into_iter().filter(|row| row["status"] == "ok").collect();
        let holds = |row: &Value| {
            let is_odd = row["anomalies"].as_array().is_some_and(|list| !list.is_empty());
            let runs = |call: &Value| call["member"] == row["member"] && call["args"][0] == command;
            (variant == "-" || row["variant"] == variant)
                && (anomalies == "-" || is_odd == (anomalies == "yes"))
                && row.get("member").is_some() == options.contains("--unpack")
                && calls.iter().any(runs)
        };
        if !(scan.status == 0 && chunks.len().to_string() == count && chunks.iter().all(holds)) {
            wrong.push(file);
        }
    }
    assert!(expected.lines().count() > 25 && wrong.is_empty(), "{wrong:?}");
}

#[test]
fn anomalies_show_in_rows_tables_and_the_summary() {
    let sample = "protected-53-undefined-tag.luac";
    let anomalies = on(sample, "scan --json").rows()[0]["anomalies"].take();
    let (kind, offset) = (&anomalies[0]["kind"], anomalies[0]["offset"].as_u64().unwrap());
    let tag = fs::read(corpus("wild").join(sample)).unwrap()[offset as usize];
    assert!(kind == "undefined-tag" && ![0, 1, 3, 4, 19, 20].contains(&tag));
    assert!(anomalies[0]["message"].is_string());

    let table = on(sample, "scan");
    assert!(
        table.text().contains("ok (odd)") && table.text().contains("[anomalies: undefined-tag]")
    );
    assert!(table.status == 0 && table.stderr.contains("1 of them with anomalies"));
    let verify = on(sample, "verify --json");
    let finding = &verify.rows()[0]["findings"][0];
    assert_eq!(json!([finding["kind"], finding["offset"]]), json!([kind, offset]));
    assert_eq!((verify.status, &finding["rule"]), (1, &json!("anomaly")));
    let lines = on(sample, "verify").text().matches("[undefined-tag]").count();
    assert_eq!(lines, anomalies.as_array().unwrap().len());
    assert_eq!(on("playdate.luac", "scan --json").rows()[0].get("anomalies"), None);
}

#[test]
fn verify_says_whether_a_finding_can_run() {
    let dead = "protected-53-junk-jumped-over.luac";
    let findings = on(dead, "verify --json").rows()[0]["findings"].take();
    let findings = findings.as_array().unwrap();
    assert!(!findings.is_empty() && findings.iter().all(|it| it["reachable"] == false));
    assert_eq!(on(dead, "verify").text().matches("(never runs)").count(), findings.len());

    let live = with_changed_word("field/probe-51.luac", "LOADK", |word| word | !0 << 14);
    let row = &run_with_input(&[&"verify", &"--json", &"-"], &live).rows()[0];
    assert_eq!(row["findings"][0]["reachable"], true);
    assert!(!run_with_input(&[&"verify", &"-"], &live).text().contains("never runs"));
}

#[test]
fn every_command_unmasks_xiaomi_unasked() {
    for sample in ["xiaomi.luac", "xiaomi-first-line.luac"] {
        for command in ["strings", "calls", "list", "dump", "cfg"] {
            assert!(on(sample, command).text().contains("execute"), "{command} {sample}");
        }
        let file = fs::read(corpus("wild").join(sample)).unwrap();
        assert_eq!(on(sample, "convert -o -").stdout, file);
        let out = tempfile::tempdir().unwrap();
        let row =
            &run_with_input(&[&"carve", &"--json", &"-o", &out.path(), &"-"], &file).rows()[0];
        let carved = fs::read(row["output"].as_str().unwrap()).unwrap();
        assert_eq!(carved, file[row["offset"].as_u64().unwrap() as usize..]);
        let stock = on(sample, "convert --stock -o -").stdout;
        assert_eq!(luachunk::parse(&stock).unwrap().variant().name(), "stock");
    }
}

#[test]
fn a_wrapper_that_is_left_shut_is_named_and_counted() {
    let folder = tempfile::tempdir().unwrap();
    let samples = [
        ("chunk.luac.gz", "gzip"),
        ("cocos-default-key.luac", "XXTEA"),
        ("game.apk", "ZIP"),
        ("pasted-base64.txt", "base64"),
        ("pasted-escapes.txt", "escapes"),
        ("pasted-hex.txt", "hex"),
        ("playdate.pdz", ".pdz"),
        ("solar2d.car", ".car"),
    ];
    for (sample, name) in samples {
        fs::copy(corpus("wild").join(sample), folder.path().join(sample)).unwrap();
        let row = &on(sample, "scan --json").rows()[0];
        let message = row["message"].as_str().unwrap();
        assert!(message.contains(name) && message.contains("--unpack"), "{row}");
        assert_eq!(row["status"], if name == "XXTEA" { "unsupported" } else { "not-bytecode" });
    }
    assert_eq!(run(&[&"scan", &folder.path()]).text().lines().count(), 1 + samples.len());
    assert!(run(&[&"calls", &folder.path()]).stderr.contains("8 wrappers left shut"));
    assert!(on("game.apk", "carve").stderr.contains("1 wrappers left shut"));
}

#[test]
fn files_that_are_probably_encrypted_are_shown_and_counted() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, sign: &[u8], next: u8| {
        fs::write(folder.path().join(name), [sign, &[next, 0xC8, 0, 0x91, 3]].concat()).unwrap();
    };
    let names = ["a.lua", "b.LUAC", "c.lub", "d.lu", "e.luau", "f.ljbc", "g.lua.bytes"];
    names.iter().zip(1..).for_each(|(name, next)| write(name, b"GAME\xFF", next));
    write("other.bytes", b"GAME", 0);
    fs::write(folder.path().join("source.lua"), "print(1)").unwrap();

    let table = run(&[&"scan", &folder.path()]);
    assert_eq!((table.status, table.text().lines().count()), (0, 1 + names.len()));
    assert_eq!(table.text().matches("probably encrypted").count(), names.len());
    let counted = r#"7 probably encrypted; all start with "GAME\xff""#;
    assert!(table.stderr.contains(counted), "{}", table.stderr);
    assert!(run(&[&"calls", &folder.path()]).stderr.contains(counted));
    let rows = run(&[&"scan", &"--json", &folder.path()]).rows();
    assert!(rows.iter().all(|row| row["status"] == "not-bytecode"));

    write("x.lua", b"SZT", 1);
    write("y.lua", b"SZT", 2);
    let two_games = run(&[&"scan", &folder.path()]).stderr;
    assert!(two_games.contains(r#"; 7 start with "GAME\xff"; 2 start with "SZT""#), "{two_games}");
}

#[test]
fn one_file_commands_take_each_member_that_scan_names() {
    for sample in ["game.apk", "playdate.pdz", "solar2d.car", "pasted-hex.txt"] {
        for row in on(sample, "scan --json -z").rows() {
            let dump = on(sample, &format!("dump --member {}", row["member"].as_str().unwrap()));
            if row["status"] == "ok" {
                let document = &dump.rows()[0];
                assert_eq!(
                    json!([document["member"], document["size"]]),
                    json!([row["member"], row["size"]])
                );
            } else {
                assert_eq!((dump.status, dump.text()), (1, ""));
            }
        }
    }
    assert!(on("chunk.luac.gz", "list -z").text().contains("execute"));
    assert!(on("game.apk", "cfg --member assets/more.zip").text().contains("execute"));
    for (words, status, reason) in [
        ("list", 1, "--unpack"),
        ("list -z", 2, "holds 3 chunks; pick one with --member, such as assets/a.luac"),
        ("list --member assets/a", 2, "no member assets/a;"),
    ] {
        let failed = on("game.apk", words);
        assert!(failed.status == status && failed.stderr.contains(reason), "{failed:?}");
    }
}

#[test]
fn an_archive_is_read_from_a_pipe_and_extracted() {
    let (archive, out) = (fs::read(corpus("wild/game.apk")).unwrap(), tempfile::tempdir().unwrap());
    let rows =
        run_with_input(&[&"carve", &"--json", &"-z", &"-o", &out.path(), &"-"], &archive).rows();
    assert_eq!(rows[0]["output"], json!(out.path().join("a.luac-0x00000000.luac")));
    assert!(rows.len() >= 2);
    for row in rows {
        let extracted = fs::read(row["output"].as_str().unwrap()).unwrap();
        let member = format!("convert -o - --member {}", row["member"].as_str().unwrap());
        assert_eq!(extracted, on("game.apk", &member).stdout);
    }
}
