//! The rows of an opcode table, and the `const` builders with which a dialect declares them.

use super::{
    Access, Action, Bits, Check, Effect, Follower, Number, OperandSpec, Role, Shape, Wants,
};
use crate::Instruction;
use crate::semantics::Operation;

/// What a range check needs of an operand, packed so that a row's three lie in its first cache line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ranged {
    mask: u32,
    shift: u8,
    pub role: Role,
}

impl Ranged {
    const fn of(spec: OperandSpec) -> Self {
        Self { mask: spec.bits.mask, shift: spec.bits.shift, role: spec.role }
    }

    #[inline]
    pub(crate) fn raw(self, bits: u64) -> u32 {
        bits.wrapping_shr(self.shift.into()) as u32 & self.mask
    }
}

/// The number of an opcode that a version lacks.
pub const ABSENT: u8 = u8::MAX;

const MOST_OPERANDS: usize = 5;

/// Where a dialect keeps the opcode and the three plain fields.
#[derive(Clone, Copy, Debug)]
pub struct WordFormat {
    pub opcode_mask: u8,
    pub a: Bits,
    pub b: Bits,
    pub c: Bits,
}

impl WordFormat {
    /// Declares an opcode. `operation` gives what it reads and writes and how control leaves it.
    #[inline]
    pub const fn op(
        &'static self,
        number: u8,
        name: &'static str,
        operands: &[OperandSpec],
        operation: fn(&Instruction) -> Operation,
    ) -> OpInfo {
        let mut slots = [Bits::NONE.literal(); MOST_OPERANDS];
        let mut used = self.opcode_mask as u64;
        let (mut count, mut typed_slot, mut jumps) = (0, u8::MAX, false);
        while count < operands.len() {
            slots[count] = operands[count];
            jumps |= matches!(operands[count].role, Role::Jump | Role::JumpBack | Role::JumpPast);
            used |= operands[count].bits.place();
            if !matches!(operands[count].wants, Wants::Any) {
                assert!(typed_slot == u8::MAX, "two operands want a kind of constant");
                typed_slot = count as u8;
            }
            count += 1;
        }
        OpInfo {
            next_word_mask: 0,
            next_word_pattern: 1,
            unused_bits: !used as u32,
            number,
            operand_count: count as u8,
            owns_next_word: false,
            runtime_only: false,
            depends_on_its_place: jumps,
            is_regular: number != ABSENT,
            returns: false,
            ranges: [Ranged::of(slots[0]), Ranged::of(slots[1]), Ranged::of(slots[2])],
            format: self,
            slots,
            operation,
            name,
            typed_slot,
            follower: Follower::Any,
            versions: (0, u8::MAX),
            serves: Follower::Any,
            captures_follow: false,
            check: Check::GENERAL,
            effect: Effect::general(operands, 1),
        }
    }

    /// The row for every number that the dialect does not define.
    pub const fn unknown(&'static self) -> OpInfo {
        self.op(ABSENT, "", &[], |_| Operation::Unknown)
    }
}

/// All that is known of one opcode.
#[derive(Clone, Copy, Debug)]
#[repr(C)] // What decoding needs comes first, to share a cache line.
pub struct OpInfo {
    next_word_mask: u32,
    next_word_pattern: u32,
    /// Bits that compilers leave zero.
    pub unused_bits: u32,
    pub number: u8,
    operand_count: u8,
    /// The next word, when it is read, is data and no instruction.
    pub owns_next_word: bool,
    /// The virtual machine makes this opcode for itself; no compiler writes it.
    pub runtime_only: bool,
    /// It jumps, or needs a certain instruction after it.
    pub(crate) depends_on_its_place: bool,
    /// Compilers write it, and it always takes the same number of words.
    pub(crate) is_regular: bool,
    /// A promise that it leaves the function, which saves asking for its operation.
    pub returns: bool,
    pub(crate) ranges: [Ranged; 3],
    pub effect: Effect,
    pub format: &'static WordFormat,
    /// The operands, then fields of no bits.
    pub slots: [OperandSpec; MOST_OPERANDS],
    pub operation: fn(&Instruction) -> Operation,
    pub name: &'static str,
    /// The one slot that wants a kind of constant, or none that exists.
    pub typed_slot: u8,
    pub follower: Follower,
    /// The first and last version that have it, where one list serves several versions.
    pub versions: (u8, u8),
    /// The follower that it is. Machines run a follower without looking at its opcode.
    pub serves: Follower,
    /// It makes a closure, and takes a word after it for each upvalue.
    pub captures_follow: bool,
    pub check: Check,
}

