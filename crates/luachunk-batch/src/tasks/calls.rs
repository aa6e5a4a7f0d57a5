//! Each call, with what the code proves of it.

use std::cell::{Cell, OnceCell, RefCell};
use std::fmt::{self, Write as _};
use std::io;
use std::ops::Range;

use luachunk::{Call, CallGraph, Constant, Expression, FunctionId, Variant};

use crate::batch::{Batch, Show, Task};
use crate::glob::Glob;
use crate::json::{Done, Emit, Hex, Json, Value, array, object, optional, serializable};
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
            let (graph, spelled) = (&OnceCell::new(), &RefCell::default());
            let make = &|| calls.call_graph(chunk);
            for call in calls.iter().filter(|&call| self.wants(call, &mut name)) {
                show(&Row { origin, call, graph, make, allowance, spelled }, out)?;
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
    /// Room for the call's text, and for the places of the arguments in it.
    spelled: &'r RefCell<(String, Vec<Range<usize>>)>,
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

impl Json for Row<'_> {
    fn emit(&self, emit: Emit<'_>) -> Done {
        let Self { call, allowance, .. } = *self;
        let (mut text, mut places) = self.spelled.take();
        call.spell(&mut text, &mut places)?;
        let done = emit(object! {
            "path": self.origin.path(),
            "member": optional(self.origin.member()),
            "function": call.function(),
            "pc": call.pc(),
            "line": call.line(),
            "name": Value::Shown(&call.callee()),
            "args": Value::Array(&|emit| {
                call.arguments().try_for_each(|it| argument(it, allowance, emit))
            }),
            "open": call.is_open(),
            "text": text.as_str(),
            "expressions": Value::Array(&|emit| {
                places.iter().try_for_each(|place| emit(text[place.clone()].into()))?;
                call.arguments().skip(places.len()).try_for_each(|it| emit(Value::Shown(&it.text())))
            }),
            "caller": self.caller(),
            "target": self.target(),
            "protected": optional(call.protected().as_ref().map(|name| Value::Shown(name))),
            "dead": optional((!call.is_reachable()).then_some(true)),
        });
        self.spelled.replace((text, places));
        done
    }
}

serializable!(Row<'_>);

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

fn argument(argument: Expression<'_, '_>, allowance: &Allowance, emit: Emit<'_>) -> Done {
    let Some(constant) = argument.as_constant() else {
        return emit(argument.as_bytes().filter(|text| allowance.take(text.len())).into());
    };
    match constant {
        Constant::Boolean(value) => emit(value.into()),
        Constant::Integer(value) | Constant::Int64(value) => emit(value.into()),
        Constant::UInt64(value) => emit(value.into()),
        Constant::Float(value) => emit(value.into()),
        Constant::String(text) if allowance.take(text.len()) => emit(text.into()),
        Constant::String(text) => emit(object! { "offset": text.offset(), "length": text.len() }),
        Constant::LongDouble(number) => match number.to_f64() {
            Some(value) => emit(value.into()),
            None => emit(object! { "long_double": &Hex(number.as_bytes()) }),
        },
        Constant::Complex(real, imaginary) => {
            emit(object! { "real": real, "imaginary": imaginary })
        }
        Constant::Vector(it) => emit(object! { "vector": array![x; for x in it.components()] }),
        _ => emit(Value::Null),
    }
}
