//! Every opcode of every version, as Bytecode.h declares it and lvmexecute.cpp runs it.

use format_core::Instruction;
use format_core::opcode::{
    Access, Action, Domain, Follower, Number, OpInfo, OperandSpec, Partner, Role, Shape, Slot,
    Wants,
};
use format_core::semantics::BinaryOp::*;
use format_core::semantics::Condition::{Equal, IsFunction, Less, LessOrEqual};
use format_core::semantics::Source::{Boolean, Globals, Integer, Nil, Upvalue};
use format_core::semantics::{Builtin, Count, Operation, Prototype, UnaryOp};

use super::operations::*;
use super::*;

const RA: OperandSpec = A.register();
const RB: OperandSpec = B.register();
const RC: OperandSpec = C.register();
const JD: OperandSpec = D.jump();
/// The distance to the `CALL` that a fast call stands in for.
const TO_CALL: OperandSpec = C.jump();
const BUILTIN: OperandSpec = A.literal();
/// The slot in which the VM first looks for a key.
const HINT: OperandSpec = C.literal();
const NAME: OperandSpec = AUX.constant(Wants::String);
const NOT: OperandSpec = AUX_NOT.literal();

const THREE: &[OperandSpec] = &[RA, RB, RC];
const WITH_NUMBER: &[OperandSpec] = &[RA, RB, C.constant(Wants::Number)];
const FROM_NUMBER: &[OperandSpec] = &[RA, B.constant(Wants::Number), RC];
const WITH_ANY: &[OperandSpec] = &[RA, RB, C.constant(Wants::Any)];
const COMPARE: &[OperandSpec] = &[RA, JD, AUX.register()];
const COMPARE_K: &[OperandSpec] = &[RA, JD, AUX.constant(Wants::Any)];
const FIELD: &[OperandSpec] = &[RA, RB, HINT, NAME];
const USERDATA_FIELD: &[OperandSpec] =
    &[RA, RB, HINT, AUX_KV16.constant(Wants::String), AUX_SLOT.literal()];
const CLASS: &[OperandSpec] =
    &[RA, B.role(Role::OptionalRegister), C.literal(), AUX.constant(Wants::Class)];

const ASSIGN: Shape = Shape::Assign;
const STORE: Shape = Shape::Store;
const BRANCH: Shape = Shape::Branch;
const CONCAT: Shape = Shape::Concat { first: Number::of(B), last: Number::of(C), from_a: false };
const LIST: Shape =
    Shape::List { first: Number::of(B), count: Number::of(C.biased("C", 1)), from_a: false };
const CALL: Shape = Shape::Call { arguments: Number::of(B), results: Number::of(C), gap: 1 };
const RETURN: Shape = Shape::Return { count: Number::of(B), shift: Number::ZERO };

/// Its count is in the low byte of its second word.
const ITERATE: Shape = Shape::Iterate {
    below: 0,
    reads: 3,
    first: 3,
    results: Number::of(Bits::new("", 0, 8)),
    next: 0,
};

const fn enter(always: bool) -> Shape {
    Shape::Enter { reads: 3, sets: 3, below: 0, always, partner: Partner::Any }
}

type Decode = fn(&Instruction) -> Operation;

const fn op(number: u8, name: &'static str, operands: &[OperandSpec], decode: Decode) -> OpInfo {
    WORD.op(number, name, operands, decode)
}

/// An opcode of two words.
const fn aux(number: u8, name: &'static str, operands: &[OperandSpec], decode: Decode) -> OpInfo {
    op(number, name, operands, decode).with_aux()
}

pub(super) static EARLY_NEWCLASS: OpInfo = aux(89, "NEWCLASS", CLASS, new_class);

