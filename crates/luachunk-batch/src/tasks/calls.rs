//! Each call, with what the code proves of it.

use std::cell::{Cell, OnceCell};
use std::fmt::{self, Write as _};
use std::io;

use luachunk::{Call, CallGraph, Constant, Expression, FunctionId, Variant};
use serde::ser::SerializeSeq;
use serde::{Serialize, Serializer};

use crate::batch::{Batch, Show, Task};
use crate::glob::Glob;
use crate::json::{Bytes, Float, Hex, Integer, Text};
use crate::origin::Origin;
use crate::refusal::Outcome;
use crate::run::Pool;

/// A row for each call.
#[derive(Clone, Debug, Default)]
pub struct Calls {
    names: Vec<Glob>,
}

impl Calls {
    /// All calls.
    pub fn new() -> Self {
        Self::default()
    }

    /// Only calls whose whole name matches this or another such pattern, in which `*` is any text
    /// and `?` any one character. A `pcall` or `xpcall` also has the name of what it runs.
    #[must_use]
    pub fn with_name(mut self, pattern: &str) -> Self {
        self.names.push(Glob::new(pattern));
        self
    }

    fn wants(&self, call: Call<'_, '_>, name: &mut String) -> bool {
        let mut matches = |callee: Expression<'_, '_>| {
            name.clear();
            write!(name, "{callee}").is_ok() && self.names.iter().any(|glob| glob.matches(name))
        };
        self.names.is_empty() || matches(call.callee()) || call.protected().is_some_and(matches)
    }
}

impl Task for Calls {
    type Row<'r> = Row<'r>;

    fn start(self, batch: &Batch, show: Show<Self>) -> io::Result<Pool> {
        let globals: Option<Vec<_>> = self.names.iter().map(Glob::global).collect();
        let globals = globals.filter(|globals| !globals.is_empty());
        batch.each_chunk(move |origin, chunk, out| {
            if let Some(globals) = &globals
                && chunk.variant() != Variant::UnknownOpcodes
                && !chunk.may_name_global(&|name| globals.iter().any(|it| is_global(name, it)))
            {
                return Ok(());
            }
            let calls = match chunk.detailed_calls() {
                Ok(calls) => calls,
                Err(error) => {
                    out.fail(Outcome::BadChunk);
                    return out.warn(origin, error);
                }
            };
            let (mut name, allowance) = (String::new(), &Allowance::new(chunk.bytes().len()));
            // Most chunks have no row that a filter keeps, and a table shows nothing of the graph.
            let graph = &OnceCell::new();
            let make = &|| calls.call_graph(chunk);
            for call in calls.iter().filter(|&call| self.wants(call, &mut name)) {
                show(&Row { origin, call, graph, make, allowance }, out)?;
            }
            Ok(())
        })
    }
}

fn is_global(name: &[u8], (start, may_go_on): &(String, bool)) -> bool {
    (*may_go_on || name.len() == start.len()) && name.starts_with(start.as_bytes())
}

/// One call.
#[derive(Clone, Copy)]
pub struct Row<'r> {
    origin: &'r Origin,
    call: Call<'r, 'r>,
    graph: &'r OnceCell<CallGraph>,
    make: &'r dyn Fn() -> CallGraph,
    allowance: &'r Allowance,
}

impl<'r> Row<'r> {
    /// The file.
    pub fn origin(&self) -> &'r Origin {
        self.origin
    }

    /// The call.
    pub fn call(&self) -> Call<'r, 'r> {
        self.call
    }

    /// The name of the function that makes the call.
    pub fn caller(&self) -> Option<&'r str> {
        self.graph.get_or_init(self.make).names().get(self.call.function())
    }

    /// The function of the same chunk that it calls.
    pub fn target(&self) -> Option<FunctionId> {
        self.graph.get_or_init(self.make).target(self.call)
    }
}

impl fmt::Debug for Row<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {:?}", self.origin, self.call)
    }
}

