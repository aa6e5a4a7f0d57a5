//! The instruction set of Lua 5.0 to 5.3: a 6-bit opcode, and operands that may be constants.

use format_core::Instruction;
use format_core::opcode::{
    ABSENT as NO, Access, Action, Bits, Domain, Follower, Number, OpInfo, OpcodeTable, OperandSpec,
    Partner, Role, Shape, Wants, WordFormat,
};
use format_core::semantics::BinaryOp::*;
use format_core::semantics::Source::{Boolean, Constant, Globals, Register, Upvalue};
use format_core::semantics::{
    BinaryOp, Condition, Count, Iteration, NumericLoop, Operation, Source, UnaryOp,
};

use super::{
    binary, call, closure, compare, concat, get, load, new_table, return_values, set_list,
    set_upvalue, tail_call, test, unary,
};

const AX: Bits = Bits::new("Ax", 6, 26);
/// The operand of the `EXTRAARG` that follows.
const NEXT_AX: Bits = Bits::new("Ax", 38, 26);

/// The opcodes of Lua 5.`MINOR`.
pub(super) struct Classic<const MINOR: usize>;

impl<const MINOR: usize> Classic<MINOR> {
    pub(super) const TABLE: OpcodeTable = OpcodeTable::new(Self::OPCODES, 0, Self::UNKNOWN);

