//! Operands as the verifier's tight loop reads them.

use super::{Bits, Domain, OperandSpec, Role, Wants};

/// The bits of what the verifier knows about each value that an operand could have.
///
/// Its table has an entry for each of 256 registers, upvalues or children, and then one for each constant. A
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
    pub const NO_CHILD: u32 = 1 << 31;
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
    offset: u32,
    shift: u8,
}

impl Lookup {
    pub(super) const NONE: Self = Self { mask: 0, test: 0, offset: 0, shift: 0 };

    /// `Some(NONE)` for an operand that needs no check, and `None` for one that has no lookup.
    pub(super) const fn of(spec: OperandSpec) -> Option<Self> {
        let far = if spec.bits.flip == 0 { 0 } else { Entry::FAR };
        let (constant, register) = (Entry::not(spec.wants) | far, Entry::HEIGHT);
        let (offset, test) = match spec.role {
            Role::Literal | Role::Jump | Role::JumpBack | Role::JumpPast
                if matches!(spec.domain, Domain::Any) =>
            {
                return Some(Self::NONE);
            }
            Role::Literal => (0, Entry::outside(spec.domain)),
            Role::Register => (0, register | Entry::NO_REGISTER),
            Role::Child => (0, Entry::NO_CHILD),
            Role::Upvalue => (0, Entry::NO_UPVALUE),
            Role::ConstantFrom256 | Role::ConstantIfK => (0, register | constant),
            Role::Constant | Role::ObjectConstant | Role::NumberConstant => {
                (Entry::FIRST_CONSTANT as u32, constant)
            }
            _ => return None,
        };
        Some(Self { mask: spec.bits.mask, test, offset, shift: spec.bits.shift })
    }

    /// The field alone, in the first word.
    #[inline]
    pub fn field(&self, word: u32) -> u32 {
        word.wrapping_shr(self.shift.into()) & self.mask
    }

    /// For an operand in the first word.
    #[inline]
    pub fn short_value(&self, word: u32) -> u32 {
        self.field(word).wrapping_add(self.offset)
    }

    /// `bits` is the instruction's word, with the next above it.
    #[inline]
    pub fn value(&self, bits: u64) -> u64 {
        (bits.wrapping_shr(self.shift.into()) & u64::from(self.mask)) + u64::from(self.offset)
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

    pub(super) const fn negated(bits: Bits) -> Self {
        Self { flip: bits.mask, bias: bits.mask, ..Self::of(bits) }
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
