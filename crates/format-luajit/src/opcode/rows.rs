//! Every opcode, numbered as in dump version 2 (`BCDEF` in lj_bc.h).
//!
//! The `FUNC*` opcodes are left out: they head a function in memory and are never dumped.

use format_core::Instruction;
use format_core::opcode::{Bits, Follower, OpInfo, OperandSpec, Role, Wants};
use format_core::semantics::Assertion::{Number, Type};
use format_core::semantics::BinaryOp::*;
use format_core::semantics::Condition::{Equal, Less, LessOrEqual};
use format_core::semantics::Operation::*;
use format_core::semantics::{Count, Operation, Prototype, Source, UnaryOp};

use super::operation::*;
use super::{A, B, C, D, J, SIGNED_D, WORD};

pub(super) const COUNT: usize = 96;

const RA: OperandSpec = A.register();
const RB: OperandSpec = B.register();
const RC: OperandSpec = C.register();
const RD: OperandSpec = D.register();
const LB: OperandSpec = B.literal();
const LC: OperandSpec = C.literal();
const LD: OperandSpec = D.literal();
const BASE: OperandSpec = A.base();
const JUMP: OperandSpec = J.jump();
const STRING_C: OperandSpec = object_in(C, Wants::String);
const STRING_D: OperandSpec = object_in(D, Wants::String);
const NUMBER_C: OperandSpec = C.role(Role::NumberConstant).wanting(Wants::Number);
const NUMBER_D: OperandSpec = D.role(Role::NumberConstant).wanting(Wants::Number);

const fn object_in(field: Bits, wants: Wants) -> OperandSpec {
    field.role(Role::ObjectConstant).wanting(wants)
}

type Does = fn(&Instruction) -> Operation;

const fn op(number: u8, name: &'static str, operands: &[OperandSpec], does: Does) -> OpInfo {
    WORD.op(number, name, operands, does)
}

const fn test_op(number: u8, name: &'static str, operands: &[OperandSpec], does: Does) -> OpInfo {
    op(number, name, operands, does).followed_by(Follower::Jump)
}

/// D numbers a compiled trace of a running VM, so a file cannot tell where control goes.
fn enter_trace(_: &Instruction) -> Operation {
    Unknown
}

