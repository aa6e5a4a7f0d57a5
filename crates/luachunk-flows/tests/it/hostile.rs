//! Crafted chunks end in a report.

use luachunk_flows::{GapKind, Rules, Unit, analyse};

use crate::support::{bytes, corpus, unit_at};

#[test]
fn damaged_code_never_panics() {
    let (mut random, rules, mut analysed) = (fastrand::Rng::with_seed(14), Rules::builtin(), 0);
    let rounds = std::env::var("LUACHUNK_ROUNDS").map_or(6, |it| it.parse().unwrap());
    for form in ["lua51", "lua53", "lua54", "lua55", "luajit", "luau13"] {
        for round in 0..rounds {
            let name = ["cases/functions", "cases/tables", "cases/strings"][round % 3];
            let mut bytes = bytes(&format!("{form}-stripped"), name);
            let code = |it: luachunk::Function<'_, '_>| {
                it.code_offset()..it.code_offset() + it.code().len()
            };
            let places: Vec<_> =
                luachunk::parse(&bytes).unwrap().functions().flat_map(code).collect();
            for _ in 0..random.usize(1..60) {
                bytes[places[random.usize(..places.len())]] = random.u8(..);
            }
            if let Ok(chunk) = luachunk::parse(&bytes)
                && let Ok(unit) = Unit::new(name, &chunk)
            {
                let report = analyse(&[unit], &rules);
                assert!(report.flows().iter().all(|flow| flow.sink().text().is_ascii()));
                analysed += 1;
            }
        }
    }
    assert!(analysed > 2 * rounds, "{analysed}");
}

/// The gaps of a crafted chunk. It must cost the honest chunk after it none of its flows.
fn gaps(name: &str) -> Vec<GapKind> {
    let bytes = std::fs::read(corpus().join(format!("crafted/{name}.luac"))).unwrap();
    let crafted = Unit::new(name, &luachunk::parse(&bytes).unwrap()).unwrap();
    let report = analyse(&[crafted, unit_at("handler", "resty/handler")], &Rules::builtin());
    assert_eq!(report.flows().iter().filter(|flow| flow.source().unit() == 1).count(), 3);
    assert!(report.gaps().iter().all(|gap| gap.unit() == 0));
    report.gaps().iter().map(|gap| gap.kind()).collect()
}

#[test]
fn flows_from_all_to_all_spend_the_budget() {
    assert_eq!(gaps("pairs"), [GapKind::Tracing]);
}

#[test]
fn a_long_chain_of_branches_is_within_the_budget() {
    assert_eq!(gaps("branches"), []);
}

#[test]
fn too_many_callees_are_reported() {
    assert_eq!(gaps("callees"), [GapKind::Callees]);
}

#[test]
fn wide_frames_spend_the_budget() {
    assert_eq!(gaps("frames"), [GapKind::Reading]);
}
