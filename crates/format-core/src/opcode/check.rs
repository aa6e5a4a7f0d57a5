//! What the verifier's tight loop needs of an opcode, worked out from its row at compile time.
//!
//! The loop only ever says "sound" or "in doubt", so a check may be stricter than the rules.

use super::{Follower, Lookup, Number, OperandSpec, Role};

/// How an opcode uses its operands. In all but `Store`, `Test` and `Branch`, A comes first.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// Sets register A from the others.
    Assign,
    /// Sets A and the register after it.
    Method,
    /// Sets A, and jumps unless `distance` is 0.
    Boolean {
        distance: Number,
    },
    /// Reads its operands and sets no register.
    Store,
    /// The second half of arithmetic.
    Metamethod,
    /// Reads its operands, and takes or skips the jump after it. If it `copies`, it sets A.
    Test {
        copies: bool,
    },
    Branch,
    Jump,
    /// Jumps, and works on `registers` from A on.
    Loop {
        registers: u32,
    },
    /// Sets A to `last`, which must be `gap` above it. Here and below, registers count from A if
    /// `from_a`, and else from 0.
    Nils {
        last: Number,
        gap: u32,
        from_a: bool,
    },
    Concat {
        first: Number,
        last: Number,
        from_a: bool,
    },
    /// Stores `count` registers in A. A count of 0 is an open run.
    List {
        first: Number,
        count: Number,
        from_a: bool,
    },
    /// Luau's `GETIMPORT`.
    Import,
    /// The fields count one too many, and the first argument is `gap` registers above A.
    Call {
        arguments: Number,
        results: Number,
        gap: u8,
    },
    /// `count` is one too many. `shift` must be 0, except in Lua 5.4 and 5.5, where it says how far
    /// the frame moves back.
    Return {
        count: Number,
        shift: Number,
    },
}

/// An arm of the loop. Those that end in `Long` have two words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// The loop leaves it to the general checks.
    General,
    /// An assignment with at most one operand to look up.
    Load,
    Compute,
    ComputeLong,
    /// An assignment and its `EXTRAARG`.
    Extended,
    /// An assignment and its `MMBIN`.
    Arithmetic,
    /// That `MMBIN`, which is in doubt on its own.
    Metamethod,
    Method,
    /// Luau's `NAMECALL`.
    MethodLong,
    Boolean,
    Store,
    StoreLong,
    Test,
    Branch,
    BranchLong,
    Jump,
    Loop,
    Nils,
    Concat,
    List,
    ListLong,
    Import,
    Call,
    Return,
}

#[derive(Clone, Copy, Debug)]
pub struct Check {
    pub form: Form,
    /// How many registers it sets from A on; for a call, its gap; for a run, 1 if it counts from A.
    pub width: u8,
    /// The mask of A, or 0 if the form should take it for 0.
    pub a_mask: u8,
    /// The bit that turns the last lookup into a constant.
    pub k_mask: u32,
    /// The operands that are read.
    pub lookups: [Lookup; 3],
    /// The distance of a jump, or what the shape of a call or return names.
    pub numbers: [Number; 2],
}

impl Check {
    pub(super) const GENERAL: Self = Self {
        form: Form::General,
        width: 0,
        a_mask: 0,
        k_mask: 0,
        lookups: [Lookup::NONE; 3],
        numbers: [Number::ZERO; 2],
    };