/// `SLOTS` is the distance from a called function to its first argument.
pub(super) const fn rows<const SLOTS: u32>() -> [OpInfo; COUNT] {
    [
        test_op(0, "ISLT", &[RA, RD], |i| compare(i, Less, register(i, D), true)),
        test_op(1, "ISGE", &[RA, RD], |i| compare(i, Less, register(i, D), false)),
        test_op(2, "ISLE", &[RA, RD], |i| compare(i, LessOrEqual, register(i, D), true)),
        test_op(3, "ISGT", &[RA, RD], |i| compare(i, LessOrEqual, register(i, D), false)),
        test_op(4, "ISEQV", &[RA, RD], |i| compare(i, Equal, register(i, D), true)),
        test_op(5, "ISNEV", &[RA, RD], |i| compare(i, Equal, register(i, D), false)),
        test_op(6, "ISEQS", &[RA, STRING_D], |i| compare(i, Equal, object(i, D), true)),
        test_op(7, "ISNES", &[RA, STRING_D], |i| compare(i, Equal, object(i, D), false)),
        test_op(8, "ISEQN", &[RA, NUMBER_D], |i| compare(i, Equal, number(i, D), true)),
        test_op(9, "ISNEN", &[RA, NUMBER_D], |i| compare(i, Equal, number(i, D), false)),
        test_op(10, "ISEQP", &[RA, LD], |i| with_primitive(i, |p| compare(i, Equal, p, true))),
        test_op(11, "ISNEP", &[RA, LD], |i| with_primitive(i, |p| compare(i, Equal, p, false))),
        test_op(12, "ISTC", &[RA, RD], |i| test(i, true, Some(i.a()))),
        test_op(13, "ISFC", &[RA, RD], |i| test(i, false, Some(i.a()))),
        test_op(14, "IST", &[RD], |i| test(i, true, None)),
        test_op(15, "ISF", &[RD], |i| test(i, false, None)),
        op(16, "ISTYPE", &[RA, LD], |i| Assert { value: i.a(), assertion: Type(i.field(D)) })
            .since(2),
        op(17, "ISNUM", &[RA, LD], |i| Assert { value: i.a(), assertion: Number }).since(2),
        op(18, "MOV", &[RA, RD], |i| load(i, register(i, D))),
        op(19, "NOT", &[RA, RD], |i| unary(i, UnaryOp::Not)),
        op(20, "UNM", &[RA, RD], |i| unary(i, UnaryOp::Minus)),
        op(21, "LEN", &[RA, RD], |i| unary(i, UnaryOp::Length)),
        op(22, "ADDVN", &[RA, RB, NUMBER_C], |i| register_number(i, Add)),
        op(23, "SUBVN", &[RA, RB, NUMBER_C], |i| register_number(i, Subtract)),
        op(24, "MULVN", &[RA, RB, NUMBER_C], |i| register_number(i, Multiply)),
        op(25, "DIVVN", &[RA, RB, NUMBER_C], |i| register_number(i, Divide)),
        op(26, "MODVN", &[RA, RB, NUMBER_C], |i| register_number(i, Modulo)),
        op(27, "ADDNV", &[RA, RB, NUMBER_C], |i| number_register(i, Add)),
        op(28, "SUBNV", &[RA, RB, NUMBER_C], |i| number_register(i, Subtract)),
        op(29, "MULNV", &[RA, RB, NUMBER_C], |i| number_register(i, Multiply)),
        op(30, "DIVNV", &[RA, RB, NUMBER_C], |i| number_register(i, Divide)),
        op(31, "MODNV", &[RA, RB, NUMBER_C], |i| number_register(i, Modulo)),
        op(32, "ADDVV", &[RA, RB, RC], |i| registers(i, Add)),
        op(33, "SUBVV", &[RA, RB, RC], |i| registers(i, Subtract)),
        op(34, "MULVV", &[RA, RB, RC], |i| registers(i, Multiply)),
        op(35, "DIVVV", &[RA, RB, RC], |i| registers(i, Divide)),
        op(36, "MODVV", &[RA, RB, RC], |i| registers(i, Modulo)),
        op(37, "POW", &[RA, RB, RC], |i| registers(i, Power)),
        op(38, "CAT", &[RA, RB, RC], |i| Concat { to: i.a(), first: i.b(), last: i.c() }),
        op(39, "KSTR", &[RA, STRING_D], |i| load(i, object(i, D))),
        op(40, "KCDATA", &[RA, object_in(D, Wants::CData)], |i| load(i, object(i, D))),
        op(41, "KSHORT", &[RA, SIGNED_D.literal()], |i| {
            load(i, Source::Integer(i.signed(SIGNED_D)))
        }),
        op(42, "KNUM", &[RA, NUMBER_D], |i| load(i, number(i, D))),
        op(43, "KPRI", &[RA, LD], |i| with_primitive(i, |p| load(i, p))),
        op(44, "KNIL", &[RA, RD], |i| LoadNil { first: i.a(), last: i.field(D) }),
        op(45, "UGET", &[RA, D.upvalue()], |i| load(i, Source::Upvalue(i.field(D)))),
        op(46, "USETV", &[A.upvalue(), RD], |i| set_upvalue(i, register(i, D))),
        op(47, "USETS", &[A.upvalue(), STRING_D], |i| set_upvalue(i, object(i, D))),
        op(48, "USETN", &[A.upvalue(), NUMBER_D], |i| set_upvalue(i, number(i, D))),
        op(49, "USETP", &[A.upvalue(), LD], |i| with_primitive(i, |p| set_upvalue(i, p))),
        op(50, "UCLO", &[BASE, JUMP], |i| Jump { target: target(i), close: Some(i.a()) }),
        op(51, "FNEW", &[RA, object_in(D, Wants::Function)], |i| Closure {
            to: i.a(),
            prototype: Prototype::Constant(i.object_constant(i.field(D))),
        }),
        op(52, "TNEW", &[RA, LD], |i| NewTable { to: i.a(), template: None }),
        op(53, "TDUP", &[RA, object_in(D, Wants::Table)], |i| NewTable {
            to: i.a(),
            template: Some(i.object_constant(i.field(D))),
        }),
        op(54, "GGET", &[RA, STRING_D], |i| Get {
            to: i.a(),
            table: Source::Globals,
            key: object(i, D),
        }),
        op(55, "GSET", &[RA, STRING_D], |i| Set {
            table: Source::Globals,
            key: object(i, D),
            value: register(i, A),
        }),
        op(56, "TGETV", &[RA, RB, RC], |i| get(i, register(i, C))),
        op(57, "TGETS", &[RA, RB, STRING_C], |i| get(i, object(i, C))),
        op(58, "TGETB", &[RA, RB, LC], |i| get(i, byte(i))),
        op(59, "TGETR", &[RA, RB, RC], |i| get(i, register(i, C))).since(2),
        op(60, "TSETV", &[RA, RB, RC], |i| set(i, register(i, C))),
        op(61, "TSETS", &[RA, RB, STRING_C], |i| set(i, object(i, C))),
        op(62, "TSETB", &[RA, RB, LC], |i| set(i, byte(i))),
        op(63, "TSETM", &[BASE, NUMBER_D], |i| SetList {
            table: i.a().wrapping_sub(1),
            first: i.a(),
            count: Count::Open,
            index: number(i, D),
        }),
        op(64, "TSETR", &[RA, RB, RC], |i| set(i, register(i, C))).since(2),
        op(65, "CALLM", &[RA, LB, LC], |i| call::<SLOTS>(i, Count::Open)),
        op(66, "CALL", &[RA, LB, LC], |i| call::<SLOTS>(i, fixed(i.c()))),
        op(67, "CALLMT", &[RA, LD], |i| tail_call::<SLOTS>(i, Count::Open)).returning(),
        op(68, "CALLT", &[RA, LD], |i| tail_call::<SLOTS>(i, fixed(i.field(D)))).returning(),
        op(69, "ITERC", &[RA, LB, LC], iterate_call).followed_by(Follower::IterateLoop),
        op(70, "ITERN", &[RA, LB, LC], iterate_call).followed_by(Follower::IterateLoop),
        op(71, "VARG", &[BASE, LB, LC], |i| Varargs {
            first: i.a(),
            count: Count::plus_one(i.b()),
            table: None,
        }),
        op(72, "ISNEXT", &[RA, JUMP], iterate_enter),
        op(73, "RETM", &[BASE, LD], |i| return_values(i, Count::Open)).returning(),
        op(74, "RET", &[BASE, LD], |i| return_values(i, fixed(i.field(D)))).returning(),
        op(75, "RET0", &[BASE, LD], |i| return_values(i, Count::Fixed(0))).returning(),
        op(76, "RET1", &[RA, LD], |i| return_values(i, Count::Fixed(1))).returning(),
        op(77, "FORI", &[RA, JUMP], for_check),
        op(78, "JFORI", &[RA, JUMP], for_check).only_at_runtime(),
        op(79, "FORL", &[RA, JUMP], for_loop),
        op(80, "IFORL", &[RA, JUMP], for_loop).only_at_runtime(),
        op(81, "JFORL", &[RA, LD], enter_trace).only_at_runtime(),
        op(82, "ITERL", &[RA, JUMP], iterate_loop),
        op(83, "IITERL", &[RA, JUMP], iterate_loop).only_at_runtime(),
        op(84, "JITERL", &[RA, LD], enter_trace).only_at_runtime(),
        op(85, "LOOP", &[BASE, JUMP], |_| Nothing),
        op(86, "ILOOP", &[BASE, JUMP], |_| Nothing).only_at_runtime(),
        op(87, "JLOOP", &[BASE, LD], enter_trace).only_at_runtime(),
        op(88, "JMP", &[BASE, JUMP], |i| Jump { target: target(i), close: None }),
        op(89, "BNOT", &[RA, RD], |i| unary(i, UnaryOp::BitNot)).since(2),
        op(90, "BAND", &[RA, RB, RC], |i| registers(i, BitAnd)).since(2),
        op(91, "BOR", &[RA, RB, RC], |i| registers(i, BitOr)).since(2),
        op(92, "BXOR", &[RA, RB, RC], |i| registers(i, BitXor)).since(2),
        op(93, "BSHL", &[RA, RB, RC], |i| registers(i, ShiftLeft)).since(2),
        op(94, "BSHR", &[RA, RB, RC], |i| registers(i, ShiftRight)).since(2),
        op(95, "BSAR", &[RA, RB, RC], |i| registers(i, ArithmeticShiftRight)).since(2),
    ]
}
