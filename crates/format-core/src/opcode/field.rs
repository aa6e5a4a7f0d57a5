//! What a row is made of: an instruction's fields, what the opcode means by each, and its follower.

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
    pub const NONE: Self = Self { mask: 0, flip: 0, bias: 0, shift: 0, name: "" };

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

    #[inline]
    pub const fn raw(self, bits: u64) -> u32 {
        (bits >> (self.shift & 63)) as u32 & self.mask
    }

    #[inline]
    pub const fn value(self, bits: u64) -> i64 {
        (self.raw(bits) ^ self.flip) as i64 - self.bias as i64
    }

    /// The bits that the field occupies.
    pub const fn place(self) -> u64 {
        (self.mask as u64) << self.shift
    }

    pub const fn role(self, role: Role) -> OperandSpec {
        OperandSpec { bits: self, role, wants: Wants::Any, domain: Domain::Any }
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

    pub const fn one_of(self, domain: Domain) -> OperandSpec {
        OperandSpec { domain, ..self.literal() }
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

/// The values that a literal may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    Any,
    Flag,
    /// LuaJIT's nil, false and true.
    Primitive,
    /// `TM_ADD` to `TM_SHR`.
    Event,
}

impl Domain {
    pub const fn has(self, value: u32) -> bool {
        match self {
            Self::Any => true,
            Self::Flag => value <= 1,
            Self::Primitive => value <= 2,
            Self::Event => matches!(value, 6..=17),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OperandSpec {
    pub bits: Bits,
    pub role: Role,
    pub wants: Wants,
    pub domain: Domain,
}

impl OperandSpec {
    pub const fn wanting(self, wants: Wants) -> Self {
        Self { wants, ..self }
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