#[rustfmt::skip]
pub(super) static OPCODES: &[OpInfo] = &[
    op(0, "NOP", &[], |_| Operation::Nothing).shaped(STORE).acting(Action::Nothing, &[]),
    op(1, "BREAK", &[], |_| Operation::Nothing),
    op(2, "LOADNIL", &[RA], |i| load(i, Nil)).doing(Access::LoadFixed(Slot::NIL)),
    op(3, "LOADB", &[RA, B.literal(), C.jump()], load_boolean).shaped(Shape::Boolean { distance: Number::of(C) }),
    op(4, "LOADN", &[RA, D.literal()], |i| load(i, Integer(i.signed(D)))).doing(Access::Load),
    op(5, "LOADK", &[RA, D.constant(Wants::Any)], |i| load(i, constant(i, D))).doing(Access::Load),
    op(6, "MOVE", &[RA, RB], |i| load(i, register(i, B))).doing(Access::Load),
    aux(7, "GETGLOBAL", &[RA, HINT, NAME], |i| get(i, Globals, constant(i, AUX))).doing(Access::Get),
    aux(8, "SETGLOBAL", &[RA, HINT, NAME], |i| set(i, Globals, constant(i, AUX))).doing(Access::SetGlobal),
    op(9, "GETUPVAL", &[RA, B.upvalue()], |i| load(i, Upvalue(i.field(B)))).doing(Access::Load),
    op(10, "SETUPVAL", &[RA, B.upvalue()],
        |i| Operation::SetUpvalue { upvalue: i.field(B), value: register(i, A) }).shaped(STORE).acting(Action::SetUpvalue, &[Number::of(B)]),
    op(11, "CLOSEUPVALS", &[RA], |i| Operation::Close { first: i.field(A) }).shaped(STORE).acting(Action::Close, &[]),
    aux(12, "GETIMPORT", &[RA, D.constant(Wants::Import), AUX.literal()],
        |i| Operation::Import { to: i.field(A), constant: index(i, D), path: i.field(AUX) }).shaped(Shape::Import),
    op(13, "GETTABLE", THREE, |i| get(i, register(i, B), register(i, C))).doing(Access::Get),
    op(14, "SETTABLE", THREE, |i| set(i, register(i, B), register(i, C))).doing(Access::Set(1)),
    aux(15, "GETTABLEKS", FIELD, |i| get(i, register(i, B), constant(i, AUX))).doing(Access::Get),
    aux(16, "SETTABLEKS", FIELD, |i| set(i, register(i, B), constant(i, AUX))).doing(Access::Set(1)),
    op(17, "GETTABLEN", &[RA, RB, C.literal()], |i| get(i, register(i, B), small_key(i)))
        .doing(Access::Other).acting(Action::Item, &[Number::of(B), Number::of(C.biased("", u32::MAX))]),
    op(18, "SETTABLEN", &[RA, RB, C.literal()], |i| set(i, register(i, B), small_key(i))).doing(Access::Set(1)),
    op(19, "NEWCLOSURE", &[RA, D.role(Role::Child)],
        |i| Operation::Closure { to: i.field(A), prototype: Prototype::Child(index(i, D)) }).with_captures(),
    aux(20, "NAMECALL", FIELD, |i| method(i, AUX)).followed_by(Follower::Call).shaped(Shape::Method),
    op(21, "CALL", &[RA, B.literal(), C.literal()], call).serving(Follower::Call).shaped(CALL),
    op(22, "RETURN", &[A.base(), B.literal()],
        |i| Operation::Return { first: i.field(A), count: Count::plus_one(i.field(B)) }).returning().shaped(RETURN),
    op(23, "JUMP", &[JD], |i| jump(i, D)).shaped(Shape::Jump),
    op(24, "JUMPBACK", &[JD], |i| jump(i, D)).shaped(Shape::Jump),
    op(25, "JUMPIF", &[RA, JD], |i| test(i, true)).shaped(BRANCH),
    op(26, "JUMPIFNOT", &[RA, JD], |i| test(i, false)).shaped(BRANCH),
    aux(27, "JUMPIFEQ", COMPARE, |i| compare(i, Equal, true)).shaped(BRANCH),
    aux(28, "JUMPIFLE", COMPARE, |i| compare(i, LessOrEqual, true)).shaped(BRANCH),
    aux(29, "JUMPIFLT", COMPARE, |i| compare(i, Less, true)).shaped(BRANCH),
    aux(30, "JUMPIFNOTEQ", COMPARE, |i| compare(i, Equal, false)).shaped(BRANCH),
    aux(31, "JUMPIFNOTLE", COMPARE, |i| compare(i, LessOrEqual, false)).shaped(BRANCH),
    aux(32, "JUMPIFNOTLT", COMPARE, |i| compare(i, Less, false)).shaped(BRANCH),
    op(33, "ADD", THREE, |i| binary(i, Add)).shaped(ASSIGN),
    op(34, "SUB", THREE, |i| binary(i, Subtract)).shaped(ASSIGN),
    op(35, "MUL", THREE, |i| binary(i, Multiply)).shaped(ASSIGN),
    op(36, "DIV", THREE, |i| binary(i, Divide)).shaped(ASSIGN),
    op(37, "MOD", THREE, |i| binary(i, Modulo)).shaped(ASSIGN),
    op(38, "POW", THREE, |i| binary(i, Power)).shaped(ASSIGN),
    op(39, "ADDK", WITH_NUMBER, |i| binary_k(i, Add)).shaped(ASSIGN),
    op(40, "SUBK", WITH_NUMBER, |i| binary_k(i, Subtract)).shaped(ASSIGN),
    op(41, "MULK", WITH_NUMBER, |i| binary_k(i, Multiply)).shaped(ASSIGN),
    op(42, "DIVK", WITH_NUMBER, |i| binary_k(i, Divide)).shaped(ASSIGN),
    op(43, "MODK", WITH_NUMBER, |i| binary_k(i, Modulo)).shaped(ASSIGN),
    op(44, "POWK", WITH_NUMBER, |i| binary_k(i, Power)).shaped(ASSIGN),
    op(45, "AND", THREE, |i| binary(i, And)).shaped(ASSIGN),
    op(46, "OR", THREE, |i| binary(i, Or)).shaped(ASSIGN),
    op(47, "ANDK", WITH_ANY, |i| binary_k(i, And)).shaped(ASSIGN),
    op(48, "ORK", WITH_ANY, |i| binary_k(i, Or)).shaped(ASSIGN),
    op(49, "CONCAT", THREE, concat).shaped(CONCAT),
    op(50, "NOT", &[RA, RB], |i| unary(i, UnaryOp::Not)).shaped(ASSIGN),
    op(51, "MINUS", &[RA, RB], |i| unary(i, UnaryOp::Minus)).shaped(ASSIGN),
    op(52, "LENGTH", &[RA, RB], |i| unary(i, UnaryOp::Length)).shaped(ASSIGN),
    aux(53, "NEWTABLE", &[RA, B.literal(), AUX.literal()],
        |i| Operation::NewTable { to: i.field(A), template: None }).shaped(ASSIGN),
    op(54, "DUPTABLE", &[RA, D.constant(Wants::Table)],
        |i| Operation::NewTable { to: i.field(A), template: Some(index(i, D)) }).shaped(ASSIGN),
    aux(55, "SETLIST", &[RA, B.base(), C.literal(), AUX.literal()], set_list).shaped(LIST),
    op(56, "FORNPREP", &[RA, JD],
        |i| Operation::ForCheck { state: numeric_loop(i), target: target(i, D) }).shaped(enter(false)),
    op(57, "FORNLOOP", &[RA, JD],
        |i| Operation::ForLoop { state: numeric_loop(i), target: target(i, D) }).shaped(Shape::Loop { registers: 3 }),
    aux(58, "FORGLOOP", &[RA, JD, AUX_A.literal(), AUX_IPAIRS.literal()],
        |i| iterate(i, i.field(AUX_A))).shaped(ITERATE),
    op(59, "FORGPREP_INEXT", &[RA, JD], iterate_enter).shaped(enter(true)),
    op(60, "FORGLOOP_INEXT", &[RA, JD], |i| iterate(i, 2)).until(5),
    aux(60, "FASTCALL3", &[BUILTIN, RB, TO_CALL, AUX_A.register(), AUX_B.register()],
        |i| fast_call(i, [B, AUX_A, AUX_B].map(|field| register(i, field)))).since(6),
    op(61, "FORGPREP_NEXT", &[RA, JD], iterate_enter).shaped(enter(true)),
    op(62, "FORGLOOP_NEXT", &[RA, JD], |i| iterate(i, 2)).until(3),
    op(62, "NATIVECALL", &[], |_| Operation::Nothing).only_at_runtime().since(4),
    op(63, "GETVARARGS", &[A.base(), B.literal()],
        |i| Operation::Varargs { first: i.field(A), count: Count::plus_one(i.field(B)), table: None }),
    op(64, "DUPCLOSURE", &[RA, D.constant(Wants::Function)],
        |i| Operation::Closure { to: i.field(A), prototype: Prototype::Constant(index(i, D)) }).with_captures(),
    op(65, "PREPVARARGS", &[A.literal()],
        |i| Operation::PrepareVarargs { parameters: Some(i.field(A)) }).acting(Action::Start, &[]),
    aux(66, "LOADKX", &[RA, AUX.constant(Wants::Any)], |i| load(i, constant(i, AUX))).doing(Access::Load),
    op(67, "JUMPX", &[E.jump()], |i| jump(i, E)).shaped(Shape::Jump),
    op(68, "FASTCALL", &[BUILTIN, TO_CALL], |i| fast_call(i, [Nil; 3])),
    op(69, "COVERAGE", &[E.literal()], |_| Operation::Nothing).shaped(STORE).acting(Action::Nothing, &[]),
    op(70, "CAPTURE", &[A.literal(), B.role(Role::Captured)], capture),
    aux(71, "JUMPIFEQK", COMPARE_K, |i| branch(i, Equal, constant(i, AUX), true)).until(4).shaped(BRANCH),
    aux(72, "JUMPIFNOTEQK", COMPARE_K, |i| branch(i, Equal, constant(i, AUX), false)).until(4).shaped(BRANCH),
    op(71, "SUBRK", FROM_NUMBER, |i| k_binary(i, Subtract)).since(5).shaped(ASSIGN),
    op(72, "DIVRK", FROM_NUMBER, |i| k_binary(i, Divide)).since(5).shaped(ASSIGN),
    op(73, "FASTCALL1", &[BUILTIN, RB, TO_CALL], |i| fast_call(i, [register(i, B), Nil, Nil])),
    aux(74, "FASTCALL2", &[BUILTIN, RB, TO_CALL, AUX.register()],
        |i| fast_call(i, [register(i, B), register(i, AUX), Nil])),
    aux(75, "FASTCALL2K", &[BUILTIN, RB, TO_CALL, AUX.constant(Wants::Any)],
        |i| fast_call(i, [register(i, B), constant(i, AUX), Nil])),

    // Compilers wrote these one version before the one that announces them.
    op(76, "FORGPREP", &[RA, JD], iterate_enter).since(2).shaped(enter(true)),
    aux(77, "JUMPXEQKNIL", &[RA, JD, NOT], |i| equals(i, Nil)).since(2).shaped(BRANCH),
    aux(78, "JUMPXEQKB", &[RA, JD, AUX_KB.literal(), NOT],
        |i| equals(i, Boolean(i.field(AUX_KB) != 0))).since(2).shaped(BRANCH),
    aux(79, "JUMPXEQKN", &[RA, JD, AUX_KV.constant(Wants::Number), NOT],
        |i| equals(i, constant(i, AUX_KV))).since(2).shaped(BRANCH),
    aux(80, "JUMPXEQKS", &[RA, JD, AUX_KV.constant(Wants::String), NOT],
        |i| equals(i, constant(i, AUX_KV))).since(2).shaped(BRANCH),
    op(81, "IDIV", THREE, |i| binary(i, FloorDivide)).since(3).shaped(ASSIGN),
    op(82, "IDIVK", WITH_NUMBER, |i| binary_k(i, FloorDivide)).since(3).shaped(ASSIGN),

    aux(83, "GETUDATAKS", USERDATA_FIELD,
        |i| get(i, register(i, B), constant(i, AUX_KV16))).since(9),
    aux(84, "SETUDATAKS", USERDATA_FIELD,
        |i| set(i, register(i, B), constant(i, AUX_KV16))).since(9),
    aux(85, "NAMECALLUDATA", USERDATA_FIELD,
        |i| method(i, AUX_KV16)).followed_by(Follower::Call).since(9),
    aux(86, "NEWCLASSMEMBER",
        &[RA, B.one_of(Domain::Flag), RC, AUX.role(Role::ConstantUnlessB).wanting(Wants::String)],
        set_member).since(10),
    aux(87, "CALLFB", &[RA, B.literal(), C.literal(), AUX.literal()], call).since(11).serving(Follower::Call),
    aux(88, "CMPPROTO", &[RA, JD, AUX.literal()],
        |i| branch(i, IsFunction, Integer(i.signed(AUX)), false)).since(11),
    op(89, "FASTPCALL", &[BUILTIN, B.literal(), TO_CALL],
        |i| fast_call_of(i, Builtin::Protected(i.a() as u8), [Nil; 3])).since(14),

    aux(90, "NEWCLASS", CLASS, new_class).since(100),
    aux(91, "CONSTRUCT", &[RA, RB, AUX.literal()],
        |i| Operation::Construct { to: i.field(A), class: i.field(B), slot: i.field(AUX) }).since(100),
    op(92, "FINCONSTRUCT", &[RA, TO_CALL],
        |i| fast_call_of(i, Builtin::Construct, [register(i, A), Nil, Nil])).since(100),
    aux(93, "GETPRIVATEFIELD", &[RA, RB, C.upvalue(), AUX_A.literal(), AUX_ACCESS.literal()],
        get_private).since(100),
    aux(94, "SETPRIVATEFIELD", &[RA, RB, C.upvalue(), AUX_A.literal()], set_private).since(100),
];
