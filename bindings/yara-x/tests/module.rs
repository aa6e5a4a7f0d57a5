//! Expected values are those of the samples' sources, and of the `expected.tsv` beside them.

use std::path::{Path, PathBuf};
use std::process::Command;

use luachunk_yara as _;
use yara_x::{Compiler, Rules, Scanner};

const FORMS: [&str; 4] = ["lua51", "lua54-stripped", "luajit-stripped", "luau"];

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn read(path: &str) -> Vec<u8> {
    std::fs::read(root().join(path)).unwrap()
}

fn compile(source: &str) -> Rules {
    let mut compiler = Compiler::new();
    compiler.add_source(source).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(compiler.warnings().iter().map(ToString::to_string).collect::<String>(), "");
    compiler.build()
}

fn matches(scanner: &mut Scanner<'_>, data: &[u8]) -> Vec<String> {
    scanner.scan(data).unwrap().matching_rules().map(|rule| rule.identifier().into()).collect()
}

/// Asserts that each line of `conditions` holds of each file.
#[track_caller]
fn holds(files: &[Vec<u8>], conditions: &str) {
    let conditions: Vec<_> = conditions.trim().lines().collect();
    let rule = |(number, condition)| format!("rule r{number} {{ condition: {condition} }}\n");
    let rules: String = conditions.iter().enumerate().map(rule).collect();
    let rules = compile(&format!("import \"lua\"\n{rules}"));
    let mut scanner = Scanner::new(&rules);
    for (file, data) in files.iter().enumerate() {
        let matched = matches(&mut scanner, data);
        for (number, condition) in conditions.iter().enumerate() {
            assert!(matched.contains(&format!("r{number}")), "file {file}: {condition}");
        }
    }
}

fn samples(name: &str) -> [Vec<u8>; 4] {
    FORMS.map(|form| read(&format!("bindings/samples/{name}-{form}.luac")))
}

/// A chunk of Lua 5.1 with other opcode numbers.
fn renumbered() -> Vec<u8> {
    let stock = read("corpora/lua51/calls.luac");
    let mut data = stock.clone();
    for function in luachunk::parse(&stock).unwrap().functions() {
        let code = &mut data[function.code_offset()..][..function.code().len()];
        code.iter_mut().step_by(4).for_each(|byte| *byte ^= 0x35);
    }
    data
}

#[test]
fn functions_answer_alike_in_every_dialect() {
    holds(
        &samples("suspect"),
        r#"
        lua.calls("os.execute") and not lua.calls("execute") and not lua.calls("OS.execute")
        lua.calls(/^OS\.exec/i) and not lua.calls(/^print$/)
        lua.calls("os.execute", /wget/) and not lua.calls("os.execute", /host|nc -l/)
        lua.calls("require", "ffi") and not lua.calls("require", "ff")
        lua.calls(/remove$/, "/tmp") and not lua.calls(/remove$/, "ffi")
        lua.calls("io.popen", /^nc -l/) and lua.calls("pcall") and not lua.calls(/popen/, /format/)
        lua.requires("socket") and lua.requires(/^f+i$/) and not lua.requires("os")
        lua.reads_global("os") and lua.reads_global(/^base/) and not lua.reads_global("update")
        lua.writes_global("update") and lua.writes_global(/stage/) and not lua.writes_global("os")
        lua.has_constant("evomer") and lua.has_constant(/^nc /) and not lua.has_constant("host")
        lua.has_constant(1234567) and lua.has_constant(1234567.0) and not lua.has_constant(1234568)
        lua.has_constant(0.25) and not lua.has_constant(1234567.5)
        not lua.has_anomaly(/./) and lua.number_of_anomalies == 0
        lua.number_of_functions == 7 and lua.offset == 0 and lua.size == filesize
        lua.modules[0] == "ffi" and lua.globals_written[0] == "declare" and lua.globals_read[0] == "_G"
        for any text in lua.constants : (text == "/update")
        for any call in lua.call_details : (call.text == "os.remove(\"/tmp\")" and call.pc > 0)
        "#,
    );
}

#[test]
fn texts_stay_in_proportion_to_the_chunk_and_hide_no_call() {
    holds(
        &[read("bindings/samples/wordy-luajit-stripped.luac")],
        r#"defined lua.call_details[0].text and lua.call_details[20].name == "os.execute"
        not defined lua.call_details[20].text and lua.calls("os.execute", "last")"#,
    );
}

#[test]
fn the_import_hash_is_the_librarys() {
    let data = read("corpora/field/probe-51.luac");
    let hash = luachunk::parse(&data).unwrap().imports().unwrap().import_hash();
    holds(&[data, read("corpora/field/probe-jit21.luac")], &format!("lua.imphash() == \"{hash}\""));
}

