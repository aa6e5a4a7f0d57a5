//! Flows in SARIF 2.1.0, the format that code-scanning tools exchange.

use std::fmt::Write;

use luachunk_flows::{Flow, Gap, Location, Report, Rules};
use serde::{Serialize, Serializer};

use crate::origin::Origin;
use crate::text::Shown;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// A SARIF log with one run, whose results are the flows.
#[derive(Clone, Copy, Debug)]
pub struct Log<'r> {
    pub(super) origins: &'r [Origin],
    pub(super) report: &'r Report,
    pub(super) rules: &'r Rules,
    /// Whether every file could be opened.
    pub(super) is_successful: bool,
}

/// SARIF nests so deeply that a type for each level would say less than this.
enum Value {
    Flag(bool),
    Number(u32),
    Text(String),
    List(Vec<Value>),
    Object(Vec<(&'static str, Value)>),
}

use Value::{Flag, List, Number, Object};

fn text(text: impl Into<String>) -> Value {
    Value::Text(text.into())
}

fn only(key: &'static str, value: Value) -> Value {
    Object(vec![(key, value)])
}

/// In a message, braces make a placeholder and brackets a link.
fn message(words: &str) -> Value {
    let escaped =
        words.replace('{', "{{").replace('}', "}}").replace('[', "\\[").replace(']', "\\]");
    only("text", text(escaped))
}

impl Log<'_> {
    fn run(&self) -> Value {
        let rule = |name| {
            let description = message(&format!("Request text reaches a {name} sink"));
            Object(vec![("id", text(name)), ("shortDescription", description)])
        };
        let driver = Object(vec![
            ("name", text("luachunk")),
            ("version", text(env!("CARGO_PKG_VERSION"))),
            ("rules", List(self.rules.names().map(rule).collect())),
        ]);
        let gaps = self.report.gaps().iter().map(|gap| self.notification(gap));
        let invocation = Object(vec![
            ("executionSuccessful", Flag(self.is_successful)),
            ("toolExecutionNotifications", List(gaps.collect())),
        ]);
        Object(vec![
            ("tool", only("driver", driver)),
            ("invocations", List(vec![invocation])),
            ("results", List(self.report.flows().iter().map(|flow| self.result(flow)).collect())),
        ])
    }

    fn notification(&self, gap: &Gap) -> Value {
        let file = only("artifactLocation", only("uri", uri(&self.origins[gap.unit()])));
        Object(vec![
            ("level", text("warning")),
            ("message", message(&gap.to_string())),
            ("locations", List(vec![only("physicalLocation", file)])),
        ])
    }

    fn result(&self, flow: &Flow) -> Value {
        let (source, sink) = (flow.source(), flow.sink());
        let steps = flow.steps().iter().map(|step| (step.kind().name(), step.location()));
        let way = [("source", source)].into_iter().chain(steps).chain([("sink", sink)]);
        let way = way.map(|(kind, location)| only("location", self.location(kind, location)));
        let thread = only("locations", List(way.collect()));
        Object(vec![
            ("ruleId", text(flow.rule())),
            ("level", text("warning")),
            ("message", message(&format!("{} reaches {}", source.text(), sink.text()))),
            ("locations", List(vec![self.location("sink", sink)])),
            ("codeFlows", List(vec![only("threadFlows", List(vec![thread]))])),
        ])
    }

    fn location(&self, kind: &str, location: &Location) -> Value {
        let origin = &self.origins[location.unit()];
        let mut physical = vec![("artifactLocation", only("uri", uri(origin)))];
        let line = location.line().filter(|&line| line > 0);
        physical.extend(line.map(|line| ("region", only("startLine", Number(line)))));
        let id = location.function();
        let name = location.function_name().map_or_else(|| format!("function {id}"), Into::into);
        let function = Object(vec![("name", text(name)), ("kind", text("function"))]);
        let mut properties =
            vec![("function", Number(id.get())), ("pc", Number(location.pc().get()))];
        properties.extend(origin.member().map(|it| ("member", text(Shown(it).to_string()))));
        Object(vec![
            ("physicalLocation", Object(physical)),
            ("logicalLocations", List(vec![function])),
            ("message", message(&format!("{kind}: {}", location.text()))),
            ("properties", Object(properties)),
        ])
    }
}

fn uri(origin: &Origin) -> Value {
    let path = origin.path();
    let bytes = path.as_os_str().as_encoded_bytes();
    let mut uri = String::from(match path.is_absolute() {
        true if bytes.starts_with(b"/") => "file://",
        true => "file:///",
        false => "",
    });
    for &byte in bytes {
        match byte {
            _ if std::path::is_separator(byte.into()) => uri.push('/'),
            _ if byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) => uri.push(byte.into()),
            b':' if path.is_absolute() => uri.push(':'),
            _ => _ = write!(uri, "%{byte:02X}"),
        }
    }
    text(uri)
}

impl Serialize for Log<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let runs = List(vec![self.run()]);
        Object(vec![("$schema", text(SCHEMA)), ("version", text("2.1.0")), ("runs", runs)])
            .serialize(serializer)
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Flag(flag) => serializer.serialize_bool(*flag),
            Self::Number(number) => serializer.serialize_u32(*number),
            Self::Text(text) => serializer.serialize_str(text),
            Self::List(items) => serializer.collect_seq(items),
            Self::Object(fields) => serializer.collect_map(fields.iter().map(|it| (it.0, &it.1))),
        }
    }
}
