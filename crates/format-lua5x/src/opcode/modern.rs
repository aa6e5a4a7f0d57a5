//! The instruction set of Lua 5.4 and 5.5: a 7-bit opcode, a k bit and immediate operands.

use format_core::Instruction;
use format_core::opcode::{
    ABSENT, Access, Action, Bits, Domain, Follower, Number, OpInfo, OpcodeTable, OperandSpec,
    Partner, Role, Shape, Slot, Wants, WordFormat,
};
use format_core::semantics::BinaryOp::*;
use format_core::semantics::Condition::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual};
use format_core::semantics::Source::{Boolean, Constant, Float, Integer, Register, Upvalue};
use format_core::semantics::{
    Assertion, BinaryOp, Condition, Count, Iteration, NumericLoop, Operation, Source, UnaryOp,
};

use super::{
    binary, call, closure, compare, concat, get, load, new_table, return_values, set_list,
    set_upvalue, tail_call, test, unary,
};

const A: Bits = Bits::new("A", 7, 8);
const K: Bits = Bits::new("k", 15, 1);
const B: Bits = Bits::new("B", 16, 8);
const C: Bits = Bits::new("C", 24, 8);
const SB: Bits = B.biased("sB", 127);
const SC: Bits = C.biased("sC", 127);
const BX: Bits = Bits::new("Bx", 15, 17);
const SBX: Bits = BX.biased("sBx", 65_535);
const AX: Bits = Bits::new("Ax", 7, 25);
const SJ: Bits = AX.biased("sJ", 16_777_215);
/// The operand of the `EXTRAARG` that follows.
const NEXT_AX: Bits = Bits::new("Ax", 39, 25);

const FORMAT: &WordFormat = &WordFormat { opcode_mask: 0x7F, a: A, b: B, c: C };
const UNKNOWN: &OpInfo = &FORMAT.unknown();

/// The opcodes of Lua 5.`MINOR`.
pub(super) struct Modern<const MINOR: usize>;

impl<const MINOR: usize> Modern<MINOR> {
    pub(super) const TABLE: OpcodeTable = OpcodeTable::new(Self::OPCODES, 0, UNKNOWN);

    /// The B and C of `NEWTABLE` and `SETLIST`.
    const VB: Bits = if MINOR == 4 { B } else { Bits::new("vB", 16, 6) };
    const VC: Bits = if MINOR == 4 { C } else { Bits::new("vC", 22, 10) };