    const UNKNOWN: &'static OpInfo = &Self::FORMAT.unknown();
    const FORMAT: &'static WordFormat = &WordFormat {
        opcode_mask: 0x3F,
        a: Bits::new("A", if MINOR == 0 { 24 } else { 6 }, 8),
        b: Bits::new("B", if MINOR == 0 { 15 } else { 23 }, 9),
        c: Bits::new("C", if MINOR == 0 { 6 } else { 14 }, 9),
    };
    const BX: Bits = Bits::new("Bx", if MINOR == 0 { 6 } else { 14 }, 18);
    const SBX: Bits = Self::BX.biased("sBx", 131_071);

    /// Each row starts with the opcode's number in Lua 5.0, 5.1, 5.2 and 5.3.
    #[rustfmt::skip]
    const OPCODES: &'static [OpInfo] = &{
        let WordFormat { a, b, c, .. } = *Self::FORMAT;
        let (ra, rb, rc) = (a.register(), b.register(), c.register());
        let (rkb, rkc) = (Self::either(b), Self::either(c));
        let (nb, nc, jump) = (b.literal(), c.literal(), Self::SBX.jump());
        let (flag_a, flag_c) = (a.one_of(Domain::Flag), c.one_of(Domain::Flag));
        let (assign, store) = (Shape::Assign, Shape::Store);
        let (tests, copies) = (Shape::Test { copies: false }, Shape::Test { copies: true });
        let calls = Shape::Call { arguments: Number::of(b), results: Number::of(c), gap: 1 };
        let returns = Shape::Return { count: Number::of(b), shift: Number::ZERO };
        let list = Shape::List { first: Number::always(1), count: Number::of(b), from_a: true };
        let (name, child) = (Self::BX.constant(Wants::String), Self::BX.role(Role::Child));
        [
            Self::op([0, 0, 0, 0], "MOVE", &[ra, rb], |i| load(i, Register(i.b()))).doing(Access::Load),
            Self::op([1, 1, 1, 1], "LOADK", &[ra, Self::BX.constant(Wants::Any)], |i| load(i, Constant(i.field(Self::BX)))).doing(Access::Load),
            Self::op([NO, NO, 2, 2], "LOADKX", &[ra, NEXT_AX.constant(Wants::Any)], |i| load(i, Constant(i.field(NEXT_AX)))).with_extra_arg().doing(Access::Other),
            Self::op([2, 2, 3, 3], "LOADBOOL", &[ra, nb, flag_c], load_boolean).shaped(Shape::Boolean { distance: Number::of(c) }),
            Self::op([3, 3, NO, NO], "LOADNIL", &[ra, rb], |i| Operation::LoadNil { first: i.a().min(i.b()), last: i.b() }).shaped(Shape::Nils { last: Number::of(b), gap: 0, from_a: false }),
            Self::op([NO, NO, 4, 4], "LOADNIL", &[ra, nb], |i| Operation::LoadNil { first: i.a(), last: i.a() + i.b() }).shaped(Shape::Nils { last: Number::of(b), gap: 0, from_a: true }),
            Self::op([4, 4, 5, 5], "GETUPVAL", &[ra, b.upvalue()], |i| load(i, Upvalue(i.b()))).doing(Access::Load),
            Self::op([5, 5, NO, NO], "GETGLOBAL", &[ra, name], |i| get(i, Globals, Constant(i.field(Self::BX)))).doing(Access::Get),
            Self::op([NO, NO, 6, 6], "GETTABUP", &[ra, b.upvalue(), rkc], |i| get(i, Upvalue(i.b()), Self::rk(i.c()))).doing(Access::Get),
            Self::op([6, 6, 7, 7], "GETTABLE", &[ra, rb, rkc], |i| get(i, Register(i.b()), Self::rk(i.c()))).doing(Access::Get),
            Self::op([7, 7, NO, NO], "SETGLOBAL", &[ra, name], |i| Operation::Set { table: Globals, key: Constant(i.field(Self::BX)), value: Register(i.a()) }).doing(Access::SetGlobal),
            Self::op([NO, NO, 8, 8], "SETTABUP", &[a.upvalue(), rkb, rkc], |i| Self::set(i, Upvalue(i.a()))).doing(Access::Set(0)),
            Self::op([8, 8, 9, 9], "SETUPVAL", &[ra, b.upvalue()], set_upvalue).shaped(store).acting(Action::SetUpvalue, &[Number::of(b)]),
            Self::op([9, 9, 10, 10], "SETTABLE", &[ra, rkb, rkc], |i| Self::set(i, Register(i.a()))).doing(Access::Set(0)),
            Self::op([10, 10, 11, 11], "NEWTABLE", &[ra, nb, nc], new_table).shaped(assign),
            Self::op([11, 11, 12, 12], "SELF", &[ra, rb, rkc.wanting(Wants::String)], |i| Operation::Method { to: i.a(), object: i.b(), key: Self::rk(i.c()) }).shaped(Shape::Method),
            Self::op([12, 12, 13, 13], "ADD", &[ra, rkb, rkc], |i| Self::binary(i, Add)).shaped(assign),
            Self::op([13, 13, 14, 14], "SUB", &[ra, rkb, rkc], |i| Self::binary(i, Subtract)).shaped(assign),
            Self::op([14, 14, 15, 15], "MUL", &[ra, rkb, rkc], |i| Self::binary(i, Multiply)).shaped(assign),
            Self::op([15, 15, 16, 18], "DIV", &[ra, rkb, rkc], |i| Self::binary(i, Divide)).shaped(assign),
            Self::op([NO, 16, 17, 16], "MOD", &[ra, rkb, rkc], |i| Self::binary(i, Modulo)).shaped(assign),
            Self::op([16, 17, 18, 17], "POW", &[ra, rkb, rkc], |i| Self::binary(i, Power)).shaped(assign),
            Self::op([NO, NO, NO, 19], "IDIV", &[ra, rkb, rkc], |i| Self::binary(i, FloorDivide)).shaped(assign),
            Self::op([NO, NO, NO, 20], "BAND", &[ra, rkb, rkc], |i| Self::binary(i, BitAnd)).shaped(assign),
            Self::op([NO, NO, NO, 21], "BOR", &[ra, rkb, rkc], |i| Self::binary(i, BitOr)).shaped(assign),
            Self::op([NO, NO, NO, 22], "BXOR", &[ra, rkb, rkc], |i| Self::binary(i, BitXor)).shaped(assign),
            Self::op([NO, NO, NO, 23], "SHL", &[ra, rkb, rkc], |i| Self::binary(i, ShiftLeft)).shaped(assign),
            Self::op([NO, NO, NO, 24], "SHR", &[ra, rkb, rkc], |i| Self::binary(i, ShiftRight)).shaped(assign),
            Self::op([17, 18, 19, 25], "UNM", &[ra, rb], |i| unary(i, UnaryOp::Minus)).shaped(assign),
            Self::op([NO, NO, NO, 26], "BNOT", &[ra, rb], |i| unary(i, UnaryOp::BitNot)).shaped(assign),
            Self::op([18, 19, 20, 27], "NOT", &[ra, rb], |i| unary(i, UnaryOp::Not)).shaped(assign),
            Self::op([NO, 20, 21, 28], "LEN", &[ra, rb], |i| unary(i, UnaryOp::Length)).shaped(assign),
            Self::op([19, 21, 22, 29], "CONCAT", &[ra, rb, rc], |i| concat(i, i.b(), i.c())).shaped(Shape::Concat { first: Number::of(b), last: Number::of(c), from_a: false }),
            Self::op([20, 22, NO, NO], "JMP", &[jump], |i| Operation::Jump { target: Self::target(i), close: None }).serving(Follower::Jump).shaped(Shape::Jump),
            Self::op([NO, NO, 23, 30], "JMP", &[a.literal(), jump], |i| Operation::Jump { target: Self::target(i), close: i.a().checked_sub(1) }).serving(Follower::Jump).shaped(Shape::Jump),
            Self::op([21, 23, 24, 31], "EQ", &[flag_a, rkb, rkc], |i| Self::compare(i, Condition::Equal)).followed_by(Follower::Jump).shaped(tests),
            Self::op([22, 24, 25, 32], "LT", &[flag_a, rkb, rkc], |i| Self::compare(i, Condition::Less)).followed_by(Follower::Jump).shaped(tests),
            Self::op([23, 25, 26, 33], "LE", &[flag_a, rkb, rkc], |i| Self::compare(i, Condition::LessOrEqual)).followed_by(Follower::Jump).shaped(tests),
            Self::op([24, NO, NO, NO], "TEST", &[ra, rb, flag_c], |i| Self::test(i, i.b())).followed_by(Follower::Jump).shaped(copies),
            Self::op([NO, 26, 27, 34], "TEST", &[ra, flag_c], |i| Self::test(i, i.a())).followed_by(Follower::Jump).shaped(tests),
            Self::op([NO, 27, 28, 35], "TESTSET", &[ra, rb, flag_c], |i| Self::test(i, i.b())).followed_by(Follower::Jump).shaped(copies),
            Self::op([25, 28, 29, 36], "CALL", &[ra, nb, nc], call).shaped(calls),
            Self::op([26, 29, 30, 37], "TAILCALL", &[ra, nb, nc], |i| tail_call(i, true)).shaped(Shape::TailCall { arguments: Number::of(b), shift: Number::ZERO, gap: 1 }),
            Self::op([27, 30, 31, 38], "RETURN", &[a.base(), nb], return_values).returning().shaped(returns),
            Self::op([28, 31, 32, 39], "FORLOOP", &[ra, jump], |i| Operation::ForLoop { state: Self::numeric_loop(i), target: Self::target(i) }).shaped(Shape::Loop { registers: 4 }),
            Self::op([NO, 32, 33, 40], "FORPREP", &[ra, jump], |i| Operation::ForEnter { state: Self::numeric_loop(i), target: Self::target(i) }).shaped(Shape::Enter { reads: 3, sets: 4, below: 0, always: true, partner: Partner::Numeric }),
            Self::op([30, NO, NO, NO], "TFORPREP", &[ra, jump], |i| Operation::IterateEnter { first: i.a(), count: 2, target: Self::target(i) }),
            Self::op([29, 33, NO, NO], "TFORLOOP", &[ra, nc], Self::iterate).followed_by(Follower::Jump),
            Self::op([NO, NO, 34, 41], "TFORCALL", &[ra, nc], |i| Operation::IterateCall(Iteration::packed(i.a(), i.c()))).followed_by(Follower::IterateLoop).shaped(Shape::Iterate { below: 0, reads: 3, first: 3, results: Number::of(c), next: 2 }),
            Self::op([NO, NO, 35, 42], "TFORLOOP", &[ra, jump], |i| Operation::IterateLoop { value: i.a() + 1, control: i.a(), target: Self::target(i) }).serving(Follower::IterateLoop).shaped(Shape::Loop { registers: 2 }),
            Self::op([31, NO, NO, NO], "SETLIST", &[ra, Self::BX.literal()], |i| set_list(i, Count::Fixed(i.field(Self::BX) % 32 + 1), i.field(Self::BX) & !31)),
            Self::op([32, NO, NO, NO], "SETLISTO", &[ra, Self::BX.literal()], |i| set_list(i, Count::Open, i.field(Self::BX) & !31)),
            Self::op([NO, 34, NO, NO], "SETLIST", &[ra, nb, nc], |i| set_block(i, i.aux().unwrap_or(0))).with_data_if(c, 0).shaped(list),
            Self::op([NO, NO, 36, 43], "SETLIST", &[ra, nb, nc], |i| set_block(i, i.field(NEXT_AX))).with_extra_arg_if(c, 0).shaped(list),
            Self::op([33, 35, NO, NO], "CLOSE", &[a.base()], |i| Operation::Close { first: i.a() }).acting(Action::Close, &[]),
            Self::op([34, 36, NO, NO], "CLOSURE", &[ra, child], |i| closure(i, i.field(Self::BX))).with_captures(),
            Self::op([NO, NO, 37, 44], "CLOSURE", &[ra, child], |i| closure(i, i.field(Self::BX))).shaped(assign),
            Self::op([NO, 37, 38, 45], "VARARG", &[a.base(), nb], |i| Operation::Varargs { first: i.a(), count: Count::plus_one(i.b()), table: None }),
            Self::op([NO, NO, 39, 46], "EXTRAARG", &[AX.literal()], |_| Operation::ExtraArg).serving(Follower::ExtraArg),
        ]
    };

    const fn op(
        numbers: [u8; 4],
        name: &'static str,
        operands: &[OperandSpec],
        operation: fn(&Instruction) -> Operation,
    ) -> OpInfo {
        Self::FORMAT.op(numbers[MINOR], name, operands, operation)
    }

    /// An operand that is a register or a constant.
    const fn either(field: Bits) -> OperandSpec {
        field.role(if MINOR == 0 { Role::ConstantFrom250 } else { Role::ConstantFrom256 })
    }

    fn rk(operand: u32) -> Source {
        operand.checked_sub(if MINOR == 0 { 250 } else { 256 }).map_or(Register(operand), Constant)
    }

    fn target(i: &Instruction) -> i32 {
        i.relative(i.signed(Self::SBX))
    }

    fn set(i: &Instruction, table: Source) -> Operation {
        Operation::Set { table, key: Self::rk(i.b()), value: Self::rk(i.c()) }
    }

    fn binary(i: &Instruction, op: BinaryOp) -> Operation {
        binary(i, op, Self::rk(i.b()), Self::rk(i.c()))
    }

    /// The machine asks whether the result equals A, which it never does if A is above 1.
    fn compare(i: &Instruction, condition: Condition) -> Operation {
        match i.a() {
            0 | 1 => compare(i, condition, [Self::rk(i.b()), Self::rk(i.c())], i.a()),
            _ => Operation::Jump { target: i.relative(1), close: None },
        }
    }

    /// Until Lua 5.2, the jump is taken if the value's falsity differs from C: always, above 1.
    fn test(i: &Instruction, register: u32) -> Operation {
        match i.c() {
            2.. if MINOR < 2 && register == i.a() => Operation::Nothing,
            2.. if MINOR < 2 => load(i, Register(register)),
            jumps_if => test(i, register, jumps_if),
        }
    }

    /// Lua 5.0 has no copy of the index: the user's variable is the index itself.
    fn numeric_loop(i: &Instruction) -> NumericLoop {
        let state = NumericLoop::with_copy(i.a());
        if MINOR == 0 { NumericLoop { variable: state.index, ..state } } else { state }
    }

    /// In Lua 5.0 the control variable is the first result, and C does not count it.
    fn iterate(i: &Instruction) -> Operation {
        let mut step = Iteration::packed(i.a(), i.c());
        if MINOR == 0 {
            (step.first_result, step.results) = (step.control, step.results + 1);
        }
        Operation::Iterate { step, when: false, target: i.relative(1) }
    }
}

fn load_boolean(i: &Instruction) -> Operation {
    let from = Boolean(i.b() != 0);
    match i.c() {
        0 => load(i, from),
        _ => Operation::MoveAndJump { to: i.a(), from, target: i.relative(1) },
    }
}

/// Stores a block of 50 values. Its number, from 1, is C, or `next_word` if that is 0.
fn set_block(i: &Instruction, next_word: u32) -> Operation {
    let block = if i.c() == 0 { next_word } else { i.c() };
    set_list(i, Count::or_open(i.b()), block.wrapping_sub(1).wrapping_mul(50))
}
