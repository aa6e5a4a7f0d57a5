//! The parts of an answer that all formats print alike.

use std::fmt::{self, Display, Write};

use anyhow::{Result, bail};
use luachunk::{Constant, Function, Instruction};

/// A string in quotes, or `-`.
pub(super) struct Quoted<T>(pub(super) Option<T>);

impl<T: AsRef<[u8]>> Display for Quoted<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(text) = &self.0 else { return f.write_char('-') };
        f.write_char('"')?;
        for &byte in text.as_ref() {
            match byte {
                b' '..=b'~' if !matches!(byte, b'"' | b'\\') => f.write_char(byte.into())?,
                _ => write!(f, "\\x{byte:02x}")?,
            }
        }
        f.write_char('"')
    }
}

/// A float's bits.
pub(super) struct Bits(pub(super) f64);

impl Display for Bits {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0.to_bits())
    }
}

/// A constant that all formats print alike.
pub(super) struct Value<'a>(pub(super) Constant<'a>);

impl Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Constant::Nil => f.write_str("nil"),
            Constant::Boolean(value) => write!(f, "{value}"),
            Constant::Integer(value) => write!(f, "integer {value}"),
            Constant::Float(value) => write!(f, "float {}", Bits(value)),
            Constant::String(text) => Quoted(Some(text)).fmt(f),
            other => write!(f, "{other:?}"),
        }
    }
}

/// The decoded value of the operand with this name, if the opcode has one.
pub(super) fn operand(instruction: Instruction, name: &str) -> Option<i64> {
    instruction.operands().find(|operand| operand.name() == name).map(|operand| operand.value())
}

/// The fields A, B and C: as operands where the opcode uses them, and otherwise as stored.
pub(super) fn fields(instruction: Instruction) -> [i64; 3] {
    [("A", instruction.a()), ("B", instruction.b()), ("C", instruction.c())]
        .map(|(name, stored)| operand(instruction, name).unwrap_or(stored.into()))
}

/// Prints the instructions, each with the values that `values` gives, and then the lines.
pub(super) fn print_code(
    out: &mut String,
    function: Function<'_, '_>,
    first_pc: u32,
    values: impl Fn(Instruction) -> Vec<i64>,
) -> fmt::Result {
    for instruction in function.instructions() {
        write!(out, "{} {}", instruction.pc().get() + first_pc, instruction.opcode())?;
        values(instruction).iter().try_for_each(|value| write!(out, " {value}"))?;
        instruction.aux().iter().try_for_each(|aux| write!(out, " +{aux}"))?;
        out.push('\n');
    }
    out.push_str("lines");
    for line in function.lines() {
        write!(out, " {line}")?;
    }
    writeln!(out)
}

pub(super) fn print_locals(out: &mut String, function: Function<'_, '_>) -> fmt::Result {
    for local in function.locals() {
        write!(out, "local {}-{}", local.stored_range().start, local.stored_range().end)?;
        local
            .stored_register()
            .iter()
            .try_for_each(|register| write!(out, " register={register}"))?;
        writeln!(out, " {}", Quoted(local.name()))?;
    }
    Ok(())
}

/// Whether an upvalue is on the enclosing function's stack, as 0 or 1, and its index there.
pub(super) fn place(capture: luachunk::Capture) -> Result<(u8, u32)> {
    match capture {
        luachunk::Capture::Register(register) => Ok((1, register.get())),
        luachunk::Capture::Upvalue(index) => Ok((0, index.get())),
        other => bail!("a descriptor cannot be {other:?}"),
    }
}