    /// Where two numbers are given, they are those of Lua 5.4 and 5.5.
    #[rustfmt::skip]
    const OPCODES: &'static [OpInfo] = &{
        let (ra, rb, rc) = (A.register(), B.register(), C.register());
        let (nb, nc, k) = (B.literal(), C.literal(), K.literal());
        let (name_b, name_c) = (B.constant(Wants::String), C.constant(Wants::String));
        let rkc = C.role(Role::ConstantIfK);
        let sizes = &[ra, Self::VB.literal(), Self::VC.literal(), k];
        let (registers, immediate) = (&[ra, rb, rc], &[ra, rb, SC.literal()]);
        let (number, integer) = (&[ra, rb, C.constant(Wants::Number)], &[ra, rb, C.constant(Wants::Integer)]);
        let (against_immediate, event) = (&[ra, SB.literal(), nc, k], C.one_of(Domain::Event));
        let (assign, store) = (Shape::Assign, Shape::Store);
        let calls = Shape::Call { arguments: Number::of(B), results: Number::of(C), gap: 1 };
        [
            op(0, "MOVE", &[ra, rb], |i| load(i, Register(i.b()))).doing(Access::Load),
            op(1, "LOADI", &[ra, SBX.literal()], |i| load(i, Integer(i.signed(SBX)))).doing(Access::Load),
            op(2, "LOADF", &[ra, SBX.literal()], |i| load(i, Float(i.signed(SBX)))).doing(Access::Other),
            op(3, "LOADK", &[ra, BX.constant(Wants::Any)], |i| load(i, Constant(i.field(BX)))).doing(Access::Load),
            op(4, "LOADKX", &[ra, NEXT_AX.constant(Wants::Any)], |i| load(i, Constant(i.field(NEXT_AX)))).with_extra_arg().doing(Access::Other),
            op(5, "LOADFALSE", &[ra], |i| load(i, Boolean(false))).doing(Access::LoadFixed(Slot::FALSE)),
            op(6, "LFALSESKIP", &[ra], |i| Operation::MoveAndJump { to: i.a(), from: Boolean(false), target: i.relative(1) }).shaped(Shape::Boolean { distance: Number::always(1) }),
            op(7, "LOADTRUE", &[ra], |i| load(i, Boolean(true))).doing(Access::LoadFixed(Slot::TRUE)),
            op(8, "LOADNIL", &[ra, nb], |i| Operation::LoadNil { first: i.a(), last: i.a() + i.b() }).shaped(Shape::Nils { last: Number::of(B), gap: 0, from_a: true }),
            op(9, "GETUPVAL", &[ra, B.upvalue()], |i| load(i, Upvalue(i.b()))).doing(Access::Load),
            op(10, "SETUPVAL", &[ra, B.upvalue()], set_upvalue).shaped(store).acting(Action::SetUpvalue, &[Number::of(B)]),
            op(11, "GETTABUP", &[ra, B.upvalue(), name_c], |i| get(i, Upvalue(i.b()), Constant(i.c()))).doing(Access::Get),
            op(12, "GETTABLE", registers, |i| get(i, Register(i.b()), Register(i.c()))).doing(Access::Get),
            op(13, "GETI", &[ra, rb, nc], |i| get(i, Register(i.b()), Integer(i.c() as i32))).doing(Access::Other).acting(Action::Item, &[Number::of(B), Number::of(C)]),
            op(14, "GETFIELD", &[ra, rb, name_c], |i| get(i, Register(i.b()), Constant(i.c()))).doing(Access::Get),
            op(15, "SETTABUP", &[A.upvalue(), name_b, rkc, k], |i| set(i, Upvalue(i.a()), Constant(i.b()))).doing(Access::Set(0)),
            op(16, "SETTABLE", &[ra, rb, rkc, k], |i| set(i, Register(i.a()), Register(i.b()))).doing(Access::Set(0)),
            op(17, "SETI", &[ra, nb, rkc, k], |i| set(i, Register(i.a()), Integer(i.b() as i32))).doing(Access::Set(0)),
            op(18, "SETFIELD", &[ra, name_b, rkc, k], |i| set(i, Register(i.a()), Constant(i.b()))).doing(Access::Set(0)),
            op(19, "NEWTABLE", sizes, new_table).with_extra_arg().shaped(assign),
            op(Self::pick(20, ABSENT), "SELF", &[ra, rb, rkc.wanting(Wants::String), k], |i| method(i, rk(i))).shaped(Shape::Method),
            op(Self::pick(ABSENT, 20), "SELF", &[ra, rb, name_c], |i| method(i, Constant(i.c()))).shaped(Shape::Method),
            arithmetic(21, "ADDI", immediate, |i| binary(i, Add, Register(i.b()), Integer(i.signed(SC)))),
            arithmetic(22, "ADDK", number, |i| with_constant(i, Add)),
            arithmetic(23, "SUBK", number, |i| with_constant(i, Subtract)),
            arithmetic(24, "MULK", number, |i| with_constant(i, Multiply)),
            arithmetic(25, "MODK", number, |i| with_constant(i, Modulo)),
            arithmetic(26, "POWK", number, |i| with_constant(i, Power)),
            arithmetic(27, "DIVK", number, |i| with_constant(i, Divide)),
            arithmetic(28, "IDIVK", number, |i| with_constant(i, FloorDivide)),
            arithmetic(29, "BANDK", integer, |i| with_constant(i, BitAnd)),
            arithmetic(30, "BORK", integer, |i| with_constant(i, BitOr)),
            arithmetic(31, "BXORK", integer, |i| with_constant(i, BitXor)),
            arithmetic(Self::pick(32, 33), "SHRI", immediate, |i| binary(i, ShiftRight, Register(i.b()), Integer(i.signed(SC)))),
            arithmetic(Self::pick(33, 32), "SHLI", immediate, |i| binary(i, ShiftLeft, Integer(i.signed(SC)), Register(i.b()))),
            arithmetic(34, "ADD", registers, |i| with_register(i, Add)),
            arithmetic(35, "SUB", registers, |i| with_register(i, Subtract)),
            arithmetic(36, "MUL", registers, |i| with_register(i, Multiply)),
            arithmetic(37, "MOD", registers, |i| with_register(i, Modulo)),
            arithmetic(38, "POW", registers, |i| with_register(i, Power)),
            arithmetic(39, "DIV", registers, |i| with_register(i, Divide)),
            arithmetic(40, "IDIV", registers, |i| with_register(i, FloorDivide)),
            arithmetic(41, "BAND", registers, |i| with_register(i, BitAnd)),
            arithmetic(42, "BOR", registers, |i| with_register(i, BitOr)),
            arithmetic(43, "BXOR", registers, |i| with_register(i, BitXor)),
            arithmetic(44, "SHL", registers, |i| with_register(i, ShiftLeft)),
            arithmetic(45, "SHR", registers, |i| with_register(i, ShiftRight)),
            fallback(46, "MMBIN", &[ra, rb, event], |i| Operation::Metamethod { event: i.c(), left: Register(i.a()), right: Register(i.b()) }),
            fallback(47, "MMBINI", &[ra, SB.literal(), event, k], |i| metamethod(i, Integer(i.signed(SB)))),
            fallback(48, "MMBINK", &[ra, B.constant(Wants::Number), event, k], |i| metamethod(i, Constant(i.b()))),
            op(49, "UNM", &[ra, rb], |i| unary(i, UnaryOp::Minus)).shaped(assign),
            op(50, "BNOT", &[ra, rb], |i| unary(i, UnaryOp::BitNot)).shaped(assign),
            op(51, "NOT", &[ra, rb], |i| unary(i, UnaryOp::Not)).shaped(assign),
            op(52, "LEN", &[ra, rb], |i| unary(i, UnaryOp::Length)).shaped(assign),
            op(53, "CONCAT", &[ra, nb], |i| concat(i, i.a(), (i.a() + i.b()).saturating_sub(1))).shaped(Shape::Concat { first: Number::ZERO, last: Number::of(B.biased("B", 1)), from_a: true }),
            // Lua 5.5 sets B in the dead CLOSE that it leaves after a goto.
            op(54, "CLOSE", &[A.base()], |i| Operation::Close { first: i.a() }).acting(Action::Close, &[]).ignoring(B),
            op(55, "TBC", &[ra], |i| Operation::ToBeClosed { register: i.a() }),
            op(56, "JMP", &[SJ.jump()], |i| Operation::Jump { target: i.relative(i.signed(SJ)), close: None }).serving(Follower::Jump).shaped(Shape::Jump),
            // The compiler sets C whenever an operand is a whole float, even if it is no immediate.
            skip(57, "EQ", &[ra, rb, k], |i| compare_with(i, Equal, Register(i.b()))).ignoring(C),
            skip(58, "LT", &[ra, rb, k], |i| compare_with(i, Less, Register(i.b()))).ignoring(C),
            skip(59, "LE", &[ra, rb, k], |i| compare_with(i, LessOrEqual, Register(i.b()))).ignoring(C),
            skip(60, "EQK", &[ra, B.constant(Wants::Any), k], |i| compare_with(i, Equal, Constant(i.b()))).ignoring(C),
            skip(61, "EQI", against_immediate, |i| compare_immediate(i, Equal)),
            skip(62, "LTI", against_immediate, |i| compare_immediate(i, Less)),
            skip(63, "LEI", against_immediate, |i| compare_immediate(i, LessOrEqual)),
            skip(64, "GTI", against_immediate, |i| compare_immediate(i, Greater)),
            skip(65, "GEI", against_immediate, |i| compare_immediate(i, GreaterOrEqual)),
            skip(66, "TEST", &[ra, k], |i| test(i, i.a(), i.field(K))),
            skip(67, "TESTSET", &[ra, rb, k], |i| test(i, i.b(), i.field(K))).shaped(Shape::Test { copies: true }),
            op(68, "CALL", &[ra, nb, nc], call).shaped(calls),
            op(69, "TAILCALL", &[ra, nb, nc, k], |i| tail_call(i, false)).shaped(Shape::TailCall { arguments: Number::of(B), shift: Number::of(C), gap: 1 }),
            op(70, "RETURN", &[A.base(), nb, nc, k], return_values).returning().shaped(Shape::Return { count: Number::of(B), shift: Number::of(C) }),
            // These two keep the A and B of a RETURN, which the compiler may yet turn them into.
            op(71, "RETURN0", &[], |_| Operation::Return { first: 0, count: Count::Fixed(0) }).ignoring(A).ignoring(B).returning().shaped(short_return(0)),
            op(72, "RETURN1", &[ra], |i| Operation::Return { first: i.a(), count: Count::Fixed(1) }).ignoring(B).returning().shaped(short_return(1)),
            op(73, "FORLOOP", &[ra, BX.role(Role::JumpBack)], Self::for_loop).shaped(Shape::Loop { registers: Self::pick(4, 3) as u32 }),
            op(74, "FORPREP", &[ra, BX.role(Role::JumpPast)], Self::for_check).shaped(Shape::Enter { reads: 3, sets: Self::pick(4, 3), below: 0, always: false, partner: Partner::Numeric }),
            op(75, "TFORPREP", &[ra, BX.jump()], |i| Operation::IterateEnter { first: i.a(), count: 4, target: i.relative(i.signed(BX)) }).shaped(Shape::Enter { reads: 4, sets: 4, below: 0, always: true, partner: Partner::Iterator }),
            op(76, "TFORCALL", &[ra, nc], |i| Operation::IterateCall(Self::iteration(i))).followed_by(Follower::IterateLoop).shaped(Shape::Iterate { below: 0, reads: Self::pick(3, 4), first: Self::pick(4, 3), results: Number::of(C), next: 0 }),
            op(77, "TFORLOOP", &[ra, BX.role(Role::JumpBack)], Self::iterate_loop).serving(Follower::IterateLoop).shaped(Shape::Loop { registers: Self::pick(5, 4) as u32 }),
            op(78, "SETLIST", sizes, Self::set_list).with_extra_arg_if(K, 1).shaped(Shape::List { first: Number::always(1), count: Number::of(Self::VB), from_a: true }),
            op(79, "CLOSURE", &[ra, BX.role(Role::Child)], |i| closure(i, i.field(BX))).shaped(assign),
            op(Self::pick(80, ABSENT), "VARARG", &[A.base(), nc], |i| varargs(i, None)),
            op(Self::pick(ABSENT, 80), "VARARG", &[A.base(), B.base(), nc, k], |i| varargs(i, (i.field(K) == 1).then_some(i.b()))),
            op(Self::pick(ABSENT, 81), "GETVARG", registers, |i| get(i, Source::Opaque(i.b()), Register(i.c()))),
            op(Self::pick(ABSENT, 82), "ERRNNIL", &[ra, BX.role(Role::ConstantFromOne).wanting(Wants::String)], undefined),
            op(Self::pick(81, ABSENT), "VARARGPREP", &[A.literal()], |i| Operation::PrepareVarargs { parameters: Some(i.a()) }).acting(Action::Start, &[]),
            op(Self::pick(ABSENT, 83), "VARARGPREP", &[], |_| Operation::PrepareVarargs { parameters: None }).ignoring(A),
            op(Self::pick(82, 84), "EXTRAARG", &[AX.literal()], |_| Operation::ExtraArg).serving(Follower::ExtraArg),
        ]
    };

    const fn pick(lua54: u8, lua55: u8) -> u8 {
        if MINOR == 4 { lua54 } else { lua55 }
    }

    /// Lua 5.5 has no copy of the index: the user's variable takes the place of the step.
    fn for_check(i: &Instruction) -> Operation {
        let mut state = NumericLoop::with_copy(i.a());
        if MINOR == 5 {
            state.variable = state.step;
        }
        Operation::ForCheck { state, target: i.relative(i.signed(BX) + 1) }
    }

    /// By now Lua 5.5 has moved the limit and the step down.
    fn for_loop(i: &Instruction) -> Operation {
        let a = i.a();
        let state = match MINOR {
            4 => NumericLoop::with_copy(a),
            _ => NumericLoop { limit: a, step: a + 1, index: a + 2, variable: a + 2 },
        };
        Operation::ForLoop { state, target: i.relative(-i.signed(BX)) }
    }

    /// In Lua 5.5 the control variable is the first result.
    fn iteration(i: &Instruction) -> Iteration {
        let a = i.a();
        let (control, first_result) = if MINOR == 4 { (a + 2, a + 4) } else { (a + 3, a + 3) };
        Iteration { function: a, control, first_result, results: i.c() }
    }

    fn iterate_loop(i: &Instruction) -> Operation {
        let Iteration { control, first_result, .. } = Self::iteration(i);
        Operation::IterateLoop { value: first_result, control, target: i.relative(-i.signed(BX)) }
    }

    fn set_list(i: &Instruction) -> Operation {
        let stored = i.field(NEXT_AX).wrapping_mul(Self::VC.mask + 1) + i.field(Self::VC);
        set_list(i, Count::or_open(i.field(Self::VB)), stored)
    }
}

