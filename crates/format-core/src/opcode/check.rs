//! What the verifier's tight loop needs of an opcode, worked out from its row at compile time.
//!
//! The loop only ever says "sound" or "in doubt", so a check may be stricter than the rules.

use super::{Entry, Follower, Lookup, Number, OperandSpec, Role, Shape};

/// An arm of the loop. Those that end in `Long` have two words. Where a shape has several, they
/// differ in how many plain registers and other operands they read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// The loop leaves it to the general checks.
    General,
    Literal,
    Copy,
    Load,
    LoadLong,
    Index,
    IndexLong,
    Compute,
    ComputeAny,
    /// An assignment and its `EXTRAARG`.
    Extended,
    /// An assignment and its `MMBIN`.
    Arithmetic,
    /// That `MMBIN`, which is in doubt on its own.
    Metamethod,
    Method,
    MethodLong,
    Boolean,
    Store,
    StoreRegisters,
    StoreLong,
    StoreField,
    StoreAny,
    Test,
    Branch,
    BranchLong,
    Jump,
    Loop,
    Enter,
    Iterate,
    Nils,
    Concat,
    List,
    Import,
    Closure,
    Call,
    TailCall,
    Return,
}

#[derive(Clone, Copy, Debug)]
pub struct Check {
    pub form: Form,
    /// How many registers it sets from A on; for a call, its gap; for a run, 1 if it counts from A.
    pub width: u8,
    /// The mask of A, or 0 if the form should take it for 0.
    pub a_mask: u8,
    /// A count of 0 stands for an open run.
    pub can_be_open: bool,
    /// What is too rare for a place of its own here.
    pub shape: Option<Shape>,
    /// The bit that turns the last lookup into a constant.
    pub k_mask: u32,
    /// The plain registers that are read, and the other operands. Unused places name register 0,
    /// and nothing.
    pub registers: [Lookup; 2],
    pub lookups: [Lookup; 3],
    /// The distance of a jump, or what the shape of a call or return names.
    pub numbers: [Number; 2],
}

impl Check {
    pub(super) const GENERAL: Self = Self {
        form: Form::General,
        width: 0,
        a_mask: 0,
        can_be_open: true,
        shape: None,
        k_mask: 0,
        registers: [Lookup::NONE; 2],
        lookups: [Lookup::NONE; 3],
        numbers: [Number::ZERO; 2],
    };

    #[inline]
    pub(super) const fn of(
        shape: Shape,
        operands: &[OperandSpec],
        is_long: bool,
        follower: Follower,
    ) -> Self {
        let mut check = Self { shape: Some(shape), ..Self::GENERAL };
        (check.width, check.numbers) = match shape {
            Shape::Assign | Shape::Import | Shape::Closure | Shape::Test { copies: true } => {
                (1, check.numbers)
            }
            Shape::Boolean { distance } => (1, [distance, Number::ZERO]),
            Shape::Method => (2, check.numbers),
            Shape::Call { arguments, results, gap } => (gap, [arguments, results]),
            Shape::TailCall { arguments, shift, gap } => (gap, [arguments, shift]),
            Shape::Return { count, shift } => (0, [count, shift]),
            Shape::Enter { .. } | Shape::Iterate { .. } => (1, check.numbers),
            Shape::Loop { registers } => (1, [Number::ZERO, Number::always(registers)]),
            Shape::Nils { last, gap, from_a } => (from_a as u8, [last, Number::always(gap)]),
            Shape::Concat { first, last: other, from_a }
            | Shape::List { first, count: other, from_a } => (from_a as u8, [first, other]),
            _ => (0, check.numbers),
        };
        let starts_a_run = matches!(shape, Shape::Jump | Shape::Return { .. })
            && matches!(operands, [first, ..] if !matches!(first.role, Role::Jump));
        let (mut place, mut registers, mut count) = (0, 0, 0);
        if check.width > 0 || starts_a_run {
            (check.a_mask, place) = (u8::MAX, 1);
        }
        // The numbers of a run say all that there is to check.
        let is_run =
            matches!(shape, Shape::Nils { .. } | Shape::Concat { .. } | Shape::List { .. });
        let room = if matches!(shape, Shape::Test { .. } | Shape::Branch) { 1 } else { 2 };
        while place < operands.len() && !is_run {
            let spec = operands[place];
            let is_near = spec.bits.shift < 32;
            let has_next = is_long || matches!(follower, Follower::ExtraArg);
            assert!(is_near || has_next, "an opcode of one word has an operand in the next");
            let Some(lookup) = Lookup::of(spec) else { return Self::GENERAL };
            match spec.role {
                Role::Jump => check.numbers[0] = Number::of(spec.bits),
                Role::JumpPast => check.numbers[0] = Number::of(spec.bits.biased("", u32::MAX)),
                Role::JumpBack => check.numbers[0] = Number::negated(spec.bits),
                Role::Register if is_near && registers < room => {
                    check.registers[registers] = lookup;
                    registers += 1;
                }
                _ if lookup.test != 0 => {
                    check.lookups[count] = lookup;
                    check.k_mask = if matches!(spec.role, Role::ConstantIfK) { 1 << 15 } else { 0 };
                    count += 1;
                }
                _ => {}
            }
            place += 1;
        }
        check.form = match Form::of(shape, follower, is_long, [registers, count]) {
            Form::Store if check.lookups[0].test & Entry::NO_REGISTER != 0 => Form::StoreRegisters,
            form => form,
        };
        check
    }
}

