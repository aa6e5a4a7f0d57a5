//! The operands and comments of Lua 5.0 to 5.3.

use format_core::listing::Text;
use format_core::opcode::Role;
use format_core::semantics::{BinaryOp, Condition, Flow, Operation, Prototype, Source};
use format_core::{Instruction, Meaning};

use super::{Tables, comment, destination};
use crate::Version;

pub(super) fn instruction(text: &mut Text, instruction: Instruction, tables: &Tables<'_>) {
    let operation = instruction.operation();
    operands(text, instruction, operation, tables.version);
    remark(text, instruction, operation, tables);
}

/// `luac` shows the `EXTRAARG` of a `SETLIST` in the comment, and gives it no line.
pub(super) fn absorbs_extra_arg(instruction: Instruction) -> bool {
    let info = instruction.info();
    info.reads_next_word(instruction.word()) && !info.owns_next_word && info.name == "SETLIST"
}

fn operands(text: &mut Text, instruction: Instruction, operation: Operation, version: Version) {
    let is_test = matches!(operation, Operation::Branch { condition: Condition::Truthy, .. });
    for (place, operand) in instruction.operands().enumerate() {
        let (spec, value) = (operand.spec(), operand.value());
        if spec.bits.shift >= 32 {
            continue;
        }
        text.str(if place == 0 { "" } else { " " });
        // Lua 5.1 lists a B that its TEST does not use.
        if is_test && version == Version::Lua51 && place == 1 && operand.name() == "C" {
            text.int(instruction.b()).str(" ");
        }
        // `luac` takes any B or C from 256 up for a constant, even a count.
        let is_nine_bits = spec.bits.mask == 0x1FF && version > Version::Lua50;
        text.int(match operand.meaning() {
            Meaning::Constant(index) => -1 - i64::from(index.get()),
            _ if is_nine_bits && value >= 256 => 255 - value,
            _ if operation == Operation::ExtraArg => -1 - value,
            _ => value,
        });
    }
}

fn remark(text: &mut Text, instruction: Instruction, operation: Operation, tables: &Tables<'_>) {
    use Operation::*;
    match operation {
        // The comment of a LOADKX is on its EXTRAARG.
        Move { .. } if instruction.info().reads_next_word(instruction.word()) => {}
        ExtraArg => _ = tables.constant(comment(text), instruction.operand_value(0) as u32),
        Move { from: Source::Upvalue(upvalue), .. } | SetUpvalue { upvalue, .. } => {
            tables.upvalue(comment(text), upvalue);
        }
        Get { table: Source::Globals, key: Source::Constant(name), .. }
        | Set { table: Source::Globals, key: Source::Constant(name), .. } => {
            tables.global(comment(text), name);
        }
        Get { table: Source::Upvalue(upvalue), key, .. } => {
            upvalue_and_constants(text, tables, upvalue, &[key]);
        }
        Set { table: Source::Upvalue(upvalue), key, value } => {
            upvalue_and_constants(text, tables, upvalue, &[key, value]);
        }
        Move { from: Source::Constant(index), .. }
        | Get { key: Source::Constant(index), .. }
        | Method { key: Source::Constant(index), .. } => _ = tables.constant(comment(text), index),
        // Until Lua 5.3, `luac` leaves out the constants of MOD.
        Binary { op: BinaryOp::Modulo, .. } if tables.version < Version::Lua53 => {}
        Set { key: left, value: right, .. }
        | Binary { left, right, .. }
        | Branch { left, right, .. } => pair(text, tables, [left, right]),
        Closure { prototype: Prototype::Child(index), .. } => {
            _ = tables.child(comment(text), index)
        }
        SetList { .. } if tables.version > Version::Lua50 => {
            let next_word = (instruction.bits() >> 32) as i32;
            comment(text).int(if instruction.c() == 0 {
                next_word
            } else {
                instruction.c() as i32
            });
        }
        _ => {
            let jumps = instruction.info().operands().iter().any(|spec| spec.role == Role::Jump);
            if let (true, Flow::Jump(target) | Flow::Branch(target)) = (jumps, operation.flow()) {
                destination(text, "to ", target);
            }
        }
    }
}

/// The upvalue's name, and those of `sources` that are constants.
pub(super) fn upvalue_and_constants(
    text: &mut Text,
    tables: &Tables<'_>,
    upvalue: u32,
    sources: &[Source],
) {
    tables.upvalue(comment(text), upvalue);
    for source in sources {
        if let Source::Constant(index) = *source {
            tables.constant(text.str(" "), index);
        }
    }
}

/// Both sides, with `-` for a register, unless both are registers.
fn pair(text: &mut Text, tables: &Tables<'_>, sides: [Source; 2]) {
    if !sides.iter().any(|side| matches!(side, Source::Constant(_))) {
        return;
    }
    comment(text);
    for (side, before) in sides.into_iter().zip(["", " "]) {
        match side {
            Source::Constant(index) => tables.constant(text.str(before), index),
            _ => text.str(before).str("-"),
        };
    }
}
