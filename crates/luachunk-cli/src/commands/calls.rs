use std::cell::Cell;
use std::fmt::Write as _;
use std::io::{self, Write};
use std::path::Path;

use luachunk::{Call, Constant};
use regex::Regex;
use serde::Serialize;

use crate::batch::{BatchArgs, Output};
use crate::exit::{Exit, Outcome};
use crate::json::{self, Array, Bytes, Float, Hex, Integer};
use crate::text::Shown;

/// Print each call, with the name and the constant arguments that the code proves
#[derive(Debug, clap::Args)]
#[command(after_help = r#"Examples:
  luachunk calls main.luac
  luachunk calls --name os.execute --name 'io.popen*' firmware/
  luachunk calls --name require --json firmware/ | jq -r '.args[0] // empty' | sort -u"#)]
pub(crate) struct Calls {
    /// Print only calls whose whole name matches: * is any text and ? any one character. Repeatable
    #[arg(long = "name", value_name = "GLOB", value_parser = parse_glob)]
    globs: Vec<Regex>,

    #[command(flatten)]
    batch: BatchArgs,
}

/// Brackets are common in names, so they stand for themselves.
fn parse_glob(glob: &str) -> Result<Regex, regex::Error> {
    let (mut pattern, mut letters) = (String::from("^"), glob.chars());
    while let Some(letter) = letters.next() {
        pattern += &match letter {
            '*' => ".*".into(),
            '?' => ".".into(),
            '\\' => regex::escape(&letters.next().unwrap_or(letter).to_string()),
            _ => regex::escape(&letter.to_string()),
        };
    }
    Regex::new(&(pattern + "$"))
}

#[derive(Serialize)]
struct Row<'r> {
    path: Bytes<'r>,
    function: u32,
    pc: u32,
    line: Option<u32>,
    name: &'r str,
    args: Array<'r, Option<Argument<'r>>>,
    open: bool,
    text: String,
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

impl Calls {
    pub(super) fn run(&self) -> Outcome {
        self.batch.for_each_chunk("FUNCTION     PC  PATH:LINE  CALL", |path, chunk, out| {
            let calls = match chunk.calls() {
                Ok(calls) => calls,
                Err(error) => {
                    out.fail(Exit::BadChunk);
                    return out.warn(path, error);
                }
            };
            let (mut name, allowance) = (String::new(), Allowance::new(chunk.bytes().len()));
            let shown_path = Shown::path(path).to_string();
            for call in &calls {
                name.clear();
                write!(name, "{}", call.callee()).map_err(io::Error::other)?;
                if !self.globs.is_empty() && !self.globs.iter().any(|glob| glob.is_match(&name)) {
                    continue;
                }
                if self.batch.json {
                    write_json(path, call, &name, &allowance, out)?;
                } else {
                    write!(out, "{:>8} {:>6}  {shown_path}", call.function(), call.pc())?;
                    call.line().map_or(Ok(()), |line| write!(out, ":{line}"))?;
                    writeln!(out, "  {call}")?;
                }
            }
            Ok(())
        })
    }
}

fn write_json(
    path: &Path,
    call: Call<'_, '_>,
    name: &str,
    allowance: &Allowance,
    out: &mut Output,
) -> io::Result<()> {
    let args = call.arguments().map(|argument| Argument::new(argument.as_constant()?, allowance));
    let row = Row {
        path: Bytes::path(path),
        function: call.function().get(),
        pc: call.pc().get(),
        line: call.line(),
        name,
        args: Array::new(args),
        open: call.is_open(),
        text: call.to_string(),
    };
    json::write_line(out, &row)
}
