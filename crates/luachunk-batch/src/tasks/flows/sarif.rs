//! Flows in SARIF 2.1.0, the format that code-scanning tools exchange.

use std::fmt::Write;

use luachunk_flows::{Flow, Gap, Location, Report, Rules};

use crate::json::{Done, Emit, Json, Value, array, object, optional, serializable};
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

/// In a message, braces make a placeholder and brackets a link.
fn escaped(words: &str) -> String {
    words.replace('{', "{{").replace('}', "}}").replace('[', "\\[").replace(']', "\\]")
}

macro_rules! message {
    ($($words:tt)*) => {
        object! { "text": &*escaped(&format!($($words)*)) }
    };
}

impl Log<'_> {
    fn run(&self, emit: Emit<'_>) -> Done {
        emit(object! {
            "tool": object! {
                "driver": object! {
                    "name": "luachunk",
                    "version": env!("CARGO_PKG_VERSION"),
                    "rules": array![
                        object! {
                            "id": name,
                            "shortDescription": message!("Request text reaches a {name} sink"),
                        };
                        for name in self.rules.names()
                    ],
                },
            },
            "invocations": array![object! {
                "executionSuccessful": self.is_successful,
                "toolExecutionNotifications": Value::Array(&|emit| {
                    self.report.gaps().iter().try_for_each(|gap| self.notification(gap, emit))
                }),
            }],
            "results": Value::Array(&|emit| {
                self.report.flows().iter().try_for_each(|flow| self.result(flow, emit))
            }),
        })
    }

    fn notification(&self, gap: &Gap, emit: Emit<'_>) -> Done {
        let uri = &*uri(&self.origins[gap.unit()]);
        emit(object! {
            "level": "warning",
            "message": message!("{gap}"),
            "locations": array![object! {
                "physicalLocation": object! { "artifactLocation": object! { "uri": uri } },
            }],
        })
    }

    fn result(&self, flow: &Flow, emit: Emit<'_>) -> Done {
        let (source, sink) = (flow.source(), flow.sink());
        let steps = || flow.steps().iter().map(|step| (step.kind().name(), step.location()));
        let way = || [("source", source)].into_iter().chain(steps()).chain([("sink", sink)]);
        emit(object! {
            "ruleId": flow.rule(),
            "level": "warning",
            "message": message!("{} reaches {}", source.text(), sink.text()),
            "locations": Value::Array(&|emit| self.location("sink", sink, emit)),
            "codeFlows": array![object! {
                "threadFlows": array![object! {
                    "locations": array![
                        object! { "location": Value::Later(&|emit| self.location(kind, at, emit)) };
                        for (kind, at) in way()
                    ],
                }],
            }],
        })
    }

    fn location(&self, kind: &str, location: &Location, emit: Emit<'_>) -> Done {
        let (origin, id) = (&self.origins[location.unit()], location.function());
        let line = location.line().filter(|&line| line > 0);
        let name = location.function_name().map_or_else(|| format!("function {id}"), Into::into);
        emit(object! {
            "physicalLocation": object! {
                "artifactLocation": object! { "uri": &*uri(origin) },
                "region": optional(line.and(Some(object! { "startLine": line }))),
            },
            "logicalLocations": array![object! { "name": &*name, "kind": "function" }],
            "message": message!("{kind}: {}", location.text()),
            "properties": object! {
                "function": id,
                "pc": location.pc(),
                "member": optional(origin.member().map(Shown::bytes).as_ref().map(|it| Value::Shown(it))),
            },
        })
    }
}

fn uri(origin: &Origin) -> String {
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
    uri
}

impl Json for Log<'_> {
    fn emit(&self, emit: Emit<'_>) -> Done {
        emit(object! {
            "$schema": SCHEMA,
            "version": "2.1.0",
            "runs": Value::Array(&|emit| self.run(emit)),
        })
    }
}

serializable!(Log<'_>);
