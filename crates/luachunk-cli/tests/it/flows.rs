//! `flows`.

use serde_json::{Value, json};

use crate::support::{corpus, run};

fn net(form: &str) -> [std::path::PathBuf; 2] {
    ["luci/controller/net.luac", "vendor"]
        .map(|name| corpus(&format!("flows/compiled/{form}/{name}")))
}

#[test]
fn a_row_has_the_rule_both_ends_and_the_steps() {
    let [luci, vendor] = net("lua51");
    let done = run(&[&"flows", &"--json", &luci, &vendor]);
    let rows = done.rows();
    let lines: Vec<_> = rows.iter().map(|row| row["source"]["line"].as_u64().unwrap()).collect();
    assert_eq!((done.status, lines), (0, vec![8, 14, 19, 34, 47, 60]));
    assert!(done.stderr.contains("6 flows"), "{}", done.stderr);

    let path = &luci;
    let sink = r#"os.execute("ping -c 1 " .. require("luci.http").formvalue("host"))"#;
    let expected = json!({
        "rule": "shell",
        "source": {"path": path, "function": 1, "caller": "ping", "pc": 3, "line": 8,
            "text": r#"require("luci.http").formvalue("host")"#},
        "sink": {"path": path, "function": 1, "caller": "ping", "pc": 9, "line": 9, "text": sink},
        "steps": [{"kind": "build", "path": path, "function": 1, "caller": "ping", "pc": 8,
            "line": 9, "text": "the .. operator"}],
    });
    assert_eq!(rows[0], expected);
    assert_eq!(rows[2]["sink"]["path"], json!(vendor.join("shell.luac")));
}

#[test]
fn the_table_reads_like_a_diagnostic() {
    for (form, sink, source) in [("lua51", "9", "8"), ("lua51-stripped", "[1:9]", "[1:3]")] {
        let path = net(form)[0].clone();
        let done = run(&[&"flows", &path]);
        let (lines, path) = (Vec::from_iter(done.text().lines()), path.display());
        let warning = format!("{path}:{sink}: warning[shell]: request text reaches os.execute(");
        assert!(lines[0].starts_with(&warning), "{}", lines[0]);
        assert!(lines[1].starts_with(&format!("  {path}:{source}: read by ")), "{}", lines[1]);
    }
}

#[test]
fn only_deny_fails_and_also_for_a_limit() {
    let ([luci, vendor], crafted) = (net("luajit"), corpus("flows/crafted/frames.luac"));
    assert_eq!(run(&[&"flows", &"--deny", &luci]).status, 1);
    assert_eq!(run(&[&"flows", &"--deny", &"--sarif", &luci]).status, 1);
    assert_eq!(run(&[&"flows", &"--deny", &vendor]).status, 0);
    assert_eq!(run(&[&"flows", &"--deny", &crafted]).status, 1);
    let done = run(&[&"flows", &"--quiet", &crafted]);
    assert!(done.status == 0 && done.stderr.contains("may be missing"), "{done:?}");
}

#[test]
fn sources_get_no_clean_bill() {
    let done = run(&[&"flows", &corpus("flows/sources/cgi")]);
    assert!(done.stderr.contains("3 Lua files not analysed"), "{}", done.stderr);
}

#[test]
fn rules_are_added_and_a_mistake_names_file_and_line() {
    let (folder, [luci, _]) = (tempfile::tempdir().unwrap(), net("lua54"));
    let rules = folder.path().join("mine.toml");
    std::fs::write(&rules, "[[sink]]\nrule = 'xss'\ncall = 'luci.http.write'\n").unwrap();
    let rows = run(&[&"flows", &"--json", &"--rules", &rules, &luci]).rows();
    assert_eq!(rows.iter().filter(|row| row["rule"] == "xss").count(), 1);

    std::fs::write(&rules, "[[sink]]\nrule = 'xss'\ncalls = 'luci.http.write'\n").unwrap();
    let done = run(&[&"flows", &"--rules", &rules, &luci]);
    assert!(done.status == 2 && done.stderr.contains("mine.toml: line 3: unknown key"), "{done:?}");
}

#[test]
fn sarif_has_each_flow_and_each_limit() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a b#.luac");
    std::fs::copy(&net("lua51")[0], &path).unwrap();
    let done = run(&[&"flows", &"--sarif", &path, &corpus("flows/crafted/frames.luac")]);
    let log: Value = serde_json::from_str(done.text()).unwrap();
    let (version, run) = (&log["version"], &log["runs"][0]);
    assert_eq!((version, run["results"].as_array().unwrap().len()), (&json!("2.1.0"), 5));

    let result = &run["results"][0];
    let place = &result["locations"][0]["physicalLocation"];
    let uri = place["artifactLocation"]["uri"].as_str().unwrap();
    assert!(uri.starts_with("file:///") && uri.ends_with("/a%20b%23.luac"), "{uri}");
    assert_eq!((&result["ruleId"], &place["region"]), (&json!("shell"), &json!({"startLine": 9})));
    let way = result["codeFlows"][0]["threadFlows"][0]["locations"].as_array().unwrap();
    let line = |step: &Value| step["location"]["physicalLocation"]["region"]["startLine"].clone();
    assert_eq!(way.iter().map(line).collect::<Vec<_>>(), [8, 9, 9]);
    assert_eq!(run["invocations"][0]["toolExecutionNotifications"].as_array().unwrap().len(), 1);
}
