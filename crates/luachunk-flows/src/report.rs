//! What the analysis found, and where it had to stop.

use std::fmt;

use luachunk::{FunctionId, Pc};

use crate::budget::MOST_OBJECTS;

/// The result of [`analyse`](crate::analyse).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    pub(crate) flows: Vec<Flow>,
    pub(crate) gaps: Vec<Gap>,
}

impl Report {
    /// One flow for each rule, source and sink, in the order of the sources and then the sinks.
    pub fn flows(&self) -> &[Flow] {
        &self.flows
    }

    /// Where a limit was reached. Flows may be missing if there are any.
    pub fn gaps(&self) -> &[Gap] {
        &self.gaps
    }
}

/// A way from a source to a sink.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flow {
    pub(crate) rule: String,
    pub(crate) source: Location,
    pub(crate) sink: Location,
    pub(crate) steps: Vec<Step>,
}

impl Flow {
    /// The sink's rule, such as `shell`.
    pub fn rule(&self) -> &str {
        &self.rule
    }

    /// Where the request is read.
    pub fn source(&self) -> &Location {
        &self.source
    }

    /// Where its text is used.
    pub fn sink(&self) -> &Location {
        &self.sink
    }

    /// What happens between the two, on one of the shortest ways.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }
}

/// An instruction, and what it does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub(crate) unit: usize,
    pub(crate) function: FunctionId,
    pub(crate) function_name: Option<String>,
    pub(crate) pc: Pc,
    pub(crate) line: Option<u32>,
    pub(crate) text: String,
}

impl Location {
    /// The chunk's place among the units that were analysed.
    pub fn unit(&self) -> usize {
        self.unit
    }

    /// The function in that chunk.
    pub fn function(&self) -> FunctionId {
        self.function
    }

    /// The global, field or method that the function is stored in.
    pub fn function_name(&self) -> Option<&str> {
        self.function_name.as_deref()
    }

    /// Where the instruction stands.
    pub fn pc(&self) -> Pc {
        self.pc
    }

    /// Its source line, unless the function is stripped.
    pub fn line(&self) -> Option<u32> {
        self.line
    }

    /// The call as source, or else a few words. It is printable ASCII of bounded length.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn order(&self) -> (usize, FunctionId, Pc) {
        (self.unit, self.function, self.pc)
    }
}

/// One thing that happens to the text on its way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub(crate) kind: StepKind,
    pub(crate) location: Location,
}

impl Step {
    /// What happens.
    pub fn kind(&self) -> StepKind {
        self.kind
    }

    /// Where.
    pub fn location(&self) -> &Location {
        &self.location
    }
}

/// What happens in a [`Step`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StepKind {
    /// It is passed to a function of the batch.
    Call,
    /// It comes back from one, as a result or in a table.
    Return,
    /// It becomes part of a new string, by `..`, `%` or a library function.
    Build,
    /// It is passed to a call that cannot be seen into, which is taken to return it.
    Unseen,
    /// It is put in a field, a global or a captured variable.
    Store,
    /// It is taken out of one.
    Load,
    /// This step and more after it are left out, to keep the list short.
    Omitted,
}

impl StepKind {
    /// The stable name: `call`, `return`, `build`, `unseen`, `store`, `load` or `omitted`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Call => "call",
            Self::Return => "return",
            Self::Build => "build",
            Self::Unseen => "unseen",
            Self::Store => "store",
            Self::Load => "load",
            Self::Omitted => "omitted",
        }
    }
}

impl fmt::Display for StepKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A chunk in which the analysis reached a limit. It prints as one sentence.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Gap {
    pub(crate) unit: usize,
    pub(crate) kind: GapKind,
}

impl Gap {
    /// The chunk's place among the units that were analysed.
    pub fn unit(&self) -> usize {
        self.unit
    }

    /// Which limit it was.
    pub fn kind(&self) -> GapKind {
        self.kind
    }
}

/// The limit behind a [`Gap`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum GapKind {
    /// The work allowed for reading the code.
    Reading,
    /// The work allowed for finding what is called.
    Linking,
    /// The work allowed for following text.
    Tracing,
    /// The number of functions that one call is known to call.
    Callees,
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            GapKind::Reading => f.write_str("the budget for reading the code ran out"),
            GapKind::Linking => f.write_str("the budget for finding what is called ran out"),
            GapKind::Tracing => f.write_str("the budget for following request text ran out"),
            GapKind::Callees => write!(
                f,
                "request text reaches a call with over {MOST_OBJECTS} possible objects or callees"
            ),
        }?;
        f.write_str(", so flows through this chunk may be missing")
    }
}