type Decode = fn(&Instruction) -> Operation;

const fn op(number: u8, name: &'static str, operands: &[OperandSpec], decode: Decode) -> OpInfo {
    FORMAT.op(number, name, operands, decode)
}

const fn arithmetic(
    number: u8,
    name: &'static str,
    operands: &[OperandSpec],
    decode: Decode,
) -> OpInfo {
    op(number, name, operands, decode).followed_by(Follower::Metamethod).shaped(Shape::Assign)
}

const fn fallback(
    number: u8,
    name: &'static str,
    operands: &[OperandSpec],
    decode: Decode,
) -> OpInfo {
    op(number, name, operands, decode).serving(Follower::Metamethod).shaped(Shape::Metamethod)
}

/// A return that has no operands for its count or its frame.
const fn short_return(count: u32) -> Shape {
    Shape::Return { count: Number::always(count + 1), shift: Number::ZERO }
}

const fn skip(number: u8, name: &'static str, operands: &[OperandSpec], decode: Decode) -> OpInfo {
    op(number, name, operands, decode)
        .followed_by(Follower::Jump)
        .shaped(Shape::Test { copies: false })
}

fn rk(i: &Instruction) -> Source {
    if i.field(K) == 1 { Constant(i.c()) } else { Register(i.c()) }
}

