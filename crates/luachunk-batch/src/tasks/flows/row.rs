//! One flow, as a row.

use luachunk_flows::{Flow, Location};

use crate::json::{Done, Emit, Json, Value, object, optional, serializable};
use crate::origin::Origin;

/// A way from a source to a sink.
#[derive(Clone, Copy, Debug)]
pub struct Row<'r> {
    pub(super) origins: &'r [Origin],
    pub(super) flow: &'r Flow,
}

impl<'r> Row<'r> {
    /// The rule, the source, the sink and the steps between them.
    pub fn flow(&self) -> &'r Flow {
        self.flow
    }

    /// The file of a location. It panics if that is of another batch's flow.
    pub fn origin(&self, location: &Location) -> &'r Origin {
        &self.origins[location.unit()]
    }

    fn place(&self, location: &Location, kind: Option<&str>, emit: Emit<'_>) -> Done {
        let origin = self.origin(location);
        emit(object! {
            "kind": optional(kind),
            "path": origin.path(),
            "member": optional(origin.member()),
            "function": location.function(),
            "caller": location.function_name(),
            "pc": location.pc(),
            "line": location.line(),
            "text": location.text(),
        })
    }
}

impl Json for Row<'_> {
    fn emit(&self, emit: Emit<'_>) -> Done {
        let flow = self.flow;
        emit(object! {
            "rule": flow.rule(),
            "source": Value::Later(&|emit| self.place(flow.source(), None, emit)),
            "sink": Value::Later(&|emit| self.place(flow.sink(), None, emit)),
            "steps": Value::Array(&|emit| {
                let mut steps = flow.steps().iter();
                steps.try_for_each(|it| self.place(it.location(), Some(it.kind().name()), emit))
            }),
        })
    }
}

serializable!(Row<'_>);
