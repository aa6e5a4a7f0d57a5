//! The operations that several opcodes share, or that are too long for the catalog.

use format_core::opcode::Bits;
use format_core::semantics::Source::{Boolean, Constant, Integer, Nil, Register};
use format_core::semantics::{
    BinaryOp, Builtin, Condition, Count, Iteration, NumericLoop, Operation, Source, UnaryOp,
};
use format_core::{Capture, Instruction, UpvalueIndex};

use super::{A, AUX, AUX_A, AUX_NAMECALL, AUX_NOT, B, C, D};

pub(super) fn register(i: &Instruction, field: Bits) -> Source {
    Register(i.field(field))
}

pub(super) fn constant(i: &Instruction, field: Bits) -> Source {
    Constant(index(i, field))
}

/// A negative index becomes one that nothing has.
pub(super) fn index(i: &Instruction, field: Bits) -> u32 {
    i.signed(field) as u32
}

/// Jumps count from the word after the opcode's, even when that is an AUX word.
pub(super) fn target(i: &Instruction, field: Bits) -> i32 {
    i.relative(i.signed(field))
}

pub(super) fn load(i: &Instruction, from: Source) -> Operation {
    Operation::Move { to: i.field(A), from }
}

pub(super) fn load_boolean(i: &Instruction) -> Operation {
    let from = Boolean(i.field(B) != 0);
    match i.field(C) {
        0 => load(i, from),
        _ => Operation::MoveAndJump { to: i.field(A), from, target: target(i, C) },
    }
}

pub(super) fn get(i: &Instruction, table: Source, key: Source) -> Operation {
    Operation::Get { to: i.field(A), table, key }
}

pub(super) fn set(i: &Instruction, table: Source, key: Source) -> Operation {
    Operation::Set { table, key, value: register(i, A) }
}

pub(super) fn small_key(i: &Instruction) -> Source {
    Integer(i.signed(C) + 1)
}

pub(super) fn method(i: &Instruction, key: Bits) -> Operation {
    Operation::Method { to: i.field(A), object: i.field(B), key: constant(i, key) }
}

pub(super) fn set_list(i: &Instruction) -> Operation {
    Operation::SetList {
        table: i.field(A),
        first: i.field(B),
        count: Count::plus_one(i.field(C)),
        index: Integer(i.signed(AUX)),
    }
}

pub(super) fn call(i: &Instruction) -> Operation {
    Operation::Call {
        function: i.field(A),
        first_argument: i.field(A) + 1,
        arguments: Count::plus_one(i.field(B)),
        results: Count::plus_one(i.field(C)),
    }
}

pub(super) fn fast_call(i: &Instruction, arguments: [Source; 3]) -> Operation {
    fast_call_of(i, Builtin::Function(i.a() as u8), arguments)
}

pub(super) fn fast_call_of(i: &Instruction, builtin: Builtin, arguments: [Source; 3]) -> Operation {
    Operation::FastCall { call: target(i, C), arguments, builtin }
}

/// With fewer than two values, the VM joins registers below the first.
pub(super) fn concat(i: &Instruction) -> Operation {
    let (first, last) = (i.b(), i.c());
    if first < last { Operation::Concat { to: i.a(), first, last } } else { Operation::Unknown }
}

pub(super) fn jump(i: &Instruction, field: Bits) -> Operation {
    Operation::Jump { target: target(i, field), close: None }
}

pub(super) fn branch(
    i: &Instruction,
    condition: Condition,
    right: Source,
    when: bool,
) -> Operation {
    let (left, target) = (register(i, A), target(i, D));
    Operation::Branch { condition, left, right, when, target, copy_to: None }
}

pub(super) fn test(i: &Instruction, when: bool) -> Operation {
    branch(i, Condition::Truthy, Nil, when)
}

pub(super) fn compare(i: &Instruction, condition: Condition, when: bool) -> Operation {
    branch(i, condition, register(i, AUX), when)
}

/// The `JUMPXEQK*` family, whose top AUX bit turns the test round.
pub(super) fn equals(i: &Instruction, right: Source) -> Operation {
    branch(i, Condition::Equal, right, i.field(AUX_NOT) == 0)
}

pub(super) fn unary(i: &Instruction, op: UnaryOp) -> Operation {
    Operation::Unary { op, to: i.field(A), value: i.field(B) }
}

pub(super) fn binary(i: &Instruction, op: BinaryOp) -> Operation {
    Operation::Binary { op, to: i.field(A), left: register(i, B), right: register(i, C) }
}

pub(super) fn binary_k(i: &Instruction, op: BinaryOp) -> Operation {
    Operation::Binary { op, to: i.field(A), left: register(i, B), right: constant(i, C) }
}

pub(super) fn k_binary(i: &Instruction, op: BinaryOp) -> Operation {
    Operation::Binary { op, to: i.field(A), left: constant(i, B), right: register(i, C) }
}

/// The index is the user's variable too: the compiler adds a copy only if the body assigns to it.
pub(super) fn numeric_loop(i: &Instruction) -> NumericLoop {
    let base = i.field(A);
    NumericLoop { limit: base, step: base + 1, index: base + 2, variable: base + 2 }
}

pub(super) fn iterate_enter(i: &Instruction) -> Operation {
    Operation::IterateEnter { first: i.field(A), count: 3, target: target(i, D) }
}

pub(super) fn iterate(i: &Instruction, results: u32) -> Operation {
    let step = Iteration::packed(i.field(A), results);
    Operation::Iterate { step, when: true, target: target(i, D) }
}

pub(super) fn capture(i: &Instruction) -> Operation {
    let register = format_core::Register::new(i.field(B));
    Operation::Capture(match i.field(A) {
        0 => Some(Capture::Value(register)),
        1 => Some(Capture::Register(register)),
        2 => Some(Capture::Upvalue(UpvalueIndex::new(i.field(B)))),
        _ => None,
    })
}

pub(super) fn new_class(i: &Instruction) -> Operation {
    let parent = Some(i.field(B)).filter(|&parent| parent != 0xFF);
    Operation::NewClass { to: i.field(A), parent, shape: i.field(AUX) }
}

pub(super) fn set_member(i: &Instruction) -> Operation {
    let is_private = i.field(B) != 0;
    let name = if is_private { Integer(i.signed(AUX_A)) } else { constant(i, AUX) };
    Operation::SetMember { class: i.field(A), name, value: i.field(C) }
}

pub(super) fn get_private(i: &Instruction) -> Operation {
    Operation::GetPrivate {
        to: i.field(A),
        object: i.field(B),
        class: i.field(C),
        slot: i.field(AUX_A) as u8,
        method: i.field(AUX_NAMECALL) != 0,
    }
}

pub(super) fn set_private(i: &Instruction) -> Operation {
    let slot = i.field(AUX_A) as u8;
    Operation::SetPrivate { object: i.field(B), class: i.field(C), slot, value: i.field(A) }
}
