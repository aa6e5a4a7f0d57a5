//! What `detailed_calls` adds. `tests/expressions/source.lua` has the expected results.

use std::fs;
use std::path::Path;

use luachunk::{Call, Expression, ExpressionKind, Operator};

use crate::assembly::Proto;
use crate::support::chunks;

pub(crate) const DIALECTS: [&str; 7] =
    ["lua51", "lua52", "lua53", "lua54", "lua55", "luajit", "luau"];

pub(crate) fn fixture(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/expressions").join(name)).unwrap()
}

/// The lines of the source that have this mark, each with what follows it.
pub(crate) fn marked(mark: &str) -> Vec<(u32, String)> {
    let source = String::from_utf8(fixture("source.lua")).unwrap();
    let lines = (1..).zip(source.lines());
    let marked: Vec<_> =
        lines.filter_map(|(n, it)| Some((n, it.split_once(mark)?.1.into()))).collect();
    assert!(marked.len() > 5);
    marked
}

fn texts(bytes: &[u8]) -> Vec<String> {
    let table = luachunk::parse(bytes).unwrap().detailed_calls().unwrap();
    table.iter().map(|call| call.text().to_string()).collect()
}

#[test]
fn each_line_reads_as_its_comment_says() {
    let mut wrong = Vec::new();
    for dialect in DIALECTS {
        let bytes = fixture(&format!("{dialect}.luac"));
        let table = luachunk::parse(&bytes).unwrap().detailed_calls().unwrap();
        for (line, expected) in marked(" --> ") {
            let last = table.iter().filter(|call| call.line() == Some(line)).last();
            let text = last.unwrap().text().to_string();
            wrong.extend((text != expected).then(|| format!("{dialect}:{line}: {text}")));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn stripping_takes_only_the_names_of_variables() {
    for dialect in DIALECTS {
        let [named, stripped] = ["", "-stripped"].map(|it| fixture(&format!("{dialect}{it}.luac")));
        let names = |bytes| -> Vec<_> {
            let table = luachunk::parse(bytes).unwrap().detailed_calls().unwrap();
            table.iter().map(|call| call.to_string()).collect()
        };
        assert_eq!(names(&named), names(&stripped), "{dialect}");
        let texts = texts(&stripped);
        assert!(
            texts.contains(&r#"os.execute("ping " .. (arg1 or "localhost"))"#.into()),
            "{dialect}"
        );
        assert!(texts.iter().any(|it| it == "os.execute(arg1@1 .. arg1)"), "{dialect}: {texts:?}");
    }
}

#[test]
fn details_change_nothing_that_is_known() {
    let fixtures = DIALECTS.map(|it| (it.into(), fixture(&format!("{it}.luac"))));
    for (name, bytes) in chunks().into_iter().chain(fixtures).filter(|it| it.1.len() < 20_000) {
        let chunk = luachunk::parse(&bytes).unwrap();
        let (plain, detailed) = (chunk.calls().unwrap(), chunk.detailed_calls().unwrap());
        assert_eq!(plain.imports(), detailed.imports(), "{name}");
        assert_eq!(plain.iter().len(), detailed.iter().len(), "{name}");
        for call in &plain {
            let twin = detailed.get(call.function(), call.pc()).unwrap();
            let known = call.callee().to_string();
            assert!(known.contains('?') || known == twin.callee().to_string(), "{name}: {call:?}");
            assert_eq!(call.arguments().len(), twin.arguments().len(), "{name}: {call:?}");
            for (own, other) in call.arguments().zip(twin.arguments()) {
                assert!(
                    own.as_constant().is_none() || own.to_string() == other.to_string(),
                    "{name}"
                );
            }
        }
    }
}

#[test]
fn an_expression_can_be_taken_apart() {
    let bytes = fixture("lua51.luac");
    let table = luachunk::parse(&bytes).unwrap().detailed_calls().unwrap();
    let on_line = |line| table.iter().filter(|call| call.line() == Some(line)).last().unwrap();
    let ExpressionKind::Concat(parts) = on_line(7).arguments().next().unwrap().kind() else {
        panic!()
    };
    let [start, default] = parts.into_iter().collect::<Vec<_>>()[..] else { panic!() };
    let ExpressionKind::Binary { operator: Operator::Or, left, right, .. } = default.kind() else {
        panic!()
    };
    assert_eq!([start.as_bytes(), right.as_bytes()], [Some(&b"ping "[..]), Some(b"localhost")]);
    assert!(matches!(left.kind(), ExpressionKind::Parameter { index: 0, name: Some(b"host"), .. }));

    let command = on_line(32).arguments().next().unwrap();
    assert!(
        matches!(command.kind(), ExpressionKind::Folded(b"rm -rf"))
            && command.as_constant().is_none()
    );
    let (callee, arguments) = on_line(37).protected_call().unwrap();
    assert!(callee.is_path(&["os", "execute"]) && arguments.len() == 1);
    assert!(on_line(32).protected().is_none());
}

#[test]
fn a_library_that_the_chunk_changes_is_not_folded() {
    let code =
        "GETTABUP 0 0 256; LOADK 1 2; SELF 1 1 257; CALL 1 2 2; CALL 0 2 1; GETTABUP 0 0 259;";
    let with = |ending: &str| {
        let proto =
            Proto::new(format!("{code} {ending} RETURN 0 1"), &["f", "reverse", "ab", "string"]);
        texts(&proto.lua53()).pop().unwrap()
    };
    assert_eq!(with("SETTABLE 0 256 0;"), r#"f("ba")"#);
    for change in ["SETTABLE 0 257 0;", "SETTABLE 0 1 0;", "SETTABUP 0 259 0;"] {
        assert_eq!(with(change), r#"f(("ab"):reverse())"#, "{change}");
    }
}

fn size(expression: Expression<'_, '_>) -> usize {
    let call = |call: Call<'_, '_>| size(call.callee()) + call.arguments().map(size).sum::<usize>();
    1 + match expression.kind() {
        ExpressionKind::Field { table: left, key: right, .. }
        | ExpressionKind::Binary { left, right, .. }
        | ExpressionKind::Either(left, right) => size(left) + size(right),
        ExpressionKind::Result(inner) => call(inner),
        ExpressionKind::Concat(parts) => parts.into_iter().map(size).sum(),
        ExpressionKind::Table(table) => {
            table.entries().into_iter().flatten().map(|(key, value)| size(key) + size(value)).sum()
        }
        _ => 0,
    }
}

/// Each step doubles the tree or the string in register 1, or makes it one deeper.
#[test]
fn trees_and_text_stay_small() {
    let steps = [
        "MOVE 2 1; CONCAT 1 1 2;",
        "LOADK 2 1; CONCAT 1 1 2;",
        "ADD 1 1 1;",
        "GETTABLE 1 1 1;",
        "MOVE 2 1; MOVE 3 1; CALL 1 3 2;",
        "SELF 1 1 257; MOVE 3 2; CALL 1 3 2;",
        "NEWTABLE 2 0 0; MOVE 3 1; MOVE 4 1; SETLIST 2 2 1; MOVE 1 2;",
        "TEST 0 0; JMP 0 2; MOVE 2 1; CONCAT 1 1 2;",
        "TEST 0 0; JMP 0 1; MOD 1 1 1;",
    ];
    for (start, step) in
        ["LOADK 1 1;", "GETTABUP 1 0 256;"].into_iter().flat_map(|it| steps.map(|step| (it, step)))
    {
        for times in [9, 200, 2001] {
            let code =
                format!("GETTABUP 0 0 256; {start} {} CALL 0 2 1; RETURN 0 1", step.repeat(times));
            let bytes = Proto::new(code, &["f", &"\u{1}".repeat(200)]).lua53();
            let table = luachunk::parse(&bytes).unwrap().detailed_calls().unwrap();
            let argument = table.iter().last().unwrap().arguments().next().unwrap();
            assert!(size(argument) <= 1024, "{step}");
            assert!(argument.text().to_string().len() < 6000, "{step}");
            assert!(
                argument.as_bytes().unwrap_or_default().len() <= 8 * bytes.len() + 65_536,
                "{step}"
            );
        }
    }
}
