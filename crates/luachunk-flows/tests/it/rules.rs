//! Rules of the user's own.

use luachunk_flows::{Report, Rules};

use crate::support::{has_source, report};

const NET: [&str; 3] = ["luci/controller/net", "vendor/settings", "vendor/shell"];

fn with(toml: &str, names: &[&str]) -> Report {
    let mut rules = Rules::builtin();
    rules.add(toml.as_bytes()).unwrap();
    report("lua51", names, &rules)
}

fn source_lines(report: &Report, rule: &str) -> Vec<u32> {
    let flows = report.flows().iter().filter(|flow| flow.rule() == rule);
    flows.map(|flow| flow.source().line().unwrap()).collect()
}

#[test]
fn a_sink_brings_its_rule() {
    let report = with("[[sink]]\nrule = 'xss'\ncall = 'luci.http.write'", &NET);
    assert_eq!(source_lines(&report, "xss"), [54]);
}

#[test]
fn a_sanitiser_holds_also_inside_its_own_module() {
    let report = with("[[sanitiser]]\nrule = 'shell'\ncall = 'vendor.shell.tidy'", &NET);
    assert_eq!(source_lines(&report, "shell"), [8, 14, 34, 47]);
    let report = with("[[sanitizer]]\nrule = 'load'\ncall = 'vendor.shell.tidy'", &NET);
    assert_eq!(source_lines(&report, "shell"), [8, 14, 19, 34, 47]);
}

#[test]
fn a_rule_stands_in_for_the_function_that_it_names() {
    let report = with("[[sink]]\nrule = 'shell'\ncall = 'vendor.shell.detach'", &NET);
    let flows = report.flows().iter().filter(|flow| flow.source().line() == Some(19));
    assert_eq!(Vec::from_iter(flows.map(|flow| flow.sink().line())), [Some(20)]);

    let report = with("[[sanitiser]]\ncall = 'shell'", &["cgi/common", "cgi/status"]);
    assert!(!has_source(&report, "QUERY_STRING") && has_source(&report, "HTTP_USER_AGENT"));
}

#[test]
fn a_method_counts_its_arguments_after_the_object() {
    for call in ["*:write", "io.open():write"] {
        let sink =
            |argument| format!("[[sink]]\nrule = 'log'\ncall = '{call}'\nargument = {argument}");
        assert!(has_source(&with(&sink(1), &["cases/strings"]), "\"content\""), "{call}");
        assert!(!has_source(&with(&sink(2), &["cases/strings"]), "\"content\""), "{call}");
    }
}

#[test]
fn sources_can_be_fields_and_be_chosen_by_their_first_argument() {
    let report = with("[[source]]\nfield = 'ngx.var.remote_*'", &["resty/handler"]);
    assert!(has_source(&report, "ngx.var.remote_addr"));

    let mut rules = Rules::empty();
    let toml = "[[source]]\ncall = 'luci.*.formvalue'\nonly = ['ho*', '*le']\nexcept = 'rule'\n\
        [[sink]]\nrule = 'shell'\ncall = 'os.execute'";
    rules.add(toml.as_bytes()).unwrap();
    assert_eq!(source_lines(&crate::support::report("lua51", &NET, &rules), "shell"), [8]);
}

#[test]
fn files_saved_on_windows_are_read() {
    let text = "\u{feff}# caf\u{e9}\r\n[[sink]]\r\nrule = 'sql'\r\ncall = '*:query'\r\n";
    let little: Vec<_> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<_> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    let latin: Vec<_> = text.chars().skip(1).map(|it| it as u8).collect();
    for bytes in [text.as_bytes(), &little, &big, &latin] {
        let mut rules = Rules::empty();
        rules.add(bytes).unwrap();
        assert!(rules.names().eq(["sql"]));
    }
}

#[test]
fn a_mistake_names_its_line() {
    for (toml, line, words) in [
        ("\n[[sink]\n", 2, "not TOML"),
        ("[[sink]]\nrule = shell", 2, "quoted"),
        ("\n\n[[sinks]]\ncall = 'a'", 3, "unknown key \"sinks\""),
        ("\n[sink]\nrule = 'a'\ncall = 'a'", 2, "[[sink]]"),
        ("[[sink]]\nrule = 'new'\ncall = 'a'\n\n[[sink]]\ncall = 'b'", 5, "needs a `rule`"),
        ("[[source]]\ncall = \"\x1b\"", 2, "not TOML"),
        ("\n[[source]]\n", 2, "needs a `call`"),
        ("[[sink]]\nrule = 'a b'\ncall = 'a'", 2, "one word"),
        ("[[sink]]\nrule = 'Shell'\ncall = 'a'", 2, "write \"shell\""),
        ("[[sink]]\nrule = 'a'\ncall = 'a'\nargs = 1", 4, "unknown key \"args\""),
        ("[[sink]]\nrule = 'a'\ncall = 'a'\nargument = 0", 4, "from 1"),
        ("[[source]]\ncall = [\n'a',\n'b..c',\n]", 4, "\"b..c\""),
        ("[[source]]\ncall = 'os.getenv()'", 2, "parentheses"),
        ("[[source]]\ncall = '*.read'", 2, "`*:method`"),
        ("[[source]]\ncall = []", 2, "empty"),
        ("[[source]]\nhandler = 'write'", 2, "`*:write`"),
        ("[[source]]\ncall = 'a'\nargument = 2", 3, "goes with `handler`"),
        ("[[source]]\nfield = 'a:b'", 2, "under `call`"),
        ("[[sanitiser]]\ncall = 'a'\nrule = 'shel'", 3, "no sink"),
    ] {
        let mut rules = Rules::builtin();
        let error = rules.add(toml.as_bytes()).unwrap_err();
        assert_eq!(error.line(), line, "{toml}: {error}");
        assert!(error.to_string().contains(words), "{toml}: {error}");
        assert!(!error.to_string().contains(char::is_control), "{error:?}");
        assert!(rules.names().eq(Rules::builtin().names()));
    }
}
