//! The benchmark's workloads, written as a user of luachunk would write them.
//!
//! Each returns a checksum that the reference also computes; the harness's README defines them.

use std::hint::black_box;
use std::num::Wrapping;

use luachunk::write::Conversion;
use luachunk::{Chunk, Constant, Error, Format, Function, Instruction, Local, Variant};

/// Does some work on a chunk and returns its checksum.
pub type Workload = fn(&[u8]) -> Result<u64, Error>;

/// Every workload, by name.
pub const WORKLOADS: &[(&str, Workload)] = &[
    ("parse", parse),
    ("walk", walk),
    ("walk-for", walk_for),
    ("verify", verify),
    ("calls", calls),
    ("strip", strip),
];

fn parse(bytes: &[u8]) -> Result<u64, Error> {
    let chunk = luachunk::parse(bytes)?;
    // All of the index has to be built, not only the part that the checksum needs.
    Ok(black_box(&chunk).main().frame_size().into())
}

fn verify(bytes: &[u8]) -> Result<u64, Error> {
    let chunk = luachunk::parse(bytes)?;
    Ok(chunk.verify().map_or(0, |()| chunk.main().frame_size().into()))
}

fn calls(bytes: &[u8]) -> Result<u64, Error> {
    let Ok(calls) = luachunk::parse(bytes)?.calls() else { return Ok(0) };
    Ok(sum(calls.iter().map(|call| {
        black_box(call.callee());
        call.arguments().for_each(|argument| _ = black_box(argument));
        1
    })))
}

fn strip(bytes: &[u8]) -> Result<u64, Error> {
    let stripped = Conversion::new().with_strip(true).encode(&luachunk::parse(bytes)?);
    Ok(black_box(stripped).map_or(0, |bytes| bytes.len() as u64))
}

fn walk(bytes: &[u8]) -> Result<u64, Error> {
    let chunk = luachunk::parse(bytes)?;
    let only_floats = has_only_floats(&chunk);
    Ok(sum(chunk.functions().map(|function| walk_function(function, only_floats))))
}

fn walk_function(function: Function<'_, '_>, only_floats: bool) -> u64 {
    let code = function.instructions().map(instruction_sum);
    let constants = function.constants().map(|constant| match constant {
        Constant::Table(table) => {
            let value = |value| scalar(Constant::from(value), true);
            let entries = table.hash().map(|(key, item)| value(key).wrapping_add(value(item)));
            sum(table.array().map(value)).wrapping_add(sum(entries))
        }
        other => scalar(other, only_floats),
    });
    sum([
        sum(code),
        sum(constants),
        sum(function.lines().map(u64::from)),
        sum(function.locals().map(local_sum)),
    ])
}

/// The same walk in plain loops, which step each iterator with `next`.
fn walk_for(bytes: &[u8]) -> Result<u64, Error> {
    let chunk = luachunk::parse(bytes)?;
    let (only_floats, mut total) = (has_only_floats(&chunk), Wrapping(0));
    for function in chunk.functions() {
        for instruction in function.instructions() {
            total += instruction_sum(instruction);
        }
        for constant in function.constants() {
            let Constant::Table(table) = constant else {
                total += scalar(constant, only_floats);
                continue;
            };
            for item in table.array() {
                total += scalar(item.into(), true);
            }
            for (key, item) in table.hash() {
                total += scalar(key.into(), true).wrapping_add(scalar(item.into(), true));
            }
        }
        for line in function.lines() {
            total += u64::from(line);
        }
        for local in function.locals() {
            total += local_sum(local);
        }
    }
    Ok(total.0)
}

/// Whether the reference that checks the answer holds this chunk's integers as floats.
fn has_only_floats(chunk: &Chunk<'_>) -> bool {
    chunk.format() == Format::LuaJit
        || matches!(chunk.variant(), Variant::Lnum | Variant::TpLink | Variant::Xiaomi)
}

#[inline]
fn instruction_sum(instruction: Instruction) -> u64 {
    let fields = instruction.a() + instruction.b() + instruction.c();
    u64::from(u32::from(instruction.opcode().number()) + fields)
        + u64::from(instruction.aux().unwrap_or(0))
}

#[inline]
fn local_sum(local: Local<'_>) -> u64 {
    let (name, range) = (local.name().unwrap_or_default(), local.stored_range());
    name.len() as u64 + u64::from(range.start) + u64::from(range.end)
}

#[inline]
fn scalar(constant: Constant<'_>, only_floats: bool) -> u64 {
    match constant {
        Constant::String(text) => text.len() as u64,
        Constant::Float(value) => value.to_bits(),
        Constant::Integer(value) if only_floats => (value as f64).to_bits(),
        Constant::Integer(value) | Constant::Int64(value) => value as u64,
        Constant::UInt64(value) => value,
        Constant::Boolean(value) => value.into(),
        Constant::Complex(real, imaginary) => real.to_bits().wrapping_add(imaginary.to_bits()),
        _ => 0,
    }
}

/// Adds checksums.
#[inline]
pub fn sum(values: impl IntoIterator<Item = u64>) -> u64 {
    values.into_iter().fold(0, u64::wrapping_add)
}