impl Form {
    /// `reads` counts the plain registers, and the other operands.
    #[inline]
    const fn of(shape: Shape, follower: Follower, is_long: bool, reads: [usize; 2]) -> Self {
        use Follower::Any;
        match (shape, follower, is_long, reads) {
            (Shape::Assign, Any, false, [0, 0]) => Self::Literal,
            (Shape::Assign, Any, false, [1, 0]) => Self::Copy,
            (Shape::Assign, Any, false, [0, 1]) => Self::Load,
            (Shape::Assign, Any, false, [1, 1]) => Self::Index,
            (Shape::Assign, Any, false, [2, 0]) => Self::Compute,
            (Shape::Assign, Any, false, [0, 2]) => Self::ComputeAny,
            (Shape::Assign, Any, true, [0, ..=1]) => Self::LoadLong,
            (Shape::Assign, Any, true, [1, 1]) => Self::IndexLong,
            (Shape::Assign, Follower::ExtraArg, false, [0, ..=1]) => Self::Extended,
            (Shape::Assign, Follower::Metamethod, false, [1..=2, ..=1]) => Self::Arithmetic,
            (Shape::Metamethod, Any, false, [1..=2, ..=2]) => Self::Metamethod,
            (Shape::Method, Any, false, [1, 1]) => Self::Method,
            (Shape::Method, Follower::Call, true, [1, 1]) => Self::MethodLong,
            (Shape::Boolean { .. }, Any, false, [0, ..=1]) => Self::Boolean,
            (Shape::Store, Any, false, [1..=2, ..=1]) => Self::Store,
            (Shape::Store, Any, true, [1..=2, 1]) => Self::StoreLong,
            (Shape::Store, Any, false, [1, 2]) => Self::StoreField,
            (Shape::Store, Any, false, [0, _]) => Self::StoreAny,
            (Shape::Test { .. }, Follower::Jump, false, [1, ..=1]) => Self::Test,
            (Shape::Test { .. }, Follower::Jump, false, [0, _]) => Self::Test,
            (Shape::Branch, Any, false, [1, 0]) => Self::Branch,
            (Shape::Branch, Any, true, [1, ..=1]) => Self::BranchLong,
            (Shape::Jump, Any, false, [0, 0]) => Self::Jump,
            (Shape::Loop { .. }, Any, false, [0, 0]) => Self::Loop,
            (Shape::Enter { .. }, Any, false, [0, 0]) => Self::Enter,
            (Shape::Iterate { .. }, Follower::IterateLoop, false, [0, 0])
            | (Shape::Iterate { .. }, Any, true, [0, 0]) => Self::Iterate,
            (Shape::Nils { .. }, Any, false, _) => Self::Nils,
            (Shape::Concat { .. }, Any, false, _) => Self::Concat,
            (Shape::List { .. }, _, false, _) => Self::List,
            (Shape::List { .. }, Any, true, _) => Self::List,
            (Shape::Import, Any, true, [0, 1]) => Self::Import,
            (Shape::Closure, Any, false, [0, 1]) => Self::Closure,
            (Shape::Call { .. }, Any, false, [0, 0]) => Self::Call,
            (Shape::TailCall { .. }, Any, false, [0, 0]) => Self::TailCall,
            (Shape::Return { .. }, Any, false, [0, 0]) => Self::Return,
            _ => panic!("no arm of the verifier's loop would check all of this opcode"),
        }
    }
}
