//! The iterator that decodes a function's code.

use core::iter::FusedIterator;

use crate::code::{Aux, Decoding};
use crate::opcode::{OpInfo, OpcodeTable};
use crate::{ByteOrder, Instruction};

/// The instructions of a function, decoded as they are asked for.
///
/// `for_each`, `fold` and the adapters built on them are faster than a `for` loop: they settle the
/// dialect once, before the first word.
#[derive(Clone, Debug)]
pub struct Instructions<'c> {
    /// The unread code, from the first byte that holds bits of the next word.
    rest: &'c [u8],
    table: &'c OpcodeTable,
    decoding: Decoding,
    pc: u32,
    object_constants: u32,
}

#[doc(hidden)]
impl<'c> Instructions<'c> {
    #[inline]
    pub fn new(code: &'c [u8], table: &'c OpcodeTable, order: ByteOrder, width: u8) -> Self {
        let (big_endian, padded) = (order == ByteOrder::Big, width == 8);
        let rest = if padded && big_endian { code.get(4..).unwrap_or_default() } else { code };
        let decoding = Decoding { big_endian, padded, ..table.decoding() };
        Self { rest, table, decoding, pc: 0, object_constants: 0 }
    }

    #[inline]
    pub fn with_object_constants(self, object_constants: u32) -> Self {
        Self { object_constants, ..self }
    }

    #[inline]
    pub fn table(&self) -> &'c OpcodeTable {
        self.table
    }

    /// Decodes the word at `pc` as an instruction, whatever precedes it. `self` must be unread.
    #[inline]
    pub fn at(&self, pc: u32) -> Option<Instruction> {
        self.at_as(pc, self.table.get(self.word_at(pc)? as u8))
    }

    /// The code from `pc` on. `self` must be unread.
    #[inline]
    pub fn starting_at(&self, pc: u32) -> Self {
        let rest = self.rest.get((pc as usize).saturating_mul(self.width())..).unwrap_or_default();
        Self { rest, pc, ..*self }
    }

    /// The same code, which the caller knows to be of little-endian words of four bytes.
    #[inline(always)]
    pub fn as_plain(&self) -> Self {
        Self { decoding: Decoding { big_endian: false, padded: false, ..self.decoding }, ..*self }
    }

    /// `self` must be unread.
    #[inline(always)]
    pub fn word_at(&self, pc: u32) -> Option<u32> {
        let word = self.rest.as_chunks().0.get((pc as usize).checked_mul(self.width() / 4)?)?;
        let word = u32::from_le_bytes(*word);
        Some(if self.decoding.big_endian { word.swap_bytes() } else { word })
    }

    /// Like `at`, for a caller that knows the row. A constant row makes all decoding constant.
    #[inline(always)]
    pub fn at_as(&self, pc: u32, info: &'static OpInfo) -> Option<Instruction> {
        let (word, format) = (self.word_at(pc)?, info.format);
        let next = if info.reads_next_word(word) { self.word_at(pc + 1) } else { None };
        let stored = word as u8 & format.opcode_mask;
        Some(Instruction {
            word,
            next_word: next.unwrap_or(0),
            info,
            pc,
            object_constants: self.object_constants,
            a: format.a.raw(word.into()) as u8,
            b: format.b.raw(word.into()) as u16,
            c: format.c.raw(word.into()) as u16,
            stored,
            number: if info.is_known() { info.number } else { stored },
            has_aux: info.owns_next_word && next.is_some(),
        })
    }
}