#[test]
fn protected_and_vendor_chunks_are_read() {
    let table = String::from_utf8(read("corpora/wild/expected.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table.lines().map(|line| line.split('\t').collect()).collect();
    let rules = compile(
        r#"import "lua"
        rule true_ { condition: lua.calls("os.execute", "true") }
        rule sync_ { condition: lua.calls("os.execute", "sync") }
        rule odd { condition: lua.number_of_anomalies > 0 }"#,
    );
    let mut scanner = Scanner::new(&rules);
    for row in rows.iter().filter(|row| row[1] == "-") {
        let matched = matches(&mut scanner, &read(&format!("corpora/wild/{}", row[0])));
        assert_eq!(matched[0], format!("{}_", row[5]), "{row:?}");
        assert!(row[4] == "-" || (row[4] == "yes") == (matched.len() == 2), "{row:?}");
    }
    holds(
        &[read("corpora/wild/xiaomi-first-line.luac")],
        r#"lua.format == "lua" and lua.version == "5.1" and lua.variant == "xiaomi"
        lua.is_lua and lua.status == "ok" and lua.offset > 0 and lua.has_constant("socket.http")"#,
    );
    holds(
        &[read("corpora/wild/protected-54-undefined-tag.luac")],
        r#"lua.has_anomaly("undefined-tag") and lua.anomalies[0].kind == "undefined-tag""#,
    );
}

#[test]
fn what_cannot_be_known_is_undefined() {
    let no_code = r#"not defined lua.calls(/./) and not defined lua.imphash()"#;
    let chunk = read("corpora/field/probe-51.luac");
    holds(&[vec![], b"print(1)".into()], &format!("{no_code} and not defined lua.status"));
    holds(&[chunk[..99].into()], r#"not lua.is_lua and lua.status == "damaged""#);
    holds(&[renumbered()], &format!("{no_code} and lua.has_constant(\"sync\")"));
}

#[test]
fn a_scan_sees_nothing_of_the_one_before() {
    let rules = compile(r#"import "lua" rule any_call { condition: lua.calls(/./) }"#);
    let (mut scanner, mut data) = (Scanner::new(&rules), read("corpora/field/probe-51.luac"));
    assert_eq!(matches(&mut scanner, &data), ["any_call"]);

    let mut blocks = yara_x::blocks::Scanner::new(&rules);
    assert_eq!(blocks.scan(0, b"text").unwrap().finish().unwrap().matching_rules().len(), 0);
    data.fill(0);
    assert_eq!(matches(&mut scanner, &data), [""; 0]);
}

#[test]
fn each_example_rule_matches_one_chunk_and_not_another() {
    let rules = compile(include_str!("../rules/examples.yar"));
    let scanner = &mut Scanner::new(&rules);
    let by_calls = ["downloads_and_runs", "loads_decoded_code", "calls_windows_through_ffi"];
    samples("suspect").iter().for_each(|data| assert_eq!(matches(scanner, data), by_calls));
    samples("harmless").iter().for_each(|data| assert_eq!(matches(scanner, data), [""; 0]));

    let protected = read("corpora/wild/protected-51-null-string.luac");
    assert_eq!(matches(scanner, &protected), ["protected_and_runs_commands"]);
    assert_eq!(matches(scanner, &protected[..99]), ["unreadable_lua"]);
    assert_eq!(matches(scanner, &renumbered()), ["unreadable_lua"]);
    assert_eq!(matches(scanner, b"print(1)"), [""; 0]);
    assert_eq!(rules.iter().len(), 5, "a new rule needs its samples");
}

#[test]
fn the_command_scans_folders_in_order() {
    let run = |arguments: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_luachunk-yara"));
        let output = command.current_dir(root().join("bindings")).args(arguments).output().unwrap();
        let [out, errors] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        (output.status.code().unwrap(), out, errors)
    };
    let (status, out, errors) = run(&["yara-x/rules", "missing", "samples"]);
    let lines: Vec<_> = out.lines().filter(|line| line.starts_with("downloads")).collect();
    assert_eq!(lines, FORMS.map(|form| format!("downloads_and_runs samples/suspect-{form}.luac")));
    assert!(status == 2 && errors.starts_with("luachunk-yara: missing: "), "{errors}");

    let clean = run(&["yara-x/rules/examples.yar", "samples/harmless-luau.luac"]);
    assert_eq!(clean, (0, String::new(), String::new()));
    for (rules, words) in [("samples", "no .yar"), ("samples/suspect.lua", "syntax error")] {
        let (status, _, errors) = run(&[rules, "samples"]);
        assert!(status == 2 && errors.contains(words), "{errors}");
    }
}
