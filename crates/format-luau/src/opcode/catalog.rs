//! Every opcode of every version, as Bytecode.h declares it and lvmexecute.cpp runs it.

use format_core::Instruction;
use format_core::opcode::{Follower, OpInfo, OperandSpec, Role, Wants};
use format_core::semantics::BinaryOp::*;
use format_core::semantics::Condition::{Equal, IsFunction, Less, LessOrEqual};
use format_core::semantics::Source::{Boolean, Globals, Integer, Nil, Upvalue};
use format_core::semantics::{Count, Operation, Prototype, UnaryOp};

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
    op(0, "NOP", &[], |_| Operation::Nothing),
    op(1, "BREAK", &[], |_| Operation::Nothing),
    op(2, "LOADNIL", &[RA], |i| load(i, Nil)),
    op(3, "LOADB", &[RA, B.literal(), C.jump()], load_boolean),
    op(4, "LOADN", &[RA, D.literal()], |i| load(i, Integer(i.signed(D)))),
    op(5, "LOADK", &[RA, D.constant(Wants::Any)], |i| load(i, constant(i, D))),
    op(6, "MOVE", &[RA, RB], |i| load(i, register(i, B))),
    aux(7, "GETGLOBAL", &[RA, HINT, NAME], |i| get(i, Globals, constant(i, AUX))),
    aux(8, "SETGLOBAL", &[RA, HINT, NAME], |i| set(i, Globals, constant(i, AUX))),
    op(9, "GETUPVAL", &[RA, B.upvalue()], |i| load(i, Upvalue(i.field(B)))),
    op(10, "SETUPVAL", &[RA, B.upvalue()],
        |i| Operation::SetUpvalue { upvalue: i.field(B), value: register(i, A) }),
    op(11, "CLOSEUPVALS", &[RA], |i| Operation::Close { first: i.field(A) }),
    aux(12, "GETIMPORT", &[RA, D.constant(Wants::Import), AUX.literal()],
        |i| Operation::Import { to: i.field(A), constant: index(i, D), path: i.field(AUX) }),
    op(13, "GETTABLE", THREE, |i| get(i, register(i, B), register(i, C))),
    op(14, "SETTABLE", THREE, |i| set(i, register(i, B), register(i, C))),
    aux(15, "GETTABLEKS", FIELD, |i| get(i, register(i, B), constant(i, AUX))),
    aux(16, "SETTABLEKS", FIELD, |i| set(i, register(i, B), constant(i, AUX))),
    op(17, "GETTABLEN", &[RA, RB, C.literal()], |i| get(i, register(i, B), small_key(i))),
    op(18, "SETTABLEN", &[RA, RB, C.literal()], |i| set(i, register(i, B), small_key(i))),
    op(19, "NEWCLOSURE", &[RA, D.role(Role::Child)],
        |i| Operation::Closure { to: i.field(A), prototype: Prototype::Child(index(i, D)) }),
    aux(20, "NAMECALL", FIELD, |i| method(i, AUX)).followed_by(Follower::Call),
    op(21, "CALL", &[RA, B.literal(), C.literal()], call),
    op(22, "RETURN", &[A.base(), B.literal()],
        |i| Operation::Return { first: i.field(A), count: Count::plus_one(i.field(B)) }).returning(),
    op(23, "JUMP", &[JD], |i| jump(i, D)),
    op(24, "JUMPBACK", &[JD], |i| jump(i, D)),
    op(25, "JUMPIF", &[RA, JD], |i| test(i, true)),
    op(26, "JUMPIFNOT", &[RA, JD], |i| test(i, false)),
    aux(27, "JUMPIFEQ", COMPARE, |i| compare(i, Equal, true)),
    aux(28, "JUMPIFLE", COMPARE, |i| compare(i, LessOrEqual, true)),
    aux(29, "JUMPIFLT", COMPARE, |i| compare(i, Less, true)),
    aux(30, "JUMPIFNOTEQ", COMPARE, |i| compare(i, Equal, false)),
    aux(31, "JUMPIFNOTLE", COMPARE, |i| compare(i, LessOrEqual, false)),
    aux(32, "JUMPIFNOTLT", COMPARE, |i| compare(i, Less, false)),
    op(33, "ADD", THREE, |i| binary(i, Add)),
    op(34, "SUB", THREE, |i| binary(i, Subtract)),
    op(35, "MUL", THREE, |i| binary(i, Multiply)),
    op(36, "DIV", THREE, |i| binary(i, Divide)),
    op(37, "MOD", THREE, |i| binary(i, Modulo)),
    op(38, "POW", THREE, |i| binary(i, Power)),
    op(39, "ADDK", WITH_NUMBER, |i| binary_k(i, Add)),
    op(40, "SUBK", WITH_NUMBER, |i| binary_k(i, Subtract)),
    op(41, "MULK", WITH_NUMBER, |i| binary_k(i, Multiply)),
    op(42, "DIVK", WITH_NUMBER, |i| binary_k(i, Divide)),
    op(43, "MODK", WITH_NUMBER, |i| binary_k(i, Modulo)),
    op(44, "POWK", WITH_NUMBER, |i| binary_k(i, Power)),
    op(45, "AND", THREE, |i| binary(i, And)),
    op(46, "OR", THREE, |i| binary(i, Or)),
    op(47, "ANDK", WITH_ANY, |i| binary_k(i, And)),
    op(48, "ORK", WITH_ANY, |i| binary_k(i, Or)),
    op(49, "CONCAT", THREE,
        |i| Operation::Concat { to: i.field(A), first: i.field(B), last: i.field(C) }),
    op(50, "NOT", &[RA, RB], |i| unary(i, UnaryOp::Not)),
    op(51, "MINUS", &[RA, RB], |i| unary(i, UnaryOp::Minus)),
    op(52, "LENGTH", &[RA, RB], |i| unary(i, UnaryOp::Length)),
    aux(53, "NEWTABLE", &[RA, B.literal(), AUX.literal()],
        |i| Operation::NewTable { to: i.field(A), template: None }),
    op(54, "DUPTABLE", &[RA, D.constant(Wants::Table)],
        |i| Operation::NewTable { to: i.field(A), template: Some(index(i, D)) }),
    aux(55, "SETLIST", &[RA, B.base(), C.literal(), AUX.literal()], set_list),
    op(56, "FORNPREP", &[RA, JD],
        |i| Operation::ForCheck { state: numeric_loop(i), target: target(i, D) }),
    op(57, "FORNLOOP", &[RA, JD],
        |i| Operation::ForLoop { state: numeric_loop(i), target: target(i, D) }),
    aux(58, "FORGLOOP", &[RA, JD, AUX_A.literal(), AUX_IPAIRS.literal()],
        |i| iterate(i, i.field(AUX_A))),
    op(59, "FORGPREP_INEXT", &[RA, JD], iterate_enter),
    op(60, "FORGLOOP_INEXT", &[RA, JD], |i| iterate(i, 2)).until(5),
    aux(60, "FASTCALL3", &[BUILTIN, RB, TO_CALL, AUX_A.register(), AUX_B.register()],
        |i| fast_call(i, [B, AUX_A, AUX_B].map(|field| register(i, field)))).since(6),
    op(61, "FORGPREP_NEXT", &[RA, JD], iterate_enter),
    op(62, "FORGLOOP_NEXT", &[RA, JD], |i| iterate(i, 2)).until(3),
    op(62, "NATIVECALL", &[], |_| Operation::Nothing).only_at_runtime().since(4),
    op(63, "GETVARARGS", &[A.base(), B.literal()],
        |i| Operation::Varargs { first: i.field(A), count: Count::plus_one(i.field(B)), table: None }),
    op(64, "DUPCLOSURE", &[RA, D.constant(Wants::Function)],
        |i| Operation::Closure { to: i.field(A), prototype: Prototype::Constant(index(i, D)) }),
    op(65, "PREPVARARGS", &[A.literal()],
        |i| Operation::PrepareVarargs { parameters: Some(i.field(A)) }),
    aux(66, "LOADKX", &[RA, AUX.constant(Wants::Any)], |i| load(i, constant(i, AUX))),
    op(67, "JUMPX", &[E.jump()], |i| jump(i, E)),
    op(68, "FASTCALL", &[BUILTIN, TO_CALL], |i| fast_call(i, [Nil; 3])),
    op(69, "COVERAGE", &[E.literal()], |_| Operation::Nothing),
    op(70, "CAPTURE", &[A.literal(), B.role(Role::Captured)], capture),
    aux(71, "JUMPIFEQK", COMPARE_K, |i| branch(i, Equal, constant(i, AUX), true)).until(4),
    aux(72, "JUMPIFNOTEQK", COMPARE_K, |i| branch(i, Equal, constant(i, AUX), false)).until(4),
    op(71, "SUBRK", FROM_NUMBER, |i| k_binary(i, Subtract)).since(5),
    op(72, "DIVRK", FROM_NUMBER, |i| k_binary(i, Divide)).since(5),
    op(73, "FASTCALL1", &[BUILTIN, RB, TO_CALL], |i| fast_call(i, [register(i, B), Nil, Nil])),
    aux(74, "FASTCALL2", &[BUILTIN, RB, TO_CALL, AUX.register()],
        |i| fast_call(i, [register(i, B), register(i, AUX), Nil])),
    aux(75, "FASTCALL2K", &[BUILTIN, RB, TO_CALL, AUX.constant(Wants::Any)],
        |i| fast_call(i, [register(i, B), constant(i, AUX), Nil])),

    // Compilers wrote these one version before the one that announces them.
    op(76, "FORGPREP", &[RA, JD], iterate_enter).since(2),
    aux(77, "JUMPXEQKNIL", &[RA, JD, NOT], |i| equals(i, Nil)).since(2),
    aux(78, "JUMPXEQKB", &[RA, JD, AUX_KB.literal(), NOT],
        |i| equals(i, Boolean(i.field(AUX_KB) != 0))).since(2),
    aux(79, "JUMPXEQKN", &[RA, JD, AUX_KV.constant(Wants::Number), NOT],
        |i| equals(i, constant(i, AUX_KV))).since(2),
    aux(80, "JUMPXEQKS", &[RA, JD, AUX_KV.constant(Wants::String), NOT],
        |i| equals(i, constant(i, AUX_KV))).since(2),
    op(81, "IDIV", THREE, |i| binary(i, FloorDivide)).since(3),
    op(82, "IDIVK", WITH_NUMBER, |i| binary_k(i, FloorDivide)).since(3),

    aux(83, "GETUDATAKS", USERDATA_FIELD,
        |i| get(i, register(i, B), constant(i, AUX_KV16))).since(9),
    aux(84, "SETUDATAKS", USERDATA_FIELD,
        |i| set(i, register(i, B), constant(i, AUX_KV16))).since(9),
    aux(85, "NAMECALLUDATA", USERDATA_FIELD,
        |i| method(i, AUX_KV16)).followed_by(Follower::Call).since(9),
    aux(86, "NEWCLASSMEMBER",
        &[RA, B.literal(), RC, AUX.role(Role::ConstantUnlessB).wanting(Wants::String)],
        set_member).since(10),
    aux(87, "CALLFB", &[RA, B.literal(), C.literal(), AUX.literal()], call).since(11),
    aux(88, "CMPPROTO", &[RA, JD, AUX.literal()],
        |i| branch(i, IsFunction, Integer(i.signed(AUX)), false)).since(11),
    op(89, "FASTPCALL", &[BUILTIN, B.literal(), TO_CALL], |i| fast_call(i, [Nil; 3])).since(14),

    aux(90, "NEWCLASS", CLASS, new_class).since(100),
    aux(91, "CONSTRUCT", &[RA, RB, AUX.literal()],
        |i| Operation::Construct { to: i.field(A), class: i.field(B), slot: i.field(AUX) }).since(100),
    op(92, "FINCONSTRUCT", &[RA, TO_CALL], |i| fast_call(i, [register(i, A), Nil, Nil])).since(100),
    aux(93, "GETPRIVATEFIELD", &[RA, RB, C.upvalue(), AUX_A.literal(), AUX_ACCESS.literal()],
        get_private).since(100),
    aux(94, "SETPRIVATEFIELD", &[RA, RB, C.upvalue(), AUX_A.literal()], set_private).since(100),
];
