//! One decoded instruction and its opcode.

use core::fmt;

use crate::opcode::{Bits, OpInfo};
use crate::semantics::Operation;
use crate::{Operands, Pc};

/// An opcode of one dialect. One that the dialect does not define keeps its number and has no name.
///
/// Opcodes are equal when they have the same name and stock number.
#[derive(Clone, Copy)]
pub struct Opcode {
    info: &'static OpInfo,
    stored: u8,
    number: u8,
}

impl Opcode {
    #[inline]
    pub(crate) fn new(info: &'static OpInfo, stored: u8) -> Self {
        Self { info, stored, number: if info.is_known() { info.number } else { stored } }
    }

    /// The name in the reference implementation, such as `GETTABUP`.
    #[inline]
    pub fn name(self) -> Option<&'static str> {
        self.info.is_known().then_some(self.info.name)
    }

    /// The number in a stock build of the dialect, or the stored number if the opcode is unknown.
    #[inline]
    pub fn number(self) -> u8 {
        self.number
    }

    /// The number in the file, which differs from the stock one if the build renumbers opcodes.
    #[inline]
    pub fn stored_number(self) -> u8 {
        self.stored
    }

    #[doc(hidden)]
    #[inline]
    pub fn info(self) -> &'static OpInfo {
        self.info
    }
}

impl PartialEq for Opcode {
    fn eq(&self, other: &Self) -> bool {
        (self.number(), self.name()) == (other.number(), other.name())
    }
}

impl Eq for Opcode {}

impl core::hash::Hash for Opcode {
    fn hash<H: core::hash::Hasher>(&self, state: &mut H) {
        self.number().hash(state);
    }
}

/// Prints the name, or `OP_` and the number.
impl fmt::Display for Opcode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
            Some(name) => f.pad(name),
            None => f.pad(&alloc::format!("OP_{}", self.stored)),
        }
    }
}

impl fmt::Debug for Opcode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// One instruction of any dialect, with its AUX or data word if it has one.
#[derive(Clone, Copy)]
pub struct Instruction {
    pub(crate) word: u32,
    /// 0 unless the opcode reads it.
    pub(crate) next_word: u32,
    pub(crate) info: &'static OpInfo,
    pub(crate) pc: u32,
    pub(crate) object_constants: u32,
    pub(crate) a: u8,
    pub(crate) b: u16,
    pub(crate) c: u16,
    pub(crate) stored: u8,
    pub(crate) number: u8,
    pub(crate) has_aux: bool,
}

impl Instruction {
    /// Where the instruction stands in its function.
    #[inline]
    pub fn pc(self) -> Pc {
        Pc::new(self.pc)
    }

    /// What the instruction does.
    #[inline]
    pub fn opcode(self) -> Opcode {
        Opcode { info: self.info, stored: self.stored, number: self.number }
    }

    /// The operands that the opcode uses, decoded. An unknown opcode has none.
    #[inline]
    pub fn operands(self) -> Operands {
        Operands::new(self)
    }

    /// The value of operand `n` of [`operands`](Self::operands), or 0 past the last.
    ///
    /// For a fixed `n` this takes no branch, which makes it the fastest way to read operands.
    #[inline]
    pub fn operand_value(self, n: usize) -> i64 {
        self.info.slots.get(n).map_or(0, |spec| spec.bits.value(self.bits()))
    }

    /// The dialect's A field, whether the opcode uses it or not.
    #[inline]
    pub fn a(self) -> u32 {
        self.a.into()
    }

    /// The dialect's B field, whether the opcode uses it or not.
    #[inline]
    pub fn b(self) -> u32 {
        self.b.into()
    }

    /// The dialect's C field, whether the opcode uses it or not.
    #[inline]
    pub fn c(self) -> u32 {
        self.c.into()
    }

    /// The first word as the file holds it, with the stored opcode number.
    #[inline]
    pub fn word(self) -> u32 {
        self.word
    }

    /// The second word: Luau's AUX, or the data word of a Lua 5.1 `SETLIST`.
    ///
    /// `EXTRAARG` is an instruction of its own.
    #[inline]
    pub fn aux(self) -> Option<u32> {
        self.has_aux.then_some(self.next_word)
    }
}

#[doc(hidden)]
impl Instruction {
    #[inline]
    pub fn info(self) -> &'static OpInfo {
        self.info
    }

    /// The word, and above it the next word if the opcode reads that.
    #[inline]
    pub fn bits(self) -> u64 {
        u64::from(self.next_word) << 32 | u64::from(self.word)
    }

    /// The pc after the instruction and its AUX or data word.
    #[inline(always)]
    pub fn end(self) -> u32 {
        self.pc + 1 + u32::from(self.has_aux)
    }

    /// By reference, since a copy would have to wait for the fields that were just stored.
    #[inline(always)]
    pub fn operation(&self) -> Operation {
        (self.info.operation)(self)
    }

    /// A field that has no sign.
    #[inline]
    pub fn field(self, bits: Bits) -> u32 {
        bits.raw(self.bits())
    }

    /// A field that has a sign or a bias.
    #[inline]
    pub fn signed(self, bits: Bits) -> i32 {
        bits.value(self.bits()) as i32
    }

    /// The pc that lies `distance` words past the word after this one.
    #[inline]
    pub fn relative(self, distance: i32) -> i32 {
        self.pc as i32 + 1 + distance
    }

    /// LuaJIT counts its object constants from the end of their table.
    #[inline]
    pub fn object_constant(self, operand: u32) -> u32 {
        self.object_constants.checked_sub(operand + 1).unwrap_or(u32::MAX)
    }

    /// LuaJIT's number constants follow its object constants.
    #[inline]
    pub fn number_constant(self, operand: u32) -> u32 {
        self.object_constants.saturating_add(operand)
    }
}

impl fmt::Debug for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}] {}", self.pc, self.opcode())?;
        self.operands().try_for_each(|operand| write!(f, " {operand:?}"))
    }
}
