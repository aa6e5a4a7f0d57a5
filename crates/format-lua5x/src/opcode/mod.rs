//! Every opcode of every version, declared once.

mod classic;
mod modern;

use format_core::Instruction;
use format_core::opcode::OpcodeTable;
use format_core::semantics::{BinaryOp, Condition, Count, Operation, Prototype, Source, UnaryOp};

use classic::Classic;
use modern::Modern;

/// The stock numberings, by minor version.
pub(crate) static STOCK: [OpcodeTable; 6] = [
    Classic::<0>::TABLE,
    Classic::<1>::TABLE,
    Classic::<2>::TABLE,
    Classic::<3>::TABLE,
    Modern::<4>::TABLE,
    Modern::<5>::TABLE,
];

// The operations that both instruction sets build alike. Each stores its result in register A.

fn load(i: &Instruction, from: Source) -> Operation {
    Operation::Move { to: i.a(), from }
}

fn get(i: &Instruction, table: Source, key: Source) -> Operation {
    Operation::Get { to: i.a(), table, key }
}

fn unary(i: &Instruction, op: UnaryOp) -> Operation {
    Operation::Unary { op, to: i.a(), value: i.b() }
}

fn binary(i: &Instruction, op: BinaryOp, left: Source, right: Source) -> Operation {
    Operation::Binary { op, to: i.a(), left, right }
}

/// A comparison, which skips the jump after it unless its result is `jumps_if`.
fn compare(i: &Instruction, condition: Condition, sides: [Source; 2], jumps_if: u32) -> Operation {
    let [left, right] = sides;
    Operation::Branch {
        condition,
        left,
        right,
        when: jumps_if == 0,
        target: i.relative(1),
        copy_to: None,
    }
}

/// A test of `register`, which skips the jump after it unless its truth is `jumps_if`.
fn test(i: &Instruction, register: u32, jumps_if: u32) -> Operation {
    Operation::Branch {
        condition: Condition::Truthy,
        left: Source::Register(register),
        right: Source::Nil,
        when: jumps_if == 0,
        target: i.relative(1),
        copy_to: (i.a() != register).then_some(i.a()),
    }
}

fn set_upvalue(i: &Instruction) -> Operation {
    Operation::SetUpvalue { upvalue: i.b(), value: Source::Register(i.a()) }
}

fn new_table(i: &Instruction) -> Operation {
    Operation::NewTable { to: i.a(), template: None }
}

/// With fewer than two values, machines join registers below the first.
fn concat(i: &Instruction, first: u32, last: u32) -> Operation {
    if first < last { Operation::Concat { to: i.a(), first, last } } else { Operation::Unknown }
}

/// Stores the `count` registers after A from the key `stored + 1` on.
fn set_list(i: &Instruction, count: Count, stored: u32) -> Operation {
    let index = Source::Integer(stored.wrapping_add(1) as i32);
    Operation::SetList { table: i.a(), first: i.a() + 1, count, index }
}

fn call(i: &Instruction) -> Operation {
    let (arguments, results) = (Count::plus_one(i.b()), Count::plus_one(i.c()));
    Operation::Call { function: i.a(), first_argument: i.a() + 1, arguments, results }
}

fn tail_call(i: &Instruction, continues: bool) -> Operation {
    let arguments = Count::plus_one(i.b());
    Operation::TailCall { function: i.a(), first_argument: i.a() + 1, arguments, continues }
}

fn return_values(i: &Instruction) -> Operation {
    Operation::Return { first: i.a(), count: Count::plus_one(i.b()) }
}

fn closure(i: &Instruction, child: u32) -> Operation {
    Operation::Closure { to: i.a(), prototype: Prototype::Child(child) }
}