impl OpInfo {
    #[inline]
    pub const fn is_known(&self) -> bool {
        self.number != ABSENT
    }

    #[inline]
    pub const fn operands(&self) -> &[OperandSpec] {
        self.slots.split_at(self.operand_count as usize).0
    }

    #[inline]
    pub const fn reads_next_word(&self, word: u32) -> bool {
        word & self.next_word_mask == self.next_word_pattern
    }

    #[inline]
    pub const fn always_has_aux(&self) -> bool {
        self.owns_next_word && self.next_word_mask == 0
    }

    /// The opcode always has an AUX word.
    pub const fn with_aux(self) -> Self {
        let effect = Effect::general(self.operands(), 2);
        Self { is_regular: self.is_regular, effect, ..self.with_data_if(Bits::NONE, 0) }
    }

    /// A data word follows when `field` holds `value`.
    pub const fn with_data_if(self, field: Bits, value: u32) -> Self {
        Self {
            owns_next_word: true,
            is_regular: false,
            follower: self.follower,
            depends_on_its_place: self.depends_on_its_place,
            ..self.with_extra_arg_if(field, value)
        }
    }

    /// The opcode always reads an `EXTRAARG`.
    pub const fn with_extra_arg(self) -> Self {
        self.with_extra_arg_if(Bits::NONE, 0)
    }

    /// The opcode reads an `EXTRAARG` when `field` holds `value`.
    pub const fn with_extra_arg_if(self, field: Bits, value: u32) -> Self {
        let (next_word_mask, next_word_pattern) = (field.place() as u32, value << field.shift);
        Self { next_word_mask, next_word_pattern, ..self.followed_by(Follower::ExtraArg) }
    }

    pub const fn followed_by(self, follower: Follower) -> Self {
        Self { follower, depends_on_its_place: true, ..self }
    }

    pub const fn with_captures(self) -> Self {
        Self { captures_follow: true, ..self }.shaped(Shape::Closure)
    }

    pub const fn serving(self, serves: Follower) -> Self {
        Self { serves, ..self }
    }

    /// Lets the verifier check it by table. This comes last, since it reads the rest of the row.
    #[inline]
    pub const fn shaped(self, shape: Shape) -> Self {
        Self {
            check: Check::of(shape, self.operands(), self.always_has_aux(), self.follower),
            effect: Effect::shaped(&self, shape),
            ..self
        }
    }

    /// Shapes an assignment that makes no new value, or a store to a table.
    #[inline]
    pub const fn doing(self, access: Access) -> Self {
        let shape = if matches!(access, Access::Set(_) | Access::SetGlobal) {
            Shape::Store
        } else {
            Shape::Assign
        };
        Self { effect: Effect::doing(&self, access), ..self.shaped(shape) }
    }

    /// After `shaped` or `doing`: an action that the shape does not tell, and its numbers.
    pub const fn acting(mut self, action: Action, mut numbers: &[Number]) -> Self {
        (self.effect.action, self.effect.numbers) = (action, [Number::ZERO; 2]);
        while let [earlier @ .., last] = numbers {
            (self.effect.numbers[earlier.len()], numbers) = (*last, earlier);
        }
        self
    }

    /// After `shaped`: a count of 0 is not an open run, since other opcodes take those.
    pub const fn never_open(self) -> Self {
        Self { check: Check { can_be_open: false, ..self.check }, ..self }
    }

    /// Compilers leave something in `field`, which the virtual machine ignores.
    pub const fn ignoring(self, field: Bits) -> Self {
        Self { unused_bits: self.unused_bits & !(field.place() as u32), ..self }
    }

    pub const fn returning(self) -> Self {
        Self { returns: true, ..self }
    }

    pub const fn only_at_runtime(self) -> Self {
        Self { runtime_only: true, is_regular: false, ..self }
    }

    pub const fn since(self, version: u8) -> Self {
        Self { versions: (version, self.versions.1), ..self }
    }

    pub const fn until(self, version: u8) -> Self {
        Self { versions: (self.versions.0, version), ..self }
    }
}