#[derive(Serialize)]
struct Json<'r> {
    path: Bytes<'r>,
    #[serde(skip_serializing_if = "Option::is_none")]
    member: Option<Bytes<'r>>,
    function: u32,
    pc: u32,
    line: Option<u32>,
    name: Text<'r>,
    #[serde(serialize_with = "constants")]
    args: &'r Row<'r>,
    open: bool,
    text: Text<'r>,
    #[serde(serialize_with = "expressions")]
    expressions: Call<'r, 'r>,
    caller: Option<&'r str>,
    target: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    protected: Option<Text<'r>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    dead: bool,
}

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { origin, call, .. } = *self;
        let (callee, text, protected) = (call.callee(), call.text(), call.protected());
        let json = Json {
            path: origin.json_path(),
            member: origin.json_member(),
            function: call.function().get(),
            pc: call.pc().get(),
            line: call.line(),
            name: Text(&callee),
            args: self,
            open: call.is_open(),
            text: Text(&text),
            expressions: call,
            caller: self.caller(),
            target: self.target().map(FunctionId::get),
            protected: protected.as_ref().map(|name| Text(name)),
            dead: !call.is_reachable(),
        };
        json.serialize(serializer)
    }
}

fn constants<S: Serializer>(row: &Row<'_>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(row.call.arguments().map(|it| Argument::new(it, row.allowance)))
}

fn expressions<S: Serializer>(call: &Call<'_, '_>, serializer: S) -> Result<S::Ok, S::Error> {
    let mut list = serializer.serialize_seq(Some(call.arguments().len()))?;
    call.arguments().try_for_each(|argument| list.serialize_element(&Text(&argument.text())))?;
    list.end()
}

#[derive(Serialize)]
#[serde(untagged)]
enum Argument<'a> {
    Boolean(bool),
    Integer(Integer),
    Float(Float),
    String(Bytes<'a>),
    LongString { offset: usize, length: usize },
    LongDouble { long_double: Hex<'a> },
    Complex { real: Float, imaginary: Float },
    Vector { vector: [Float; 4] },
}

/// How many more bytes of long strings a chunk's rows may hold. Any number of calls can pass one
/// string, and the output must stay in proportion to the chunk.
#[derive(Debug)]
struct Allowance(Cell<usize>);

impl Allowance {
    const SHORT: usize = 256;

    fn new(chunk_size: usize) -> Self {
        Self(Cell::new(chunk_size.saturating_mul(8).saturating_add(1 << 20)))
    }

    fn take(&self, bytes: usize) -> bool {
        bytes <= Self::SHORT || self.0.get().checked_sub(bytes).map(|it| self.0.set(it)).is_some()
    }
}

impl<'a> Argument<'a> {
    fn new(argument: Expression<'a, 'a>, allowance: &Allowance) -> Option<Self> {
        let Some(constant) = argument.as_constant() else {
            let folded = argument.as_bytes().filter(|text| allowance.take(text.len()));
            return folded.map(|text| Self::String(Bytes(text)));
        };
        Some(match constant {
            Constant::Boolean(value) => Self::Boolean(value),
            Constant::Integer(value) | Constant::Int64(value) => {
                Self::Integer(Integer(value.into()))
            }
            Constant::UInt64(value) => Self::Integer(Integer(value.into())),
            Constant::Float(value) => Self::Float(Float(value)),
            Constant::String(text) if allowance.take(text.len()) => {
                Self::String(Bytes(text.as_bytes()))
            }
            Constant::String(text) => {
                Self::LongString { offset: text.offset(), length: text.len() }
            }
            Constant::LongDouble(number) => match number.to_f64() {
                Some(value) => Self::Float(Float(value)),
                None => Self::LongDouble { long_double: Hex(number.as_bytes()) },
            },
            Constant::Complex(real, imaginary) => {
                Self::Complex { real: Float(real), imaginary: Float(imaginary) }
            }
            Constant::Vector(vector) => Self::Vector { vector: vector.components().map(Float) },
            _ => return None,
        })
    }
}
