//! What the verifier's tight loop needs of an opcode, worked out from its row at compile time.
//!
//! The loop only ever says "sound" or "in doubt", so a check may be stricter than the rules.

use super::{Bits, Domain, Follower, OperandSpec, Role, Wants};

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
    Import,
    Call,
    Return,
}

/// The bits of what the verifier knows about each value that an operand could have.
///
/// Its table has an entry for each of 256 registers or upvalues, and then one for each constant. A
/// flag says what the value is *not*. Flags lie above the register's number, so one comparison of a
/// masked entry with the number of registers that are set checks any kind of operand.
#[derive(Debug)]
pub struct Entry;

impl Entry {
    pub const FIRST_CONSTANT: usize = 256;
    /// How many registers must be set for this one to be.
    pub const HEIGHT: u32 = 0x1FF;
    pub const NO_REGISTER: u32 = 1 << 9;
    pub const NO_UPVALUE: u32 = 1 << 10;
    /// A constant that a signed 16-bit operand cannot name.
    pub const FAR: u32 = 1 << 11;

    /// The literal is not one of these.
    pub const fn outside(domain: Domain) -> u32 {
        1 << (12 + domain as u32)
    }

    /// The constant is not of this kind.
    pub const fn not(wants: Wants) -> u32 {
        1 << (16 + wants as u32)
    }
}

/// An operand, as an index into that table.
#[derive(Clone, Copy, Debug)]
pub struct Lookup {
    mask: u32,
    /// The bits of the entry that matter.
    pub test: u32,
    offset: u16,
    shift: u8,
}

impl Lookup {
    const NONE: Self = Self { mask: 0, test: 0, offset: 0, shift: 0 };

    /// `Some(NONE)` for an operand that needs no check, and `None` for one that has no lookup.
    const fn of(spec: OperandSpec) -> Option<Self> {
        let far = if spec.bits.flip == 0 { 0 } else { Entry::FAR };
        let (constant, register) = (Entry::not(spec.wants) | far, Entry::HEIGHT);
        let (offset, test) = match spec.role {
            Role::Literal | Role::Jump if matches!(spec.domain, Domain::Any) => {
                return Some(Self::NONE);
            }
            Role::Literal => (0, Entry::outside(spec.domain)),
            Role::Register => (0, register | Entry::NO_REGISTER),
            Role::Upvalue => (0, Entry::NO_UPVALUE),
            Role::ConstantFrom256 | Role::ConstantIfK => (0, register | constant),
            Role::Constant | Role::ObjectConstant | Role::NumberConstant => {
                (Entry::FIRST_CONSTANT as u16, constant)
            }
            _ => return None,
        };
        Some(Self { mask: spec.bits.mask, test, offset, shift: spec.bits.shift })
    }

    /// `bits` is the instruction's word, with the next above it.
    #[inline]
    pub fn value(&self, bits: u64) -> usize {
        (bits.wrapping_shr(self.shift.into()) as u32 & self.mask) as usize
            + usize::from(self.offset)
    }
}

/// A count or a distance in the first word.
#[derive(Clone, Copy, Debug)]
pub struct Number {
    mask: u32,
    flip: u32,
    bias: u32,
    shift: u8,
}

impl Number {
    pub const ZERO: Self = Self::always(0);

    pub const fn of(bits: Bits) -> Self {
        Self { mask: bits.mask, flip: bits.flip, bias: bits.bias, shift: bits.shift }
    }

    pub const fn always(value: u32) -> Self {
        Self { bias: value.wrapping_neg(), ..Self::of(Bits::NONE) }
    }

    /// A negative one wraps round.
    #[inline]
    pub fn value(&self, word: u32) -> u32 {
        ((word.wrapping_shr(self.shift.into()) & self.mask) ^ self.flip).wrapping_sub(self.bias)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Check {
    pub form: Form,
    /// How many registers it sets from A on; for a call, its gap.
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
            _ => (0, check.numbers),
        };
        let starts_a_run = matches!(shape, Shape::Jump | Shape::Return { .. })
            && matches!(operands, [first, ..] if !matches!(first.role, Role::Jump));
        let (mut place, mut count) = (0, 0);
        if check.width > 0 || starts_a_run {
            (check.a_mask, place) = (u8::MAX, 1);
        }
        while place < operands.len() {
            let spec = operands[place];
            let Some(lookup) = Lookup::of(spec) else { return Self::GENERAL };
            match (spec.role, shape) {
                (Role::Jump, _) => check.numbers[0] = Number::of(spec.bits),
                (Role::ConstantIfK, Shape::Store) => {
                    (check.lookups[2], check.k_mask) = (lookup, 1 << 15);
                }
                // `SELF`, whose key is nearly always a constant, is in doubt when it is not.
                (Role::ConstantIfK, _) => {
                    check.lookups[count] =
                        Lookup { offset: Entry::FIRST_CONSTANT as u16, ..lookup };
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
            (Shape::Import, Follower::Any, true, 1) => Self::Import,
            (Shape::Call { .. }, Follower::Any, false, 0) => Self::Call,
            (Shape::Return { .. }, Follower::Any, false, 0) => Self::Return,
            _ => panic!("no arm of the verifier's loop would check all of this opcode"),
        }
    }
}