    pub(super) const fn of(
        shape: Shape,
        operands: &[OperandSpec],
        is_long: bool,
        follower: Follower,
    ) -> Self {
        let mut check = Self::GENERAL;
        (check.width, check.numbers) = match shape {
            Shape::Assign | Shape::Import | Shape::Test { copies: true } => (1, check.numbers),
            Shape::Boolean { distance } => (1, [distance, Number::ZERO]),
            Shape::Method => (2, check.numbers),
            Shape::Call { arguments, results, gap } => (gap, [arguments, results]),
            Shape::Return { count, shift } => (0, [count, shift]),
            Shape::Loop { registers } => (1, [Number::ZERO, Number::always(registers)]),
            Shape::Nils { last, gap, from_a } => (from_a as u8, [last, Number::always(gap)]),
            Shape::Concat { first, last: other, from_a }
            | Shape::List { first, count: other, from_a } => (from_a as u8, [first, other]),
            _ => (0, check.numbers),
        };
        let starts_a_run = matches!(shape, Shape::Jump | Shape::Return { .. })
            && matches!(operands, [first, ..] if !matches!(first.role, Role::Jump));
        let (mut place, mut count) = (0, 0);
        if check.width > 0 || starts_a_run {
            (check.a_mask, place) = (u8::MAX, 1);
        }
        // The numbers of a run say all that there is to check.
        let is_run =
            matches!(shape, Shape::Nils { .. } | Shape::Concat { .. } | Shape::List { .. });
        while place < operands.len() && !is_run {
            let spec = operands[place];
            let is_near = spec.bits.shift < 32 || is_long || matches!(follower, Follower::ExtraArg);
            assert!(is_near, "an opcode of one word has an operand in the next");
            let Some(lookup) = Lookup::of(spec) else { return Self::GENERAL };
            match (spec.role, shape) {
                (Role::Jump, _) => check.numbers[0] = Number::of(spec.bits),
                (Role::JumpBack, _) => check.numbers[0] = Number::negated(spec.bits),
                (Role::ConstantIfK, Shape::Store) => {
                    (check.lookups[2], check.k_mask) = (lookup, 1 << 15);
                }
                // `SELF`, whose key is nearly always a constant, is in doubt when it is not.
                (Role::ConstantIfK, _) => {
                    check.lookups[count] = lookup.as_constant();
                    (check.k_mask, count) = (1 << 15, count + 1);
                }
                _ if lookup.test != 0 => {
                    check.lookups[count] = lookup;
                    count += 1;
                }
                _ => {}
            }
            place += 1;
        }
        check.form = Form::of(shape, follower, is_long, count);
        check
    }
}

impl Form {
    const fn of(shape: Shape, follower: Follower, is_long: bool, lookups: usize) -> Self {
        match (shape, follower, is_long, lookups) {
            (Shape::Assign, Follower::Any, false, ..=1) => Self::Load,
            (Shape::Assign, Follower::Any, false, 2) => Self::Compute,
            (Shape::Assign, Follower::Any, true, ..=2) => Self::ComputeLong,
            (Shape::Assign, Follower::ExtraArg, false, ..=1) => Self::Extended,
            (Shape::Assign, Follower::Metamethod, false, ..=2) => Self::Arithmetic,
            (Shape::Method, Follower::Any, false, 2) => Self::Method,
            (Shape::Method, Follower::Call, true, 2) => Self::MethodLong,
            (Shape::Boolean { .. }, Follower::Any, false, ..=1) => Self::Boolean,
            (Shape::Store, Follower::Any, false, _) => Self::Store,
            (Shape::Store, Follower::Any, true, _) => Self::StoreLong,
            (Shape::Metamethod, Follower::Any, false, _) => Self::Metamethod,
            (Shape::Test { .. }, Follower::Jump, false, _) => Self::Test,
            (Shape::Branch, Follower::Any, false, 1) => Self::Branch,
            (Shape::Branch, Follower::Any, true, ..=2) => Self::BranchLong,
            (Shape::Jump, Follower::Any, false, 0) => Self::Jump,
            (Shape::Loop { .. }, Follower::Any, false, 0) => Self::Loop,
            (Shape::Nils { .. }, Follower::Any, false, _) => Self::Nils,
            (Shape::Concat { .. }, Follower::Any, false, _) => Self::Concat,
            (Shape::List { .. }, _, false, _) => Self::List,
            (Shape::List { .. }, Follower::Any, true, _) => Self::ListLong,
            (Shape::Import, Follower::Any, true, 1) => Self::Import,
            (Shape::Call { .. }, Follower::Any, false, 0) => Self::Call,
            (Shape::Return { .. }, Follower::Any, false, 0) => Self::Return,
            _ => panic!("no arm of the verifier's loop would check all of this opcode"),
        }
    }
}
