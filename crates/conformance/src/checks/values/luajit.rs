//! The answer for LuaJIT; see `oracles/luajit.c`.

use std::cmp::Ordering;
use std::fmt::Write;

use anyhow::{Result, ensure};
use luachunk::{Constant, Function, Instruction, luajit};

use super::print::{Bits, Quoted, Value, fields, operand, place, print_code, print_locals};

pub(super) fn answer(out: &mut String, chunk: &luajit::Chunk<'_>) -> Result<()> {
    let slots = 1 + u8::from(chunk.has_two_slot_frames());
    writeln!(out, "luajit {} slots={slots} {}", chunk.version().name(), Quoted(chunk.source()))?;
    print_function(out, chunk.main(), 0)
}

fn print_function(out: &mut String, own: luajit::Function<'_, '_>, depth: u32) -> Result<()> {
    let function = Function::from(own);
    let first = function.line_defined();
    writeln!(
        out,
        "function depth={depth} lines={first}+{} parameters={} flags={} frame={}",
        function.last_line_defined().map_or(0, |last| last - first),
        function.parameter_count(),
        own.flags(),
        function.frame_size(),
    )?;
    print_code(out, function, 1, mode_fields)?;
    let constants = function.constant_table();
    let (objects, numbers) = constants.as_slice().split_at(own.object_constant_count() as usize);
    for (operand, &object) in objects.iter().rev().enumerate() {
        write!(out, "object {operand} ")?;
        print_object(out, object)?;
    }
    for (index, &number) in numbers.iter().enumerate() {
        writeln!(out, "number {index} {}", Value(as_loaded(number)))?;
    }
    let mut names = function.upvalue_names();
    for (number, upvalue) in own.upvalues().enumerate() {
        let ((stack, index), immutable) =
            (place(upvalue.capture())?, u8::from(upvalue.is_immutable()));
        let name = Quoted(names.next().flatten());
        writeln!(out, "upvalue {number} stack={stack} immutable={immutable} index={index} {name}")?;
    }
    print_locals(out, function)?;
    let claimed = objects.iter().rev().filter(|object| matches!(object, Constant::Function(_)));
    ensure!(
        claimed.copied().eq(own.children().map(|child| Constant::Function(child.id()))),
        "the children are not those that the constants name"
    );
    own.children().try_for_each(|child| print_function(out, child, depth + 1))
}

/// An opcode has either B and C, or D.
fn mode_fields(instruction: Instruction) -> Vec<i64> {
    const JUMP_BIAS: i64 = 0x8000;
    let (get, [a, b, c]) = (|name| operand(instruction, name), fields(instruction));
    if get("B").or(get("C")).is_some() {
        return vec![a, b, c];
    }
    let d = get("D").map(|d| d & 0xFFFF).or(get("J").map(|jump| jump + JUMP_BIAS));
    vec![a, d.unwrap_or(b << 8 | c)]
}

fn print_object(out: &mut String, object: Constant<'_>) -> std::fmt::Result {
    match object {
        Constant::Function(_) => writeln!(out, "child"),
        Constant::Int64(value) => writeln!(out, "int64 {value}"),
        Constant::UInt64(value) => writeln!(out, "uint64 {value}"),
        Constant::Complex(real, imaginary) => {
            writeln!(out, "complex {} {}", Bits(real), Bits(imaginary))
        }
        Constant::Table(table) => {
            writeln!(out, "table")?;
            for (index, item) in table.array().enumerate() {
                writeln!(out, "  item {index} {}", Value(as_loaded(item)))?;
            }
            let mut entries: Vec<_> =
                table.hash().map(|(key, value)| [key, value].map(as_loaded)).collect();
            entries.sort_by(|[left, _], [right, _]| key_order(*left, *right));
            (entries.into_iter()).try_for_each(|[key, value]| {
                writeln!(out, "  entry {} {}", Value(key), Value(value))
            })
        }
        other => writeln!(out, "{}", Value(other)),
    }
}

fn as_loaded<'a>(value: impl Into<Constant<'a>>) -> Constant<'a> {
    match value.into() {
        Constant::Integer(value) => Constant::Float(value as f64),
        other => other,
    }
}

fn key_order(left: Constant<'_>, right: Constant<'_>) -> Ordering {
    let rank = |key| match key {
        Constant::Boolean(value) => u8::from(value),
        Constant::Float(_) => 2,
        _ => 3,
    };
    match (left, right) {
        (Constant::Float(left), Constant::Float(right)) => left.total_cmp(&right),
        (Constant::String(left), Constant::String(right)) => left.as_bytes().cmp(&right),
        _ => rank(left).cmp(&rank(right)),
    }
}
