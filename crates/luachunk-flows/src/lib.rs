//! Follows request text to shell commands, `load` and file paths, across compiled Lua.
//!
//! Make a [`Unit`] of each chunk, on any thread, and [`analyse`] them together. [`Rules`] say what
//! the sources, sinks and sanitisers are.
//!
//! ```no_run
//! use luachunk_flows::{Rules, Unit, analyse};
//!
//! let paths = ["luci/controller/net.lua", "vendor/shell.lua"];
//! let mut units = Vec::new();
//! for path in paths {
//!     let bytes = std::fs::read(path)?;
//!     units.push(Unit::new(path, &luachunk::parse(&bytes)?)?);
//! }
//! let report = analyse(&units, &Rules::builtin());
//! for flow in report.flows() {
//!     let (source, sink) = (flow.source(), flow.sink());
//!     println!("{}: {} reaches {}", paths[sink.unit()], source.text(), sink.text());
//! }
//! for gap in report.gaps() {
//!     eprintln!("{}: {gap}", paths[gap.unit()]);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod analysis;
mod budget;
mod code;
mod link;
mod lower;
mod report;
mod rules;
mod symbols;
mod trace;
mod unit;

pub use analysis::analyse;
pub use report::{Flow, Gap, GapKind, Location, Report, Step, StepKind};
pub use rules::{RuleNames, Rules, RulesError};
pub use unit::Unit;
