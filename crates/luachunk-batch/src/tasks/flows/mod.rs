//! The ways from a source to a sink, across all the chunks of a batch.
//!
//! No row comes until every file has been read. Where the analysis reaches a limit, a warning
//! says so.

mod row;
mod sarif;

use std::io;
use std::sync::Arc;

pub use luachunk_flows::{Flow, Location, Rules, RulesError, Step, StepKind};
use luachunk_flows::{Report, Unit};
pub use row::Row;
pub use sarif::Log;

use crate::batch::{Batch, Show, Task, chunks_only};
use crate::origin::Origin;
use crate::refusal::{self, Outcome};
use crate::run::{Output, Pool};
use crate::verdict::Found;

/// A row for each rule, source and sink.
#[derive(Clone, Debug)]
pub struct Flows {
    rules: Arc<Rules>,
    deny: bool,
}

impl Default for Flows {
    fn default() -> Self {
        Self { rules: Rules::builtin().into(), deny: false }
    }
}

impl Flows {
    /// The task, with the built-in rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses these rules instead.
    #[must_use]
    pub fn with_rules(self, rules: Rules) -> Self {
        Self { rules: rules.into(), ..self }
    }

    /// Makes the batch fail if there is a flow, or a limit that could hide one.
    #[must_use]
    pub fn with_deny(self, deny: bool) -> Self {
        Self { deny, ..self }
    }

    /// The same analysis, as a task whose only row is a SARIF log.
    pub fn sarif(self) -> Sarif {
        Sarif(self)
    }

    /// Gives the origin of each unit with the report.
    fn analyse(&self, batch: &Batch, out: &mut Output) -> io::Result<(Vec<Origin>, Report)> {
        let read = chunks_only(read_unit);
        let all: Vec<(Origin, Unit)> = batch.gather(
            out,
            Box::new(move |origin, verdict, out| {
                let is_source = verdict.as_ref().is_err_and(|it| it.outcome() == Outcome::Success);
                if is_source && refusal::is_named_like_lua(origin) {
                    out.count("Lua files not analysed, since they are not compiled", 1);
                }
                read(origin, verdict, out)
            }),
        )?;
        let (origins, units): (Vec<_>, Vec<_>) = all.into_iter().unzip();
        let report = luachunk_flows::analyse(&units, &self.rules);
        if self.deny && !(report.flows().is_empty() && report.gaps().is_empty()) {
            out.fail(Outcome::BadChunk);
        }
        let count = report.flows().len() as u64;
        out.count(if count == 1 { "flow" } else { "flows" }, count);
        report.gaps().iter().try_for_each(|gap| out.warn(&origins[gap.unit()], gap))?;
        Ok((origins, report))
    }
}

fn read_unit(found: Found<'_>, out: &mut Output) -> io::Result<()> {
    let origin = found.origin();
    // A module's name may start above the folder that was named.
    let path = std::path::absolute(origin.path()).unwrap_or_else(|_| origin.path().into());
    let mut path = path.into_os_string().into_encoded_bytes();
    if !origin.names.is_empty() {
        path.push(b'/');
        path.extend(origin.names.iter().map(|&byte| if byte == b'!' { b'/' } else { byte }));
    }
    match Unit::new(path, found.chunk()) {
        Ok(unit) => out.value(Box::new((origin.clone(), unit)), found.bytes().len()),
        Err(error) => {
            out.fail(Outcome::BadChunk);
            out.warn(origin, error)
        }
    }
}

impl Task for Flows {
    type Row<'r> = Row<'r>;

    fn start(self, batch: &Batch, show: Show<Self>) -> io::Result<Pool> {
        let batch = batch.clone();
        Pool::once(Box::new(move |out| {
            let (origins, report) = self.analyse(&batch, out)?;
            report.flows().iter().try_for_each(|flow| show(&Row { origins: &origins, flow }, out))
        }))
    }
}

/// The flows of a batch as one SARIF 2.1.0 log. [`Flows::sarif`] makes it.
#[derive(Clone, Debug)]
pub struct Sarif(Flows);

impl Task for Sarif {
    type Row<'r> = Log<'r>;

    fn start(self, batch: &Batch, show: Show<Self>) -> io::Result<Pool> {
        let (batch, Sarif(flows)) = (batch.clone(), self);
        Pool::once(Box::new(move |out| {
            let (origins, report) = flows.analyse(&batch, out)?;
            let is_successful = out.summary.outcome < Outcome::UsageOrIo;
            show(
                &Log { origins: &origins, report: &report, rules: &flows.rules, is_successful },
                out,
            )
        }))
    }
}
