//! A function's instructions, and what follows from them.

use luachunk::{Capture, Chunk, Function, Operand};

use crate::json::{Done, Emit, Value, array, object, optional};

pub(super) fn instructions(chunk: &Chunk<'_>, function: Function<'_, '_>, emit: Emit<'_>) -> Done {
    let width = usize::from(chunk.layout().instruction_size());
    let (bounds, lines) = (function.operand_bounds(), function.line_table());
    let start = function.code_offset();
    for instruction in function.instructions() {
        emit(object! {
            "pc": instruction.pc(),
            "offset": start + instruction.pc().index() * width,
            "line": lines.get(instruction.pc()),
            "opcode": instruction.opcode().name(),
            "number": instruction.opcode().stored_number(),
            "word": instruction.word(),
            "aux": optional(instruction.aux()),
            "operands": Value::Array(&|emit| {
                instruction.operands().try_for_each(|it| operand(it, bounds.fault(it), emit))
            }),
        })?;
    }
    Ok(())
}

fn operand(operand: Operand, bad: Option<&str>, emit: Emit<'_>) -> Done {
    let (kind, index) = operand.meaning().parts();
    emit(object! {
        "name": operand.name(),
        "value": operand.value(),
        "kind": kind,
        "index": optional(index.filter(|_| bad.is_none())),
        "bad": optional(bad),
    })
}

pub(super) fn capture(capture: Option<Capture>, emit: Emit<'_>) -> Done {
    let (kind, index) = match capture {
        Some(Capture::Register(register)) => ("register", register.get()),
        Some(Capture::Value(register)) => ("value", register.get()),
        Some(Capture::Upvalue(upvalue)) => ("upvalue", upvalue.get()),
        _ => return emit(Value::Null),
    };
    emit(object! { "kind": kind, "index": index })
}

/// Captures are given only where words of code hold them. A function's own descriptors would be
/// repeated for each instruction that names it.
pub(super) fn closures<'x>(
    chunk: &'x Chunk<'x>,
    function: Function<'x, 'x>,
    emit: Emit<'_>,
) -> Done {
    for closure in chunk.closures(function) {
        let has_words = closure.end().get() > closure.pc().get() + 1;
        emit(object! {
            "pc": closure.pc(),
            "register": closure.register(),
            "function": closure.function().id(),
            "shareable": closure.is_shareable(),
            "captures": optional(has_words.then_some(Value::Array(&|emit| {
                closure.captures().try_for_each(|it| capture(Some(it), emit))
            }))),
        })?;
    }
    Ok(())
}

pub(super) fn blocks(function: Function<'_, '_>, emit: Emit<'_>) -> Done {
    let flow = function.control_flow();
    for block in flow.blocks() {
        emit(object! {
            "start": block.start(),
            "end": block.end(),
            "reachable": block.is_reachable(),
            "successors": array![
                object! { "block": edge.to().get(), "kind": edge.kind().name() };
                for edge in flow.successors(block.index())
            ],
        })?;
    }
    Ok(())
}
