//! Builders for what the opcodes do, where several do nearly the same.

use format_core::Instruction;
use format_core::opcode::Bits;
use format_core::semantics::{
    BinaryOp, Condition, Count, Iteration, NumericLoop, Operation, Source, UnaryOp,
};

use super::{B, C, D, J};

#[inline]
pub(super) fn register(i: &Instruction, field: Bits) -> Source {
    Source::Register(i.field(field))
}

#[inline]
pub(super) fn object(i: &Instruction, field: Bits) -> Source {
    Source::Constant(i.object_constant(i.field(field)))
}

#[inline]
pub(super) fn number(i: &Instruction, field: Bits) -> Source {
    Source::Constant(i.number_constant(i.field(field)))
}

#[inline]
pub(super) fn byte(i: &Instruction) -> Source {
    Source::Integer(i.c() as i32)
}

/// Gives `then` the primitive in D. Any other number makes the VM forge a value of another type.
#[inline]
pub(super) fn with_primitive(i: &Instruction, then: impl Fn(Source) -> Operation) -> Operation {
    match i.field(D) {
        0 => then(Source::Nil),
        1 => then(Source::Boolean(false)),
        2 => then(Source::Boolean(true)),
        _ => Operation::Unknown,
    }
}

#[inline]
pub(super) fn target(i: &Instruction) -> i32 {
    i.relative(i.signed(J))
}

/// A comparison takes the jump after it when its result is `jumps_if`, and otherwise skips it.
#[inline]
pub(super) fn compare(
    i: &Instruction,
    condition: Condition,
    right: Source,
    jumps_if: bool,
) -> Operation {
    let (left, target) = (Source::Register(i.a()), i.relative(1));
    Operation::Branch { condition, left, right, when: !jumps_if, target, copy_to: None }
}

#[inline]
pub(super) fn test(i: &Instruction, jumps_if: bool, copy_to: Option<u32>) -> Operation {
    let (condition, left, target) = (Condition::Truthy, register(i, D), i.relative(1));
    Operation::Branch { condition, left, right: Source::Nil, when: !jumps_if, target, copy_to }
}

#[inline]
pub(super) fn load(i: &Instruction, from: Source) -> Operation {
    Operation::Move { to: i.a(), from }
}

#[inline]
pub(super) fn set_upvalue(i: &Instruction, value: Source) -> Operation {
    Operation::SetUpvalue { upvalue: i.a(), value }
}

#[inline]
pub(super) fn unary(i: &Instruction, op: UnaryOp) -> Operation {
    Operation::Unary { op, to: i.a(), value: i.field(D) }
}

#[inline]
pub(super) fn register_number(i: &Instruction, op: BinaryOp) -> Operation {
    Operation::Binary { op, to: i.a(), left: register(i, B), right: number(i, C) }
}

#[inline]
pub(super) fn number_register(i: &Instruction, op: BinaryOp) -> Operation {
    Operation::Binary { op, to: i.a(), left: number(i, C), right: register(i, B) }
}

#[inline]
pub(super) fn registers(i: &Instruction, op: BinaryOp) -> Operation {
    Operation::Binary { op, to: i.a(), left: register(i, B), right: register(i, C) }
}

#[inline]
pub(super) fn get(i: &Instruction, key: Source) -> Operation {
    Operation::Get { to: i.a(), table: register(i, B), key }
}

#[inline]
pub(super) fn set(i: &Instruction, key: Source) -> Operation {
    Operation::Set { table: register(i, B), key, value: Source::Register(i.a()) }
}

/// A count plus one, in an opcode for which 0 does not mean "all".
#[inline]
pub(super) fn fixed(operand: u32) -> Count {
    Count::Fixed(operand.saturating_sub(1))
}

#[inline]
pub(super) fn call<const SLOTS: u32>(i: &Instruction, arguments: Count) -> Operation {
    let results = Count::plus_one(i.b());
    Operation::Call { function: i.a(), first_argument: i.a() + SLOTS, arguments, results }
}

#[inline]
pub(super) fn tail_call<const SLOTS: u32>(i: &Instruction, arguments: Count) -> Operation {
    let first_argument = i.a() + SLOTS;
    Operation::TailCall { function: i.a(), first_argument, arguments, continues: false }
}

#[inline]
pub(super) fn return_values(i: &Instruction, count: Count) -> Operation {
    Operation::Return { first: i.a(), count }
}

#[inline]
pub(super) fn for_check(i: &Instruction) -> Operation {
    Operation::ForCheck { state: NumericLoop::with_copy(i.a()), target: target(i) }
}

#[inline]
pub(super) fn for_loop(i: &Instruction) -> Operation {
    Operation::ForLoop { state: NumericLoop::with_copy(i.a()), target: target(i) }
}

// In a generic `for`, A is the first result, above the function, the state and the control value.

#[inline]
pub(super) fn iterate_enter(i: &Instruction) -> Operation {
    Operation::IterateEnter { first: i.a().wrapping_sub(3), count: 3, target: target(i) }
}

#[inline]
pub(super) fn iterate_call(i: &Instruction) -> Operation {
    Operation::IterateCall(Iteration::packed(i.a().wrapping_sub(3), i.b().saturating_sub(1)))
}

#[inline]
pub(super) fn iterate_loop(i: &Instruction) -> Operation {
    Operation::IterateLoop { value: i.a(), control: i.a().wrapping_sub(1), target: target(i) }
}
