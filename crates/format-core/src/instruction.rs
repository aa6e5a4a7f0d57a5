//! Instructions, decoded on access from borrowed words through their dialect's opcode table.

use core::fmt;
use core::iter::FusedIterator;

use crate::internal::{Bits, OpInfo, OpcodeTable, Operation};
use crate::{ByteOrder, Operands, Pc};

/// An opcode of one dialect. One that the dialect does not define keeps its number and has no name.
///
/// Opcodes are equal when they have the same name and stock number.
#[derive(Clone, Copy)]
pub struct Opcode {
    info: &'static OpInfo,
    stored: u8,
}

impl Opcode {
    #[inline]
    pub(crate) fn new(info: &'static OpInfo, stored: u8) -> Self {
        Self { info, stored }
    }

    /// The name in the reference implementation, such as `GETTABUP`.
    #[inline]
    pub fn name(self) -> Option<&'static str> {
        self.info.is_known().then_some(self.info.name)
    }

    /// The number in a stock build of the dialect, or the stored number if the opcode is unknown.
    #[inline]
    pub fn number(self) -> u8 {
        if self.info.is_known() { self.info.number } else { self.stored }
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
    /// The word, and above it the next word if the opcode reads that.
    bits: u64,
    info: &'static OpInfo,
    pc: u32,
    object_constants: u32,
    has_aux: bool,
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
        Opcode::new(self.info, self.bits as u8 & self.info.format.opcode_mask)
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
        self.info.slots.get(n).map_or(0, |spec| spec.bits.value(self.bits))
    }

    /// The dialect's A field, whether the opcode uses it or not.
    #[inline]
    pub fn a(self) -> u32 {
        self.field(self.info.format.a)
    }

    /// The dialect's B field, whether the opcode uses it or not.
    #[inline]
    pub fn b(self) -> u32 {
        self.field(self.info.format.b)
    }

    /// The dialect's C field, whether the opcode uses it or not.
    #[inline]
    pub fn c(self) -> u32 {
        self.field(self.info.format.c)
    }

    /// The first word as the file holds it, with the stored opcode number.
    #[inline]
    pub fn word(self) -> u32 {
        self.bits as u32
    }

    /// The second word: Luau's AUX, or the data word of a Lua 5.1 `SETLIST`.
    ///
    /// `EXTRAARG` is an instruction of its own.
    #[inline]
    pub fn aux(self) -> Option<u32> {
        self.has_aux.then_some((self.bits >> 32) as u32)
    }
}

#[doc(hidden)]
impl Instruction {
    #[inline]
    pub fn info(self) -> &'static OpInfo {
        self.info
    }

    #[inline]
    pub fn bits(self) -> u64 {
        self.bits
    }

    #[inline]
    pub fn operation(self) -> Operation {
        (self.info.operation)(&self)
    }

    /// A field that has no sign.
    #[inline]
    pub fn field(self, bits: Bits) -> u32 {
        bits.raw(self.bits)
    }

    /// A field that has a sign or a bias.
    #[inline]
    pub fn signed(self, bits: Bits) -> i32 {
        bits.value(self.bits) as i32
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

/// The instructions of a function, decoded as they are asked for.
#[derive(Clone, Debug)]
pub struct Instructions<'c> {
    /// The unread code, from the first byte that holds bits of the next word.
    rest: &'c [u8],
    table: &'c OpcodeTable,
    pc: u32,
    object_constants: u32,
    big_endian: bool,
    /// Words are padded to eight bytes.
    wide: bool,
    frequent_aux: bool,
}

impl<'c> Instructions<'c> {
    #[doc(hidden)]
    #[inline]
    pub fn new(code: &'c [u8], table: &'c OpcodeTable, order: ByteOrder, width: u8) -> Self {
        let (big_endian, wide) = (order == ByteOrder::Big, width == 8);
        let rest = if wide && big_endian { code.get(4..).unwrap_or_default() } else { code };
        Self { rest, table, pc: 0, object_constants: 0, big_endian, wide, frequent_aux: false }
    }

    /// For Luau's little-endian words, where the opcode alone says whether an AUX word follows.
    /// So many have one that a branch on it is mispredicted all the time.
    #[doc(hidden)]
    #[inline]
    pub fn with_frequent_aux(code: &'c [u8], table: &'c OpcodeTable) -> Self {
        Self { frequent_aux: true, ..Self::new(code, table, ByteOrder::Little, 4) }
    }

    #[doc(hidden)]
    #[inline]
    pub fn with_object_constants(self, object_constants: u32) -> Self {
        Self { object_constants, ..self }
    }

    /// Decodes the word at `pc` as an instruction, whatever precedes it. `self` must be unread.
    #[doc(hidden)]
    #[inline]
    pub fn at(&self, pc: u32) -> Option<Instruction> {
        self.starting_at(pc).next()
    }

    /// The code from `pc` on. `self` must be unread.
    #[doc(hidden)]
    #[inline]
    pub fn starting_at(&self, pc: u32) -> Self {
        let rest = self.rest.get((pc as usize).saturating_mul(self.width())..).unwrap_or_default();
        Self { rest, pc, ..*self }
    }

    #[inline]
    fn width(&self) -> usize {
        if self.wide { 8 } else { 4 }
    }

    #[inline(always)]
    fn word(&mut self) -> Option<u32> {
        let (word, rest) = self.rest.split_first_chunk()?;
        self.rest = if self.wide { rest.get(4..).unwrap_or_default() } else { rest };
        self.pc += 1;
        Some(if self.big_endian { u32::from_be_bytes(*word) } else { u32::from_le_bytes(*word) })
    }
}

impl Iterator for Instructions<'_> {
    type Item = Instruction;

    #[inline(always)]
    fn next(&mut self) -> Option<Instruction> {
        let pc = self.pc;
        if self.frequent_aux
            && let Some(pair) = self.rest.first_chunk()
        {
            let pair = u64::from_le_bytes(*pair);
            let (info, has_aux) = (self.table.get(pair as u8), self.table.has_aux(pair as u8));
            self.rest = &self.rest[4..][4 * usize::from(has_aux)..];
            self.pc += 1 + u32::from(has_aux);
            let bits = pair & (u64::from(has_aux).wrapping_neg() | u64::from(u32::MAX));
            return Some(Instruction { bits, info, pc, object_constants: 0, has_aux });
        }
        let word = self.word()?;
        let info = self.table.get(word as u8);
        let (mut bits, mut has_aux) = (u64::from(word), false);
        if info.reads_next_word(word) {
            let mut ahead = self.clone();
            if let Some(next) = ahead.word() {
                bits |= u64::from(next) << 32;
                has_aux = info.owns_next_word;
                if has_aux {
                    *self = ahead;
                }
            }
        }
        Some(Instruction { bits, info, pc, object_constants: self.object_constants, has_aux })
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let words = self.rest.len().div_ceil(self.width());
        (words.div_ceil(2), Some(words))
    }
}

impl FusedIterator for Instructions<'_> {}