impl Instructions<'_> {
    /// The words that about `count` instructions take.
    #[inline(always)]
    pub(crate) fn words_for(&self, count: u32) -> u32 {
        count.saturating_add(if self.decoding.aux == Aux::Frequent { count / 3 } else { 0 })
    }

    #[inline(always)]
    fn is_plain(&self) -> bool {
        !self.decoding.big_endian && !self.decoding.padded
    }

    /// Runs a copy of `body` in which [`row_at`](Self::row_at) is stripped down to the dialect.
    #[inline(always)]
    pub(crate) fn specialised(&self, mut body: impl FnMut(&Self)) {
        let plain_with =
            |aux| Self { decoding: Decoding { aux, ..self.as_plain().decoding }, ..*self };
        match self.decoding.aux {
            Aux::Frequent => body(&plain_with(Aux::Frequent)),
            _ if self.is_plain() => body(&plain_with(Aux::Rare)),
            _ => body(self),
        }
    }

    /// The row of the word at `pc`, that word with the next above it, and the words that such an
    /// instruction always has. `self` must be unread.
    #[inline(always)]
    pub(crate) fn row_at(&self, pc: u32) -> Option<(&'static OpInfo, u64, u32)> {
        let bits = match self.rest.as_chunks::<4>().0.get(pc as usize..pc as usize + 2) {
            Some(pair) if self.is_plain() => {
                u64::from_le_bytes(*pair.as_flattened().first_chunk()?)
            }
            _ => u64::from(self.word_at(pc)?) | u64::from(self.word_at(pc + 1).unwrap_or(0)) << 32,
        };
        let has_aux = self.decoding.aux == Aux::Frequent && self.table.has_aux(bits as u8);
        Some((self.table.get(bits as u8), bits, 1 + u32::from(has_aux)))
    }

    #[inline(always)]
    fn width(&self) -> usize {
        if self.decoding.padded { 8 } else { 4 }
    }

    #[inline(always)]
    fn word(&mut self) -> Option<u32> {
        let (word, rest) = self.rest.split_first_chunk()?;
        self.rest = if self.decoding.padded { rest.get(4..).unwrap_or_default() } else { rest };
        self.pc += 1;
        let word = u32::from_le_bytes(*word);
        Some(if self.decoding.big_endian { word.swap_bytes() } else { word })
    }

    #[inline(always)]
    fn decode(&self, pc: u32, word: u32, next_word: u32, has_aux: bool) -> Instruction {
        let stored = word as u8 & self.decoding.opcode_mask;
        let [a, b, c] = self.decoding.fields(word);
        Instruction {
            word,
            next_word,
            info: self.table.get(word as u8),
            pc,
            object_constants: self.object_constants,
            a: a as u8,
            b: b as u16,
            c: c as u16,
            stored,
            number: if self.decoding.renumbered { self.table.stock_number(stored) } else { stored },
            has_aux,
        }
    }

    /// The loop of `fold`, which a constant `decoding` strips down to what its dialect needs.
    #[inline(always)]
    fn fold_as<T>(
        mut self,
        decoding: Decoding,
        mut sum: T,
        step: &mut impl FnMut(T, Instruction) -> T,
    ) -> T {
        self.decoding = decoding;
        for instruction in self {
            sum = step(sum, instruction);
        }
        sum
    }

    /// The loop of `fold` for stock Luau. Stepping would have to look each opcode up before it knew
    /// where the next instruction is; here the starts of up to 63 are found at once.
    #[inline(always)]
    fn fold_in_blocks<T>(mut self, mut sum: T, step: &mut impl FnMut(T, Instruction) -> T) -> T {
        const EVEN: u64 = u64::MAX / 3;
        self.decoding = Decoding::LUAU;
        let mut words = self.rest.as_chunks::<4>().0;
        // Every word of a block has another after it, so that each can be loaded with its AUX word.
        while words.len() > 1 {
            let block = &words[..(words.len() - 1).min(63)];
            let wants_aux =
                |bits, word: &[u8; 4]| bits * 2 + u64::from(self.table.has_aux(word[0]));
            let wanting = block.iter().rev().fold(0, wants_aux);
            // In a run of words that would each want an AUX word, every second one is that word. The
            // carry of an addition tells the runs that start at an odd place from the others.
            let follows = wanting << 1;
            let flipped = (wanting & !EVEN & !follows).wrapping_add(wanting) << 1;
            let is_aux = (EVEN ^ flipped) & follows;
            let mut starts = !is_aux & ((1 << block.len()) - 1);
            while starts != 0 {
                let place = starts.trailing_zeros() as usize;
                starts &= starts - 1;
                let Some(&[word, next]) = words.get(place..place + 2) else { break };
                let (word, has_aux) = (u32::from_le_bytes(word), wanting >> place & 1 == 1);
                let aux = u32::from_le_bytes(next) & u32::from(has_aux).wrapping_neg();
                sum = step(sum, self.decode(self.pc + place as u32, word, aux, has_aux));
            }
            let length = block.len() + (is_aux >> block.len() & 1) as usize;
            (words, self.pc) = (words.get(length..).unwrap_or_default(), self.pc + length as u32);
        }
        match words {
            &[last] => step(sum, self.decode(self.pc, u32::from_le_bytes(last), 0, false)),
            _ => sum,
        }
    }
}

impl Iterator for Instructions<'_> {
    type Item = Instruction;

    #[inline(always)]
    fn next(&mut self) -> Option<Instruction> {
        let pc = self.pc;
        // So many of Luau's opcodes have an AUX word that a branch on it would be mispredicted.
        if self.decoding.aux == Aux::Frequent
            && let Some(pair) = self.rest.first_chunk()
        {
            let pair = u64::from_le_bytes(*pair);
            let has_aux = self.table.has_aux(pair as u8);
            self.rest = &self.rest[4..][4 * usize::from(has_aux)..];
            self.pc += 1 + u32::from(has_aux);
            let aux = (pair >> 32) as u32 & u32::from(has_aux).wrapping_neg();
            return Some(self.decode(pc, pair as u32, aux, has_aux));
        }
        let word = self.word()?;
        let info = self.table.get(word as u8);
        let (mut next_word, mut has_aux) = (0, false);
        if info.reads_next_word(word) {
            let mut ahead = self.clone();
            if let Some(next) = ahead.word() {
                (next_word, has_aux) =
                    (next, self.decoding.aux != Aux::Never && info.owns_next_word);
                if has_aux {
                    *self = ahead;
                }
            }
        }
        Some(self.decode(pc, word, next_word, has_aux))
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let words = self.rest.len().div_ceil(self.width());
        (if self.decoding.aux == Aux::Never { words } else { words.div_ceil(2) }, Some(words))
    }

    #[inline]
    fn fold<T, F: FnMut(T, Instruction) -> T>(self, start: T, mut step: F) -> T {
        let step = &mut step;
        match self.decoding {
            Decoding::LUA_51 => self.fold_as(Decoding::LUA_51, start, step),
            Decoding::LUA_52 => self.fold_as(Decoding::LUA_52, start, step),
            Decoding::LUA_54 => self.fold_as(Decoding::LUA_54, start, step),
            Decoding::LUAJIT => self.fold_as(Decoding::LUAJIT, start, step),
            Decoding::LUAU => self.fold_in_blocks(start, step),
            other => self.fold_as(other, start, step),
        }
    }
}

impl FusedIterator for Instructions<'_> {}
