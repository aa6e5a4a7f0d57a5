//! The answer for PUC Lua; see `oracles/lua5x.c`.

use std::fmt::Write;

use anyhow::Result;
use luachunk::{ByteOrder, Function, Instruction, lua5x};

use super::print::{Quoted, Value, fields, operand, place, print_code, print_locals};

pub(super) fn answer(out: &mut String, chunk: &lua5x::Chunk<'_>) -> Result<()> {
    let layout = chunk.layout();
    let order = if layout.byte_order() == ByteOrder::Big { "big" } else { "little" };
    write!(out, "lua {} {order}", chunk.version().name())?;
    for (name, size) in [
        ("int", layout.int_size()),
        ("size_t", layout.size_t_size()),
        ("instruction", Some(layout.instruction_size())),
        ("integer", layout.integer_size()),
        ("number", Some(layout.number_size())),
    ] {
        size.iter().try_for_each(|size| write!(out, " {name}={size}"))?;
    }
    writeln!(out, "{}", if layout.is_integral() { " integral" } else { "" })?;
    print_function(out, chunk.version().name(), chunk.main(), 0)
}

fn print_function(
    out: &mut String,
    version: &str,
    own: lua5x::Function<'_, '_>,
    depth: u32,
) -> Result<()> {
    let function = Function::from(own);
    // These loaders make up a name for a stripped chunk.
    let fallback = (version == "5.1").then_some(&b"=?"[..]);
    writeln!(
        out,
        "function depth={depth} lines={}-{} parameters={} vararg={} frame={} upvalues={} children={} {}",
        function.line_defined(),
        function.last_line_defined().unwrap_or(0),
        function.parameter_count(),
        own.flags(),
        function.frame_size(),
        function.upvalue_count(),
        function.children().len(),
        Quoted(function.source().map(|source| source.as_bytes()).or(fallback)),
    )?;
    print_code(out, function, 0, |instruction| mode_fields(instruction, version >= "5.4"))?;
    for (index, constant) in function.constants().enumerate() {
        writeln!(out, "constant {index} {}", Value(constant))?;
    }
    let (mut descriptors, mut names) = (own.upvalues(), function.upvalue_names());
    for index in 0..descriptors.len().max(names.len()) {
        write!(out, "upvalue {index}")?;
        if let Some(descriptor) = descriptors.next() {
            let (stack, index) = place(descriptor.capture())?;
            write!(out, " stack={stack} index={index}")?;
            descriptor.kind().iter().try_for_each(|kind| write!(out, " kind={kind}"))?;
        }
        writeln!(out, " {}", Quoted(names.next().flatten()))?;
    }
    print_locals(out, function)?;
    own.children().try_for_each(|child| print_function(out, version, child, depth + 1))
}

/// The fields of the opcode's mode, which the names of its operands tell.
fn mode_fields(instruction: Instruction, has_k: bool) -> Vec<i64> {
    const SIGNED_BIAS: i64 = 127;
    let get = |name| operand(instruction, name);
    let ([a, b, c], word) = (fields(instruction), i64::from(instruction.word()));
    match instruction.opcode().name() {
        Some("EXTRAARG") => return get("Ax").into_iter().collect(),
        // Its mode has a Bx that it does not use.
        Some("LOADKX") => return vec![a, word >> if has_k { 15 } else { 14 }],
        _ => {}
    }
    if let Some(jump) = get("sJ") {
        return vec![jump];
    }
    if let Some(wide) = get("Bx").or(get("sBx")) {
        return vec![a, wide];
    }
    let field = |signed, narrow, plain| {
        get(signed).map(|value| value + SIGNED_BIAS).or(get(narrow)).unwrap_or(plain)
    };
    let k = has_k.then(|| get("k").unwrap_or(word >> 15 & 1));
    [a, field("sB", "vB", b), field("sC", "vC", c)].into_iter().chain(k).collect()
}
