//! Every opcode, numbered as in dump version 2 (`BCDEF` in lj_bc.h).
//!
//! The `FUNC*` opcodes are left out: they head a function in memory and are never dumped.

use format_core::Instruction;
use format_core::opcode::{
    Access, Action, Bits, Domain, Follower, Number, OpInfo, OperandSpec, Partner, Role, Shape,
    Wants,
};
use format_core::semantics::BinaryOp::*;
use format_core::semantics::Condition::{Equal, Less, LessOrEqual};
use format_core::semantics::Operation::*;
use format_core::semantics::{Assertion, Count, Operation, Prototype, Source, UnaryOp};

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
const PRIMITIVE: OperandSpec = D.one_of(Domain::Primitive);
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
    op(number, name, operands, does)
        .followed_by(Follower::Jump)
        .shaped(Shape::Test { copies: false })
}

const fn assign(number: u8, name: &'static str, operands: &[OperandSpec], does: Does) -> OpInfo {
    op(number, name, operands, does).shaped(Shape::Assign)
}

const fn sets_upvalue(number: u8, name: &'static str, value: OperandSpec, does: Does) -> OpInfo {
    let row = op(number, name, &[A.upvalue(), value], does).shaped(Shape::Store);
    row.acting(Action::SetUpvalue, &[Number::of(A)])
}

const ITERATES: Shape =
    Shape::Iterate { below: 3, reads: 3, first: 3, results: Number::of(B.biased("B", 1)), next: 0 };

const fn calls<const SLOTS: u32>(arguments: Number) -> Shape {
    Shape::Call { arguments, results: Number::of(B), gap: SLOTS as u8 }
}

const fn tail_calls<const SLOTS: u32>(arguments: Number) -> Shape {
    Shape::TailCall { arguments, shift: Number::ZERO, gap: SLOTS as u8 }
}

