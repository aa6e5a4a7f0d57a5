//! Every line marked FLOW is reported, and no other.

use std::collections::{BTreeMap, BTreeSet};

use luachunk_flows::{Flow, Report, Rules, StepKind};

use crate::support::{corpus, names, report};

/// For each file and line marked FLOW, the rule if the mark names one.
fn marks(names: &[String]) -> BTreeMap<(&str, u32), Option<String>> {
    let mut marks = BTreeMap::new();
    for name in names {
        let source = std::fs::read_to_string(corpus().join(format!("sources/{name}.lua"))).unwrap();
        for (number, line) in (1..).zip(source.lines()) {
            if let Some((_, rule)) = line.split_once(" -- FLOW") {
                marks.insert((&**name, number), rule.strip_prefix(' ').map(Into::into));
            }
        }
    }
    marks
}

/// Without lines, a flow is known by its functions and by what its source asks for.
fn outline(report: &Report) -> Vec<String> {
    let outline = |flow: &Flow| {
        let (source, sink) = (flow.source(), flow.sink());
        let key = source.text().rsplit('"').nth(1);
        let functions = [source, sink].map(|it| (it.unit(), it.function()));
        format!("{} {key:?} {functions:?}", flow.rule())
    };
    report.flows().iter().map(outline).collect()
}

fn check(form: &str) {
    let (names, rules) = (names(), Rules::builtin());
    let (marks, full) = (marks(&names), report(form, &names, &rules));
    assert!(marks.len() > 90);
    assert_eq!(full.gaps(), []);
    let mut unreported: BTreeSet<_> = marks.keys().copied().collect();
    let mut unmarked = BTreeSet::new();
    for flow in full.flows() {
        let place = (&*names[flow.source().unit()], flow.source().line().unwrap());
        unreported.remove(&place);
        if marks.get(&place).is_none_or(|rule| rule.as_ref().is_some_and(|it| it != flow.rule())) {
            unmarked.insert(place);
        }
    }
    assert!(
        unreported.is_empty() && unmarked.is_empty(),
        "missed {unreported:?}, invented {unmarked:?}"
    );
    assert_eq!(outline(&report(&format!("{form}-stripped"), &names, &rules)), outline(&full));
}

macro_rules! forms {
    ($($test:ident $form:literal)*) => {$(
        #[test]
        fn $test() {
            check($form);
        }
    )*};
}

forms! {
    lua51 "lua51" lua52 "lua52" lua53 "lua53" lua54 "lua54" lua55 "lua55" luajit "luajit"
    luau5 "luau5" luau13 "luau13" luau13_plain "luau13-O0" luau13_inlined "luau13-O2"
}

#[test]
fn steps_lead_through_other_chunks() {
    let names = ["luci/controller/net", "vendor/settings", "vendor/shell"];
    let report = report("lua51", &names, &Rules::builtin());
    let flow = report.flows().iter().find(|flow| flow.source().line() == Some(19)).unwrap();
    let steps =
        flow.steps().iter().map(|it| (it.kind(), it.location().unit(), it.location().line()));
    let expected = [
        (StepKind::Build, 0, Some(20)),
        (StepKind::Call, 0, Some(20)),
        (StepKind::Call, 2, Some(10)),
        (StepKind::Build, 2, Some(4)),
        (StepKind::Return, 2, Some(10)),
    ];
    assert_eq!(steps.collect::<Vec<_>>(), expected);
    assert_eq!((flow.sink().unit(), flow.sink().line()), (2, Some(10)));
    assert_eq!(flow.source().function_name(), Some("rename"));
}

#[test]
fn steps_show_a_call_that_cannot_be_seen_into() {
    let report = report("lua51", &["resty/handler"], &Rules::builtin());
    assert_eq!(report.flows()[0].source().text(), "ngx.var.arg_host");
    let step = &report.flows()[2].steps()[0];
    assert_eq!(step.kind(), StepKind::Unseen);
    assert!(step.location().text().starts_with(r#"require("cjson").decode("#));
}
