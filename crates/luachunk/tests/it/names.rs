//! Function names and the call graph, by the marks in `tests/expressions/source.lua`.

use luachunk::{FunctionId, LinkKind};

use crate::assembly::Proto;
use crate::expressions::{DIALECTS, fixture, marked};

#[test]
fn each_function_has_the_names_in_its_comment() {
    for dialect in DIALECTS {
        let [named, stripped] = ["", "-stripped"].map(|it| fixture(&format!("{dialect}{it}.luac")));
        let chunk = luachunk::parse(&named).unwrap();
        let names = [chunk.function_names(), luachunk::parse(&stripped).unwrap().function_names()];
        for (line, expected) in marked(" --== ") {
            let id = chunk.functions().find(|it| it.line_defined() == line).unwrap().id();
            let found = names.each_ref().map(|names| names.get(id).unwrap_or("-"));
            assert_eq!(found.join(" "), expected, "{dialect}");
        }
        assert_eq!(names[0].get(chunk.main().id()), None);
    }
}

#[test]
fn each_call_has_the_target_in_its_comment() {
    for dialect in DIALECTS {
        let [named, stripped] = ["", "-stripped"].map(|it| fixture(&format!("{dialect}{it}.luac")));
        let chunk = luachunk::parse(&named).unwrap();
        let calls = chunk.detailed_calls().unwrap();
        let graph = calls.call_graph(&chunk);
        for (line, expected) in marked(" --=> ") {
            let call = calls.iter().find(|call| call.line() == Some(line)).unwrap();
            let target = graph.target(call).map(|id| chunk.function(id).unwrap().line_defined());
            assert_eq!(
                target.map_or("-".into(), |it| it.to_string()),
                expected,
                "{dialect}:{line}"
            );
        }
        assert_eq!(
            luachunk::parse(&stripped).unwrap().call_graph().unwrap().links(),
            graph.links()
        );
    }
}

#[test]
fn a_function_is_found_by_its_name_or_the_end_of_that() {
    let bytes = fixture("lua54.luac");
    let names = luachunk::parse(&bytes).unwrap().function_names();
    let found =
        |name| -> Vec<_> { names.find(name).into_iter().filter_map(|it| names.get(it)).collect() };
    for name in ["M:stop", "M.stop", "stop"] {
        assert_eq!(found(name), ["M:stop"]);
    }
    assert_eq!(found("twice"), ["twice"; 2]);
    assert!(["top", "M", ""].into_iter().all(|name| found(name).is_empty()));
}

#[test]
fn a_function_that_is_passed_on_is_linked_but_no_target() {
    let links = |callee| {
        let main = Proto::new("GETTABUP 0 0 256; CLOSURE 1 0; CALL 0 2 1; RETURN 0 1", &[callee]);
        let bytes = Proto { children: vec![Proto::new("RETURN 0 1", &[])], ..main }.lua53();
        let graph = luachunk::parse(&bytes).unwrap().call_graph().unwrap();
        graph.links().iter().map(|link| (link.kind(), link.target())).collect::<Vec<_>>()
    };
    assert_eq!(links("pcall"), [(LinkKind::Protected, FunctionId::new(1))]);
    assert_eq!(links("register"), [(LinkKind::Argument, FunctionId::new(1))]);
}
