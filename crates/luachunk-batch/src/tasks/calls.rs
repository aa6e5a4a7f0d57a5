//! Each call, with what the code proves of it.

use std::cell::Cell;
use std::fmt::Write as _;
use std::io;

use luachunk::{Call, Constant};
use serde::{Serialize, Serializer};

use crate::batch::{Batch, Show, Task};
use crate::glob::Glob;
use crate::json::{Array, Bytes, Float, Hex, Integer, Text};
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
    /// and `?` any one character.
    #[must_use]
    pub fn with_name(mut self, pattern: &str) -> Self {
        self.names.push(Glob::new(pattern));
        self
    }
}

impl Task for Calls {
    type Row<'r> = Row<'r>;

    fn start(self, batch: &Batch, show: Show<Self>) -> io::Result<Pool> {
        batch.each_chunk(move |origin, chunk, out| {
            let calls = match chunk.calls() {
                Ok(calls) => calls,
                Err(error) => {
                    out.fail(Outcome::BadChunk);
                    return out.warn(origin, error);
                }
            };
            let (mut name, allowance) = (String::new(), &Allowance::new(chunk.bytes().len()));
            for call in &calls {
                if !self.names.is_empty() {
                    name.clear();
                    write!(name, "{}", call.callee()).map_err(io::Error::other)?;
                    if !self.names.iter().any(|glob| glob.matches(&name)) {
                        continue;
                    }
                }
                show(&Row { origin, call, allowance }, out)?;
            }
            Ok(())
        })
    }
}

/// One call.
#[derive(Clone, Copy, Debug)]
pub struct Row<'r> {
    origin: &'r Origin,
    call: Call<'r, 'r>,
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
    args: Array<'r, Option<Argument<'r>>>,
    open: bool,
    text: Text<'r>,
}

impl Serialize for Row<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self { origin, call, allowance } = *self;
        let callee = call.callee();
        let args = call.arguments().map(|it| Argument::new(it.as_constant()?, allowance));
        let json = Json {
            path: origin.json_path(),
            member: origin.json_member(),
            function: call.function().get(),
            pc: call.pc().get(),
            line: call.line(),
            name: Text(&callee),
            args: Array::new(args),
            open: call.is_open(),
            text: Text(&call),
        };
        json.serialize(serializer)
    }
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
    fn new(constant: Constant<'a>, allowance: &Allowance) -> Option<Self> {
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
