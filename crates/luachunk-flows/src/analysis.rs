//! The whole analysis: link, trace, and put what was found into words.

use luachunk::{FunctionId, Pc};

use crate::budget::Budget;
use crate::code::{Key, Making, Point};
use crate::link::{Linked, link};
use crate::report::{Flow, Gap, GapKind, Location, Report, Step, StepKind};
use crate::rules::Rules;
use crate::symbols::shown;
use crate::trace::{Hop, HopKind, trace};
use crate::unit::Unit;

/// Finds each way from a source to a sink, within and between `units`.
///
/// Time and memory are at most in proportion to the size of the chunks, for each rule that has a
/// sink in them. Where that is not enough, the report has a [`Gap`].
pub fn analyse(units: &[Unit], rules: &Rules) -> Report {
    let mut report = Report::default();
    let gap = |kind| move |unit: u32| Gap { unit: unit as usize, kind };
    let unread = (0..).zip(units).filter(|it| !it.1.is_complete).map(|it| it.0);
    report.gaps.extend(unread.map(gap(GapKind::Reading)));
    if units.is_empty() {
        return report;
    }

    let sizes: Vec<_> = units.iter().map(|unit| unit.code.statements.len()).collect();
    let (budget, mut linking) = (Budget::new(&sizes), Budget::new(&sizes));
    let linked = link(units, rules, &mut linking);
    report.gaps.extend(linking.refused().map(gap(GapKind::Linking)));

    let (names, words) = (Vec::from_iter(rules.names()), Words { units, linked: &linked });
    trace(&linked, rules, &budget, &mut |rule, traced, budget| {
        report.gaps.extend(budget.refused().map(gap(GapKind::Tracing)));
        let crowded = traced.crowded.iter().map(|&point| linked.code.unit_at(point));
        report.gaps.extend(crowded.map(gap(GapKind::Callees)));
        report.flows.extend(traced.flows.into_iter().map(|found| Flow {
            rule: names[rule as usize].into(),
            source: words.location(found.source, linked.source_texts.get(&found.source).cloned()),
            sink: words.location(found.sink, None),
            steps: found.hops.into_iter().map(|hop| words.step(hop)).collect(),
        }));
    });

    // One call can be a source by several rules, and one function have several names.
    let pair = |flow: &Flow| (flow.source.order(), flow.sink.order());
    report.flows.sort_by_key(pair);
    report.flows.dedup_by(|one, other| pair(one) == pair(other) && one.rule == other.rule);
    report.gaps.sort();
    report.gaps.dedup();
    report
}

struct Words<'w> {
    units: &'w [Unit],
    linked: &'w Linked,
}

impl Words<'_> {
    /// Without `text`, it is that of the call.
    fn location(&self, point: Point, text: Option<String>) -> Location {
        // The only calls that the source does not spell out.
        let call = self.call(point, "the iterator of a for loop");
        Location { text: text.unwrap_or(call.text), ..call }
    }

    fn call(&self, point: Point, otherwise: &str) -> Location {
        let place = self.linked.code.place(point);
        let body = self.linked.code.body(place.body);
        let (unit, function, pc) =
            (body.unit as usize, FunctionId::new(body.function), Pc::new(place.pc));
        let chunk = &self.units[unit];
        Location {
            unit,
            function,
            function_name: chunk.names.get(function).map(Into::into),
            pc,
            line: chunk.line(function, pc),
            text: chunk.call_text(function, pc).unwrap_or(otherwise).into(),
        }
    }

    fn step(&self, Hop { point, kind }: Hop) -> Step {
        let (kind, text) = match kind {
            HopKind::Call => (StepKind::Call, None),
            HopKind::Return => (StepKind::Return, None),
            HopKind::Make(Making::Concat) => (StepKind::Build, Some("the .. operator".into())),

            HopKind::Make(Making::Library | Making::Quoting | Making::Sanitiser(_)) => {
                return Step {
                    kind: StepKind::Build,
                    location: self.call(point, "the % operator"),
                };
            }
            HopKind::Make(Making::Unseen) => (StepKind::Unseen, None),
            HopKind::Store(key, is_global) => (StepKind::Store, Some(self.place(key, is_global))),
            HopKind::Load(key, is_global) => (StepKind::Load, Some(self.place(key, is_global))),
            HopKind::Omitted => (StepKind::Omitted, Some("more steps".into())),
        };
        Step { kind, location: self.location(point, text) }
    }

    fn place(&self, key: Key, is_global: bool) -> String {
        match key {
            Key::Name(name) => {
                let kind = if is_global { "global" } else { "field" };
                format!("the {kind} {}", shown(self.linked.symbols.text(name)))
            }
            Key::Index(index) => format!("item {index} of a table"),
            Key::Item => "an item of a table".into(),
            Key::Any => "a field of a table".into(),
            Key::Keys => "a key of a table".into(),
            Key::Metatable => "a metatable".into(),
            Key::Content | Key::Upvalue(..) => "a captured variable".into(),
        }
    }
}
