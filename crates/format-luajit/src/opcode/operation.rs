//! Builders for what the opcodes do, where several do nearly the same.

use format_core::Instruction;
use format_core::opcode::Bits;
use format_core::semantics::{
    BinaryOp, Condition, Count, Iteration, NumericLoop, Operation, Source, UnaryOp,
};

use super::{B, C, D, J};

pub(super) fn register(i: &Instruction, field: Bits) -> Source {
    Source::Register(i.field(field))
}

pub(super) fn object(i: &Instruction, field: Bits) -> Source {
    Source::Constant(i.object_constant(i.field(field)))
}

pub(super) fn number(i: &Instruction, field: Bits) -> Source {
    Source::Constant(i.number_constant(i.field(field)))
}

pub(super) fn byte(i: &Instruction) -> Source {
    Source::Integer(i.c() as i32)
}

/// The primitive in D. Any other number makes the VM forge a value of another type.
pub(super) fn primitive(i: &Instruction) -> Source {
    match i.field(D) {
        0 => Source::Nil,
        1 => Source::Boolean(false),
        2 => Source::Boolean(true),
        _ => Source::Forged,
    }
}

/// With fewer than two values, the VM joins registers below the first.
pub(super) fn concat(i: &Instruction) -> Operation {
    let (first, last) = (i.b(), i.c());
    if first < last { Operation::Concat { to: i.a(), first, last } } else { Operation::Unknown }
}

pub(super) fn target(i: &Instruction) -> i32 {
    i.relative(i.signed(J))
}

/// A comparison takes the jump after it when its result is `jumps_if`, and otherwise skips it.
pub(super) fn compare(
    i: &Instruction,
    condition: Condition,
    right: Source,
    jumps_if: bool,
) -> Operation {
    let (left, target) = (Source::Register(i.a()), i.relative(1));
    Operation::Branch { condition, left, right, when: !jumps_if, target, copy_to: None }
}

pub(super) fn test(i: &Instruction, jumps_if: bool, copy_to: Option<u32>) -> Operation {
    let (condition, left, target) = (Condition::Truthy, register(i, D), i.relative(1));
    Operation::Branch { condition, left, right: Source::Nil, when: !jumps_if, target, copy_to }
}

pub(super) fn load(i: &Instruction, from: Source) -> Operation {
    Operation::Move { to: i.a(), from }
}

pub(super) fn set_upvalue(i: &Instruction, value: Source) -> Operation {
    Operation::SetUpvalue { upvalue: i.a(), value }
}

pub(super) fn unary(i: &Instruction, op: UnaryOp) -> Operation {
    Operation::Unary { op, to: i.a(), value: i.field(D) }
}

pub(super) fn register_number(i: &Instruction, op: BinaryOp) -> Operation {
    Operation::Binary { op, to: i.a(), left: register(i, B), right: number(i, C) }
}

pub(super) fn number_register(i: &Instruction, op: BinaryOp) -> Operation {
    Operation::Binary { op, to: i.a(), left: number(i, C), right: register(i, B) }
}

pub(super) fn registers(i: &Instruction, op: BinaryOp) -> Operation {
    Operation::Binary { op, to: i.a(), left: register(i, B), right: register(i, C) }
}

pub(super) fn get(i: &Instruction, key: Source) -> Operation {
    Operation::Get { to: i.a(), table: register(i, B), key }
}

pub(super) fn set(i: &Instruction, key: Source) -> Operation {
    Operation::Set { table: register(i, B), key, value: Source::Register(i.a()) }
}

/// A count plus one, in an opcode for which 0 does not mean "all".
pub(super) fn fixed(operand: u32) -> Count {
    Count::Fixed(operand.saturating_sub(1))
}

pub(super) fn call<const SLOTS: u32>(i: &Instruction, arguments: Count) -> Operation {
    let results = Count::plus_one(i.b());
    Operation::Call { function: i.a(), first_argument: i.a() + SLOTS, arguments, results }
}

pub(super) fn tail_call<const SLOTS: u32>(i: &Instruction, arguments: Count) -> Operation {
    let first_argument = i.a() + SLOTS;
    Operation::TailCall { function: i.a(), first_argument, arguments, continues: false }
}

pub(super) fn return_values(i: &Instruction, count: Count) -> Operation {
    Operation::Return { first: i.a(), count }
}

pub(super) fn for_check(i: &Instruction) -> Operation {
    Operation::ForCheck { state: NumericLoop::with_copy(i.a()), target: target(i) }
}

pub(super) fn for_loop(i: &Instruction) -> Operation {
    Operation::ForLoop { state: NumericLoop::with_copy(i.a()), target: target(i) }
}

// In a generic `for`, A is the first result, above the function, the state and the control value.

pub(super) fn iterate_enter(i: &Instruction) -> Operation {
    Operation::IterateEnter { first: i.a().wrapping_sub(3), count: 3, target: target(i) }
}

pub(super) fn iterate_call(i: &Instruction) -> Operation {
    Operation::IterateCall(Iteration::packed(i.a().wrapping_sub(3), i.b().saturating_sub(1)))
}

pub(super) fn iterate_loop(i: &Instruction) -> Operation {
    Operation::IterateLoop { value: i.a(), control: i.a().wrapping_sub(1), target: target(i) }
}
