//! One flow, as a row.

use luachunk_flows::{Flow, Location};
use serde::{Serialize, Serializer};

use crate::json::{Array, Bytes};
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

    fn place(self, location: &'r Location, kind: Option<&'static str>) -> Place<'r> {
        let origin = self.origin(location);
        Place {
            kind,
            path: origin.json_path(),
            member: origin.json_member(),
            function: location.function().get(),
            caller: location.function_name(),
            pc: location.pc().get(),
            line: location.line(),
            text: location.text(),
        }
    }
}

#[derive(Serialize)]
struct Json<'r> {
    rule: &'r str,
    source: Place<'r>,
    sink: Place<'r>,
    steps: Array<'r, Place<'r>>,
}

#[derive(Serialize)]
struct Place<'r> {
    #[serde(skip_serializing_if = "Option::is_none")]
    kind: Option<&'static str>,
    path: Bytes<'r>,
    #[serde(skip_serializing_if = "Option::is_none")]
    member: Option<Bytes<'r>>,
    function: u32,
    caller: Option<&'r str>,
    pc: u32,
    line: Option<u32>,
    text: &'r str,
}

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (row, flow) = (*self, self.flow);
        let steps =
            flow.steps().iter().map(move |it| row.place(it.location(), Some(it.kind().name())));
        let json = Json {
            rule: flow.rule(),
            source: row.place(flow.source(), None),
            sink: row.place(flow.sink(), None),
            steps: Array::new(steps),
        };
        json.serialize(serializer)
    }
}
