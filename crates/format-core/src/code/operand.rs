//! The decoded operands of an instruction.

use core::fmt;
use core::iter::FusedIterator;

use crate::opcode::{OperandSpec, Role};
use crate::{ChildIndex, ConstantIndex, Instruction, Pc, Register, UpvalueIndex};

/// One operand of an instruction.
#[derive(Clone, Copy)]
pub struct Operand {
    instruction: Instruction,
    spec: &'static OperandSpec,
}

/// What an operand stands for. Parsing does not check operands, so an index may be out of range.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Meaning {
    /// A register, or the first of a range of registers.
    Register(Register),
    /// A constant of the function.
    Constant(ConstantIndex),
    /// An upvalue of the function.
    Upvalue(UpvalueIndex),
    /// A child of the function.
    Child(ChildIndex),
    /// Another place in the code; `None` if it lies before the start.
    Target(Option<Pc>),
    /// A number that stands for itself: an immediate, a count, a flag or a hint.
    Literal(i64),
}

impl Operand {
    /// The field's name in the dialect's own sources, such as `A`, `sBx` or `AUX`.
    #[inline]
    pub fn name(self) -> &'static str {
        self.spec.bits.name
    }

    /// The field's value with its sign, as the reference implementation's macro gives it.
    #[inline]
    pub fn value(self) -> i64 {
        self.spec.bits.value(self.instruction.bits())
    }

    /// What the value stands for.
    #[inline(always)]
    pub fn meaning(self) -> Meaning {
        let (instruction, value) = (self.instruction, self.value());
        let number = value as u32;
        let register = Meaning::Register(Register::new(number));
        let constant = |index| Meaning::Constant(ConstantIndex::new(index));
        let target = |distance: i64| {
            let pc = i64::from(instruction.pc().get()) + 1 + distance;
            Meaning::Target(u32::try_from(pc).ok().map(Pc::new))
        };
        match self.spec.role {
            Role::Register | Role::Base => register,
            Role::OptionalRegister if number != 0xFF => register,
            Role::Constant => constant(number),
            Role::ConstantFromOne if number != 0 => constant(number - 1),
            Role::ConstantUnlessB if instruction.b() == 0 => constant(number),
            Role::ConstantIfK if instruction.word() & 0x8000 != 0 => constant(number),
            Role::ConstantFrom250 if number >= 250 => constant(number - 250),
            Role::ConstantFrom256 if number >= 256 => constant(number - 256),
            Role::ConstantIfK | Role::ConstantFrom250 | Role::ConstantFrom256 => register,
            Role::ObjectConstant => constant(instruction.object_constant(number)),
            Role::NumberConstant => constant(instruction.number_constant(number)),
            Role::Captured if instruction.a() != 2 => register,
            Role::Upvalue | Role::Captured => Meaning::Upvalue(UpvalueIndex::new(number)),
            Role::Child => Meaning::Child(ChildIndex::new(number)),
            Role::Jump => target(value),
            Role::JumpBack => target(-value),
            Role::JumpPast => target(value + 1),
            Role::Literal
            | Role::OptionalRegister
            | Role::ConstantFromOne
            | Role::ConstantUnlessB => Meaning::Literal(value),
        }
    }

    #[doc(hidden)]
    #[inline]
    pub fn spec(self) -> &'static OperandSpec {
        self.spec
    }
}

impl fmt::Debug for Operand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={:?}", self.name(), self.meaning())
    }
}

impl Instruction {
    /// The operand that wants a certain kind of constant.
    #[doc(hidden)]
    #[inline]
    pub fn typed_operand(self) -> Option<Operand> {
        let spec = self.info().slots.get(usize::from(self.info().typed_slot))?;
        Some(Operand { instruction: self, spec })
    }
}

/// The operands that an instruction's opcode uses, in the order of their fields.
#[derive(Clone, Debug)]
pub struct Operands {
    instruction: Instruction,
    specs: core::slice::Iter<'static, OperandSpec>,
}

impl Operands {
    #[inline]
    pub(crate) fn new(instruction: Instruction) -> Self {
        Self { instruction, specs: instruction.info().operands().iter() }
    }
}

impl Iterator for Operands {
    type Item = Operand;

    #[inline]
    fn next(&mut self) -> Option<Operand> {
        self.specs.next().map(|spec| Operand { instruction: self.instruction, spec })
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        self.specs.size_hint()
    }
}

impl ExactSizeIterator for Operands {}
impl FusedIterator for Operands {}

impl Meaning {
    /// The name of its kind in `dump` and in the bindings, and the number of what it names.
    #[doc(hidden)]
    pub fn parts(self) -> (&'static str, Option<u32>) {
        match self {
            Self::Register(register) => ("register", Some(register.get())),
            Self::Constant(index) => ("constant", Some(index.get())),
            Self::Upvalue(index) => ("upvalue", Some(index.get())),
            Self::Child(index) => ("child", Some(index.get())),
            Self::Target(pc) => ("target", pc.map(Pc::get)),
            Self::Literal(_) => ("literal", None),
        }
    }
}