fn set(i: &Instruction, table: Source, key: Source) -> Operation {
    Operation::Set { table, key, value: rk(i) }
}

fn method(i: &Instruction, key: Source) -> Operation {
    Operation::Method { to: i.a(), object: i.b(), key }
}

fn with_constant(i: &Instruction, op: BinaryOp) -> Operation {
    binary(i, op, Register(i.b()), Constant(i.c()))
}

fn with_register(i: &Instruction, op: BinaryOp) -> Operation {
    binary(i, op, Register(i.b()), Register(i.c()))
}

/// The k bit says that the compiler swapped the operands.
fn metamethod(i: &Instruction, other: Source) -> Operation {
    let own = Register(i.a());
    let (left, right) = if i.field(K) == 1 { (other, own) } else { (own, other) };
    Operation::Metamethod { event: i.c(), left, right }
}

fn compare_with(i: &Instruction, condition: Condition, right: Source) -> Operation {
    compare(i, condition, [Register(i.a()), right], i.field(K))
}

/// C says that the immediate was written as a float.
fn compare_immediate(i: &Instruction, condition: Condition) -> Operation {
    compare_with(i, condition, if i.c() == 0 { Integer(i.signed(SB)) } else { Float(i.signed(SB)) })
}

fn varargs(i: &Instruction, table: Option<u32>) -> Operation {
    Operation::Varargs { first: i.a(), count: Count::plus_one(i.c()), table }
}

fn undefined(i: &Instruction) -> Operation {
    Operation::Assert { value: i.a(), assertion: Assertion::Undefined(i.field(BX).checked_sub(1)) }
}
