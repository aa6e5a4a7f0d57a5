//! The operands and comments of Lua 5.4 and 5.5.

use format_core::listing::{Text, metamethod_name};
use format_core::opcode::Role;
use format_core::semantics::{Assertion, Count, Operation, Prototype, Source};
use format_core::{Instruction, Meaning};

use super::classic::upvalue_and_constants;
use super::{Tables, comment, destination};

pub(super) fn instruction(text: &mut Text, instruction: Instruction, tables: &Tables<'_>) {
    let operation = instruction.operation();
    operands(text, instruction, operation);
    remark(text, instruction, operation, tables);
}

fn operands(text: &mut Text, instruction: Instruction, operation: Operation) {
    use Operation::*;
    for (place, operand) in instruction.operands().enumerate() {
        let value = operand.value();
        match (operand.name(), operation) {
            _ if operand.spec().bits.shift >= 32 => continue,
            ("k", NewTable { .. } | SetList { .. }) | ("C", Branch { .. }) => continue,
            ("k", Branch { .. } | Metamethod { .. }) => text.str(" ").int(value),
            ("k", _) => text.str(if value == 0 { "" } else { "k" }),
            _ => text.str(if place == 0 { "" } else { " " }).int(value),
        };
    }
    if let PrepareVarargs { parameters: None } = operation {
        text.int(instruction.a());
    }
}

fn remark(text: &mut Text, instruction: Instruction, operation: Operation, tables: &Tables<'_>) {
    use Operation::*;
    let has_k = instruction.word() & 0x8000 != 0;
    match operation {
        Move { from: Source::Upvalue(upvalue), .. } | SetUpvalue { upvalue, .. } => {
            tables.upvalue(comment(text), upvalue);
        }
        Get { table: Source::Upvalue(upvalue), key, .. } => {
            upvalue_and_constants(text, tables, upvalue, &[key]);
        }
        Set { table: Source::Upvalue(upvalue), key, value } => {
            upvalue_and_constants(text, tables, upvalue, &[key, value]);
        }
        LoadNil { first, last } => _ = comment(text).int(last - first + 1).str(" out"),
        NewTable { .. } => _ = comment(text).int(with_extra_arg(instruction)),
        SetList { .. } if has_k => _ = comment(text).int(with_extra_arg(instruction)),
        Metamethod { event, .. } => {
            comment(text).str(metamethod_name(event));
            if let Some(index) = constants(instruction).next() {
                tables.constant(text.str(" "), index);
            }
            let can_flip = instruction.info().slots[1].role != Role::Register;
            text.str(if has_k && can_flip { " flip" } else { "" });
        }
        Call { arguments, results, .. } => {
            count(count(comment(text), arguments).str(" in "), results).str(" out");
        }
        TailCall { .. } => _ = comment(text).int(i64::from(instruction.b()) - 1).str(" in"),
        // RETURN0 and RETURN1 have no count to explain.
        Return { .. } if instruction.operands().len() <= 1 => {}
        Return { count: results, .. } | Varargs { count: results, .. } => {
            count(comment(text), results).str(" out");
        }
        ForCheck { target, .. } => destination(text, "exit to ", target),
        Jump { target, .. }
        | ForLoop { target, .. }
        | IterateEnter { target, .. }
        | IterateLoop { target, .. } => destination(text, "to ", target),
        Closure { prototype: Prototype::Child(index), .. } => {
            _ = tables.child(comment(text), index)
        }
        Assert { assertion: Assertion::Undefined(None), .. } => _ = comment(text).str("?"),
        _ => {
            for (place, index) in constants(instruction).enumerate() {
                tables.constant(if place == 0 { comment(text) } else { text.str(" ") }, index);
            }
        }
    }
}

fn constants(instruction: Instruction) -> impl Iterator<Item = u32> {
    instruction.operands().filter_map(|operand| match operand.meaning() {
        Meaning::Constant(index) => Some(index.get()),
        _ => None,
    })
}

fn count(text: &mut Text, count: Count) -> &mut Text {
    match count {
        Count::Fixed(count) => text.int(count),
        Count::Open => text.str("all"),
    }
}

/// The third operand, under the bits that the `EXTRAARG` after it holds.
fn with_extra_arg(instruction: Instruction) -> i64 {
    const NEXT_AX_SHIFT: u32 = 39;
    let low = instruction.info().slots[2].bits;
    let high = (instruction.bits() >> NEXT_AX_SHIFT) as i64;
    high * (i64::from(low.mask) + 1) + i64::from(instruction.field(low))
}