/// A return of `count` values, whose D must say the same.
const fn short_return(count: u32) -> Shape {
    let shift = Number::of(D.biased("D", count + 1));
    Shape::Return { count: Number::always(count + 1), shift }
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
        test_op(10, "ISEQP", &[RA, PRIMITIVE], |i| compare(i, Equal, primitive(i), true)),
        test_op(11, "ISNEP", &[RA, PRIMITIVE], |i| compare(i, Equal, primitive(i), false)),
        test_op(12, "ISTC", &[RA, RD], |i| test(i, true, Some(i.a())))
            .shaped(Shape::Test { copies: true }),
        test_op(13, "ISFC", &[RA, RD], |i| test(i, false, Some(i.a())))
            .shaped(Shape::Test { copies: true }),
        test_op(14, "IST", &[RD], |i| test(i, true, None)),
        test_op(15, "ISF", &[RD], |i| test(i, false, None)),
        op(16, "ISTYPE", &[RA, LD], |i| Assert {
            value: i.a(),
            assertion: Assertion::Type(i.field(D)),
        })
        .since(2),
        op(17, "ISNUM", &[RA, LD], |i| Assert { value: i.a(), assertion: Assertion::Number })
            .since(2),
        op(18, "MOV", &[RA, RD], |i| load(i, register(i, D))).doing(Access::Load),
        assign(19, "NOT", &[RA, RD], |i| unary(i, UnaryOp::Not)),
        assign(20, "UNM", &[RA, RD], |i| unary(i, UnaryOp::Minus)),
        assign(21, "LEN", &[RA, RD], |i| unary(i, UnaryOp::Length)),
        assign(22, "ADDVN", &[RA, RB, NUMBER_C], |i| register_number(i, Add)),
        assign(23, "SUBVN", &[RA, RB, NUMBER_C], |i| register_number(i, Subtract)),
        assign(24, "MULVN", &[RA, RB, NUMBER_C], |i| register_number(i, Multiply)),
        assign(25, "DIVVN", &[RA, RB, NUMBER_C], |i| register_number(i, Divide)),
        assign(26, "MODVN", &[RA, RB, NUMBER_C], |i| register_number(i, Modulo)),
        assign(27, "ADDNV", &[RA, RB, NUMBER_C], |i| number_register(i, Add)),
        assign(28, "SUBNV", &[RA, RB, NUMBER_C], |i| number_register(i, Subtract)),
        assign(29, "MULNV", &[RA, RB, NUMBER_C], |i| number_register(i, Multiply)),
        assign(30, "DIVNV", &[RA, RB, NUMBER_C], |i| number_register(i, Divide)),
        assign(31, "MODNV", &[RA, RB, NUMBER_C], |i| number_register(i, Modulo)),
        assign(32, "ADDVV", &[RA, RB, RC], |i| registers(i, Add)),
        assign(33, "SUBVV", &[RA, RB, RC], |i| registers(i, Subtract)),
        assign(34, "MULVV", &[RA, RB, RC], |i| registers(i, Multiply)),
        assign(35, "DIVVV", &[RA, RB, RC], |i| registers(i, Divide)),
        assign(36, "MODVV", &[RA, RB, RC], |i| registers(i, Modulo)),
        assign(37, "POW", &[RA, RB, RC], |i| registers(i, Power)),
        op(38, "CAT", &[RA, RB, RC], concat).shaped(Shape::Concat {
            first: Number::of(B),
            last: Number::of(C),
            from_a: false,
        }),
        op(39, "KSTR", &[RA, STRING_D], |i| load(i, object(i, D))).doing(Access::Load),
        op(40, "KCDATA", &[RA, object_in(D, Wants::CData)], |i| load(i, object(i, D)))
            .doing(Access::Load),
        op(41, "KSHORT", &[RA, SIGNED_D.literal()], |i| {
            load(i, Source::Integer(i.signed(SIGNED_D)))
        })
        .doing(Access::Load),
        op(42, "KNUM", &[RA, NUMBER_D], |i| load(i, number(i, D))).doing(Access::Other),
        op(43, "KPRI", &[RA, PRIMITIVE], |i| load(i, primitive(i))).doing(Access::Load),
        // It sets two registers before it looks at D.
        op(44, "KNIL", &[RA, RD], |i| LoadNil { first: i.a(), last: i.field(D).max(i.a() + 1) })
            .shaped(Shape::Nils { last: Number::of(D), gap: 1, from_a: false }),
        op(45, "UGET", &[RA, D.upvalue()], |i| load(i, Source::Upvalue(i.field(D))))
            .doing(Access::Load),
        sets_upvalue(46, "USETV", RD, |i| set_upvalue(i, register(i, D))),
        sets_upvalue(47, "USETS", STRING_D, |i| set_upvalue(i, object(i, D))),
        sets_upvalue(48, "USETN", NUMBER_D, |i| set_upvalue(i, number(i, D))),
        sets_upvalue(49, "USETP", PRIMITIVE, |i| set_upvalue(i, primitive(i))),
        op(50, "UCLO", &[BASE, JUMP], |i| Jump { target: target(i), close: Some(i.a()) })
            .shaped(Shape::Jump)
            .acting(Action::Close, &[Number::of(JUMP.bits)]),
        assign(51, "FNEW", &[RA, object_in(D, Wants::Function)], |i| Closure {
            to: i.a(),
            prototype: Prototype::Constant(i.object_constant(i.field(D))),
        }),
        assign(52, "TNEW", &[RA, LD], |i| NewTable { to: i.a(), template: None }),
        assign(53, "TDUP", &[RA, object_in(D, Wants::Table)], |i| NewTable {
            to: i.a(),
            template: Some(i.object_constant(i.field(D))),
        }),
        op(54, "GGET", &[RA, STRING_D], |i| Get {
            to: i.a(),
            table: Source::Globals,
            key: object(i, D),
        })
        .doing(Access::Get),
        op(55, "GSET", &[RA, STRING_D], |i| Set {
            table: Source::Globals,
            key: object(i, D),
            value: register(i, A),
        })
        .doing(Access::SetGlobal),
        op(56, "TGETV", &[RA, RB, RC], |i| get(i, register(i, C))).doing(Access::Get),
        op(57, "TGETS", &[RA, RB, STRING_C], |i| get(i, object(i, C))).doing(Access::Get),
        op(58, "TGETB", &[RA, RB, LC], |i| get(i, byte(i)))
            .doing(Access::Other)
            .acting(Action::Item, &[Number::of(B), Number::of(C)]),
        op(59, "TGETR", &[RA, RB, RC], |i| get(i, Source::Opaque(i.c())))
            .doing(Access::Other)
            .since(2),
        op(60, "TSETV", &[RA, RB, RC], |i| set(i, register(i, C))).doing(Access::Set(1)),
        op(61, "TSETS", &[RA, RB, STRING_C], |i| set(i, object(i, C))).doing(Access::Set(1)),
        op(62, "TSETB", &[RA, RB, LC], |i| set(i, byte(i))).doing(Access::Set(1)),
        op(63, "TSETM", &[BASE, NUMBER_D], |i| SetList {
            table: i.a().wrapping_sub(1),
            first: i.a(),
            count: Count::Open,
            index: number(i, D),
        }),
        op(64, "TSETR", &[RA, RB, RC], |i| set(i, Source::Opaque(i.c())))
            .shaped(Shape::Store)
            .since(2),
        op(65, "CALLM", &[RA, LB, LC], |i| call::<SLOTS>(i, Count::Open))
            .shaped(calls::<SLOTS>(Number::ZERO)),
        op(66, "CALL", &[RA, LB, LC], |i| call::<SLOTS>(i, fixed(i.c())))
            .shaped(calls::<SLOTS>(Number::of(C)))
            .never_open(),
        op(67, "CALLMT", &[RA, LD], |i| tail_call::<SLOTS>(i, Count::Open))
            .returning()
            .shaped(tail_calls::<SLOTS>(Number::ZERO)),
        op(68, "CALLT", &[RA, LD], |i| tail_call::<SLOTS>(i, fixed(i.field(D))))
            .returning()
            .shaped(tail_calls::<SLOTS>(Number::of(D)))
            .never_open(),
        op(69, "ITERC", &[RA, LB, LC], iterate_call)
            .followed_by(Follower::IterateLoop)
            .shaped(ITERATES),
        op(70, "ITERN", &[RA, LB, LC], iterate_call)
            .followed_by(Follower::IterateLoop)
            .shaped(ITERATES),
        op(71, "VARG", &[BASE, LB, LC], |i| Varargs {
            first: i.a(),
            count: Count::plus_one(i.b()),
            table: None,
        }),
        op(72, "ISNEXT", &[RA, JUMP], iterate_enter).shaped(Shape::Enter {
            reads: 3,
            sets: 3,
            below: 3,
            always: true,
            partner: Partner::Iterator,
        }),
        op(73, "RETM", &[BASE, LD], |i| return_values(i, Count::Open))
            .returning()
            .shaped(Shape::Return { count: Number::ZERO, shift: Number::ZERO }),
        op(74, "RET", &[BASE, LD], |i| return_values(i, fixed(i.field(D))))
            .returning()
            .shaped(Shape::Return { count: Number::of(D), shift: Number::ZERO })
            .never_open(),
        // The caller of these two gets as many values as D says, too.
        op(75, "RET0", &[BASE, LD], |i| return_values(i, fixed(i.field(D))))
            .returning()
            .shaped(short_return(0)),
        op(76, "RET1", &[RA, LD], |i| return_values(i, fixed(i.field(D))))
            .returning()
            .shaped(short_return(1)),
        op(77, "FORI", &[RA, JUMP], for_check).shaped(Shape::Enter {
            reads: 3,
            sets: 4,
            below: 0,
            always: false,
            partner: Partner::Numeric,
        }),
        op(78, "JFORI", &[RA, JUMP], for_check).only_at_runtime(),
        op(79, "FORL", &[RA, JUMP], for_loop).shaped(Shape::Loop { registers: 4 }),
        op(80, "IFORL", &[RA, JUMP], for_loop).only_at_runtime(),
        op(81, "JFORL", &[RA, LD], enter_trace).only_at_runtime(),
        op(82, "ITERL", &[RA, JUMP], iterate_loop)
            .serving(Follower::IterateLoop)
            .shaped(Shape::Loop { registers: 1 }),
        op(83, "IITERL", &[RA, JUMP], iterate_loop).only_at_runtime(),
        op(84, "JITERL", &[RA, LD], enter_trace).only_at_runtime(),
        op(85, "LOOP", &[BASE, JUMP], |_| Nothing).acting(Action::Nothing, &[]),
        op(86, "ILOOP", &[BASE, JUMP], |_| Nothing).only_at_runtime(),
        op(87, "JLOOP", &[BASE, LD], enter_trace).only_at_runtime(),
        op(88, "JMP", &[BASE, JUMP], |i| Jump { target: target(i), close: None })
            .serving(Follower::Jump)
            .shaped(Shape::Jump),
        assign(89, "BNOT", &[RA, RD], |i| unary(i, UnaryOp::BitNot)).since(2),
        assign(90, "BAND", &[RA, RB, RC], |i| registers(i, BitAnd)).since(2),
        assign(91, "BOR", &[RA, RB, RC], |i| registers(i, BitOr)).since(2),
        assign(92, "BXOR", &[RA, RB, RC], |i| registers(i, BitXor)).since(2),
        assign(93, "BSHL", &[RA, RB, RC], |i| registers(i, ShiftLeft)).since(2),
        assign(94, "BSHR", &[RA, RB, RC], |i| registers(i, ShiftRight)).since(2),
        assign(95, "BSAR", &[RA, RB, RC], |i| registers(i, ArithmeticShiftRight)).since(2),
    ]
}
