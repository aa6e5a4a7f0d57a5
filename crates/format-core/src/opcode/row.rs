//! The rows of an opcode table, and the `const` builders with which a dialect declares them.

use crate::Instruction;
use crate::semantics::Operation;

/// A field of an instruction. Bits 32 and up lie in the next word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bits {
    pub mask: u32,
    /// The sign bit of a two's complement field. Flipping it turns the field into a biased one.
    pub flip: u32,
    pub bias: u32,
    pub shift: u8,
    pub name: &'static str,
}

impl Bits {
    const NONE: Self = Self { mask: 0, flip: 0, bias: 0, shift: 0, name: "" };

    pub const fn new(name: &'static str, shift: u8, width: u32) -> Self {
        Self { mask: u32::MAX >> (32 - width), shift, name, ..Self::NONE }
    }

    /// The same bits, holding a value plus `bias`.
    pub const fn biased(self, name: &'static str, bias: u32) -> Self {
        Self { name, bias, ..self }
    }

    pub const fn twos_complement(self) -> Self {
        let sign = self.mask / 2 + 1;
        Self { flip: sign, bias: sign, ..self }
    }

    #[inline(always)]
    pub const fn raw(self, bits: u64) -> u32 {
        (bits >> (self.shift & 63)) as u32 & self.mask
    }

    #[inline(always)]
    pub const fn value(self, bits: u64) -> i64 {
        (self.raw(bits) ^ self.flip) as i64 - self.bias as i64
    }

    /// The bits that the field occupies.
    pub const fn place(self) -> u64 {
        (self.mask as u64) << self.shift
    }

    pub const fn role(self, role: Role) -> OperandSpec {
        OperandSpec { bits: self, role, wants: Wants::Any }
    }

    pub const fn register(self) -> OperandSpec {
        self.role(Role::Register)
    }

    pub const fn base(self) -> OperandSpec {
        self.role(Role::Base)
    }

    pub const fn constant(self, wants: Wants) -> OperandSpec {
        self.role(Role::Constant).wanting(wants)
    }

    pub const fn upvalue(self) -> OperandSpec {
        self.role(Role::Upvalue)
    }

    pub const fn jump(self) -> OperandSpec {
        self.role(Role::Jump)
    }

    pub const fn literal(self) -> OperandSpec {
        self.role(Role::Literal)
    }
}

/// How an operand's value is to be read; `Operand::meaning` applies it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Literal,
    Register,
    /// The start of a range of registers. An empty range may start just past the frame.
    Base,
    /// A register, or 255 for none.
    OptionalRegister,
    Constant,
    /// A constant counted from 1, or 0 for none.
    ConstantFromOne,
    /// A constant, or a literal if B is odd.
    ConstantUnlessB,
    /// A constant if the k bit is set, else a register.
    ConstantIfK,
    /// A register below 250, else a constant.
    ConstantFrom250,
    /// A register below 256, else a constant.
    ConstantFrom256,
    ObjectConstant,
    NumberConstant,
    Upvalue,
    /// An upvalue if A is 2, else a register.
    Captured,
    Child,
    /// Words forward from the next word.
    Jump,
    /// Words back from the next word.
    JumpBack,
    /// Words forward from the word after the next.
    JumpPast,
}

impl Role {
    pub const COUNT: usize = Self::JumpPast as usize + 1;
}

/// The kind of constant that an operand must name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wants {
    Any,
    String,
    /// A float or an integer.
    Number,
    Integer,
    Import,
    Table,
    Function,
    Class,
    /// A 64-bit integer or complex number of LuaJIT's FFI.
    CData,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OperandSpec {
    pub bits: Bits,
    pub role: Role,
    pub wants: Wants,
}

impl OperandSpec {
    pub const fn wanting(self, wants: Wants) -> Self {
        Self { wants, ..self }
    }
}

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

    #[inline(always)]
    pub(crate) fn raw(self, bits: u64) -> u32 {
        bits.wrapping_shr(self.shift.into()) as u32 & self.mask
    }
}

/// The instruction that must come directly after another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Follower {
    Any,
    /// The jump that a test takes or skips.
    Jump,
    /// `EXTRAARG`, if the instruction reads the next word.
    ExtraArg,
    /// One of the `MMBIN` family.
    Metamethod,
    Call,
    /// The loop instruction of a generic `for`.
    IterateLoop,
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
            stands_alone: number != ABSENT && !jumps,
            returns: false,
            ranges: [Ranged::of(slots[0]), Ranged::of(slots[1]), Ranged::of(slots[2])],
            format: self,
            slots,
            operation,
            name,
            typed_slot,
            follower: Follower::Any,
            versions: (0, u8::MAX),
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
    /// Compilers write it, and its operands alone say whether it is sound.
    pub(crate) stands_alone: bool,
    /// A promise that it leaves the function, which saves asking for its operation.
    pub(crate) returns: bool,
    pub(crate) ranges: [Ranged; 3],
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
}

impl OpInfo {
    #[inline]
    pub const fn is_known(&self) -> bool {
        self.number != ABSENT
    }

    #[inline]
    pub fn operands(&self) -> &[OperandSpec] {
        &self.slots[..usize::from(self.operand_count)]
    }

    #[inline(always)]
    pub const fn reads_next_word(&self, word: u32) -> bool {
        word & self.next_word_mask == self.next_word_pattern
    }

    pub(crate) const fn always_has_aux(&self) -> bool {
        self.owns_next_word && self.next_word_mask == 0
    }

    /// The opcode always has an AUX word.
    pub const fn with_aux(self) -> Self {
        Self { stands_alone: self.stands_alone, ..self.with_data_if(Bits::NONE, 0) }
    }

    /// A data word follows when `field` holds `value`.
    pub const fn with_data_if(self, field: Bits, value: u32) -> Self {
        Self {
            owns_next_word: true,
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
        Self { follower, depends_on_its_place: true, stands_alone: false, ..self }
    }

    /// Compilers leave something in `field`, which the virtual machine ignores.
    pub const fn ignoring(self, field: Bits) -> Self {
        Self { unused_bits: self.unused_bits & !(field.place() as u32), ..self }
    }

    pub const fn returning(self) -> Self {
        Self { returns: true, ..self }
    }

    pub const fn only_at_runtime(self) -> Self {
        Self { runtime_only: true, stands_alone: false, ..self }
    }

    pub const fn since(self, version: u8) -> Self {
        Self { versions: (version, self.versions.1), ..self }
    }

    pub const fn until(self, version: u8) -> Self {
        Self { versions: (self.versions.0, version), ..self }
    }
}
