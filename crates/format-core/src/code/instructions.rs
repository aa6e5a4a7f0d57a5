//! The iterator that decodes a function's code.

use core::hint::select_unpredictable;
use core::iter::FusedIterator;

use super::{Aux, Decoding};
use crate::opcode::{OpInfo, OpcodeTable};
use crate::{ByteOrder, Instruction};

/// The instructions of a function, decoded as they are asked for.
#[derive(Clone, Debug)]
pub struct Instructions<'c> {
    /// All of the code, from the first four bytes that hold bits of a word.
    words: &'c [[u8; 4]],
    table: &'c OpcodeTable,
    decoding: Decoding,
    object_constants: u32,
    way: Way,
    /// The next instruction, or the start of `block`.
    pc: usize,
    /// Where the code goes on after `block`.
    resume: u32,
    block: Block,
}

/// How the next instruction is found. It never changes, so the compiler can settle it before a loop:
/// one flag at a time, where it would give up on a `match` of four ways.
#[derive(Clone, Copy, Debug)]
struct Way {
    /// Each word is an instruction. A loop over them has no branch, and can be vectorised.
    by_words: bool,
    /// So it is, and the words are little-endian and their numbers the stock ones.
    by_usual_words: bool,
    by_blocks: bool,
}

impl Way {
    #[inline(always)]
    fn new(decoding: Decoding, has_no_data: bool) -> Self {
        let by_words = has_no_data && !decoding.padded;
        let by_usual_words = by_words && !(decoding.big_endian | decoding.renumbered);
        Self { by_words, by_usual_words, by_blocks: decoding.aux == Aux::Frequent }
    }
}

/// Up to 63 words of Luau, a bit for each. Stepping would have to look each opcode up before it knew
/// where the next instruction is; here the starts of all are found at once.
#[derive(Clone, Copy, Debug, Default)]
struct Block {
    starts: u64,
    with_aux: u64,
}

#[doc(hidden)]
impl<'c> Instructions<'c> {
    #[inline]
    pub fn new(code: &'c [u8], table: &'c OpcodeTable, order: ByteOrder, width: u8) -> Self {
        let (big_endian, padded) = (order == ByteOrder::Big, width == 8);
        let code = if padded && big_endian { code.get(4..).unwrap_or_default() } else { code };
        let decoding = Decoding { big_endian, padded, ..table.decoding() };
        let way = Way::new(decoding, decoding.aux == Aux::Never);
        let (words, block) = (code.as_chunks().0, Block::default());
        Self { words, table, decoding, object_constants: 0, way, pc: 0, resume: 0, block }
    }

    /// Makes a loop over Lua 5.0 or 5.1 as fast as any, if a look at all words shows none to be data.
    /// The look is bounded, as some callers want only a few instructions.
    #[inline]
    pub fn previewed(self) -> Self {
        const LONGEST: usize = 4096;
        if self.decoding.aux != Aux::Rare || self.words.len() > LONGEST {
            return self;
        }
        let marks = self.table.data_marks().map(|bits| self.decoding.word(bits.to_le_bytes()));
        Self { way: Way::new(self.decoding, !may_have_data(self.words, marks)), ..self }
    }

    #[inline]
    pub fn with_object_constants(self, object_constants: u32) -> Self {
        Self { object_constants, ..self }
    }

    #[inline]
    pub fn object_constants(&self) -> u32 {
        self.object_constants
    }

    #[inline]
    pub fn table(&self) -> &'c OpcodeTable {
        self.table
    }

    /// Decodes the word at `pc` as an instruction, whatever precedes it.
    #[inline]
    pub fn at(&self, pc: u32) -> Option<Instruction> {
        self.at_as(pc, self.table.get(self.word_at(pc)? as u8))
    }

    /// The same code, which the caller knows to be of little-endian words of four bytes.
    #[inline(always)]
    pub fn as_plain(&self) -> Self {
        Self { decoding: Decoding { big_endian: false, padded: false, ..self.decoding }, ..*self }
    }

    #[inline(always)]
    pub fn word_at(&self, pc: u32) -> Option<u32> {
        Some(
            self.decoding
                .word(*self.words.get((pc as usize).checked_mul(self.decoding.stride())?)?),
        )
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

    /// Runs a copy of `body` in which [`row_at`](Self::row_at) is stripped down to the dialect. It is
    /// also told whether an operand may be either a register or a constant, as before Lua 5.4.
    #[inline(always)]
    pub(crate) fn specialised(&self, mut body: impl FnMut(&Self, bool)) {
        let plain_with =
            |aux| Self { decoding: Decoding { aux, ..self.as_plain().decoding }, ..*self };
        match self.decoding.aux {
            Aux::Frequent => body(&plain_with(Aux::Frequent), false),
            _ if !self.is_plain() => body(self, true),
            _ if self.decoding.mask > 0xFF => body(&plain_with(Aux::Rare), true),
            _ => body(&plain_with(Aux::Rare), false),
        }
    }

    /// The row of the word at `pc`, that word with the next above it, and the words that such an
    /// instruction always has.
    #[inline(always)]
    pub(crate) fn row_at(&self, pc: u32) -> Option<(&'static OpInfo, u64, u32)> {
        let bits = match self.words.get(pc as usize..pc as usize + 2) {
            Some(pair) if self.is_plain() => {
                u64::from_le_bytes(*pair.as_flattened().first_chunk()?)
            }
            _ => u64::from(self.word_at(pc)?) | u64::from(self.word_at(pc + 1).unwrap_or(0)) << 32,
        };
        let has_aux = self.decoding.aux == Aux::Frequent && self.table.has_aux(bits as u8);
        Some((self.table.get(bits as u8), bits, 1 + u32::from(has_aux)))
    }

    #[inline(always)]
    fn decode(
        &self,
        decoding: Decoding,
        pc: u32,
        [word, next_word]: [u32; 2],
        number: u8,
        has_aux: bool,
    ) -> Instruction {
        let [a, b, c] = decoding.fields(word);
        Instruction {
            word,
            next_word,
            info: self.table.get(word as u8),
            pc,
            object_constants: self.object_constants,
            a: a as u8,
            b: b as u16,
            c: c as u16,
            stored: decoding.opcode(word),
            number,
            has_aux,
        }
    }

    /// `is_usual` says that the words are little-endian and their numbers the stock ones.
    #[inline(always)]
    fn next_word(&mut self, is_usual: bool) -> Option<Instruction> {
        let pc = self.pc;
        let stored = *self.words.get(pc)?;
        let (word, number) = if is_usual {
            let word = u32::from_le_bytes(stored);
            (word, self.decoding.opcode(word))
        } else {
            let word = self.decoding.word(stored);
            (word, self.table.stock_number(word as u8))
        };
        self.pc += 1;
        let reads_on = self.table.get(word as u8).reads_next_word(word);
        let following = self.words.get(self.pc).map_or(0, |&next| self.decoding.word(next));
        let next_word = following & u32::from(reads_on).wrapping_neg();
        Some(self.decode(self.decoding, pc as u32, [word, next_word], number, false))
    }

    /// Whether the words are little-endian, their numbers the stock ones, and few of them data.
    #[inline(always)]
    fn is_usual(&self) -> bool {
        self.is_plain() && !self.decoding.renumbered && !self.way.by_blocks
    }

    #[inline(always)]
    fn next_step(&mut self) -> Option<Instruction> {
        let pc = u32::try_from(self.pc).ok()?;
        let word = self.word_at(pc)?;
        let info = self.table.get(word as u8);
        let next = if info.reads_next_word(word) { self.word_at(pc + 1) } else { None };
        let has_data = next.is_some() && info.owns_next_word;
        self.pc += 1 + usize::from(has_data);
        let number = self.table.stock_number(word as u8);
        Some(self.decode(self.decoding, pc, [word, next.unwrap_or(0)], number, has_data))
    }

    #[inline(always)]
    fn next_in_blocks(&mut self) -> Option<Instruction> {
        if self.block.starts == 0 && self.start_block().is_none() {
            return self.last_word();
        }
        self.next_in_block(true)
    }

    /// No block holds it, so that each word of a block can be loaded with the next.
    #[inline(always)]
    fn last_word(&mut self) -> Option<Instruction> {
        let (pc, word) = (self.resume, u32::from_le_bytes(*self.words.get(self.resume as usize)?));
        self.resume += 1;
        Some(self.decode(Decoding::LUAU, pc, [word, 0], self.table.stock_number(word as u8), false))
    }

    #[inline(always)]
    fn start_block(&mut self) -> Option<()> {
        let rest = self
            .words
            .split_last()?
            .1
            .get(self.resume as usize..)
            .filter(|rest| !rest.is_empty())?;
        self.block = next_block(rest, self.table);
        let last = self.block.starts.checked_ilog2()?;
        self.pc = self.resume as usize;
        self.resume += last + 1 + (self.block.with_aux >> last & 1) as u32;
        Some(())
    }

    #[inline(always)]
    fn next_in_block(&mut self, may_be_renumbered: bool) -> Option<Instruction> {
        let place = self.block.starts.trailing_zeros() as usize;
        self.block.starts &= self.block.starts - 1;
        let (pc, has_aux) =
            (self.pc as u32 as usize + place, self.block.with_aux >> place & 1 == 1);
        // Put this way, a loop has one comparison left to make.
        (pc < self.words.len().checked_sub(1)?).then_some(())?;
        let [word, next] = [self.words[pc], self.words[pc + 1]].map(u32::from_le_bytes);
        let number =
            if may_be_renumbered { self.table.stock_number(word as u8) } else { word as u8 };
        let words = [word, select_unpredictable(has_aux, next, 0)];
        Some(self.decode(Decoding::LUAU, pc as u32, words, number, has_aux))
    }
}

#[inline(never)]
fn may_have_data(words: &[[u8; 4]], [mask, pattern]: [u32; 2]) -> bool {
    words.iter().fold(0, |any, &word| any | u32::from(u32::from_le_bytes(word) & mask == pattern))
        != 0
}

/// The words up to the first from `start` on that data may follow.
#[inline(never)]
fn before_data(words: &[[u8; 4]], start: usize, marks: [u32; 2]) -> &[[u8; 4]] {
    const STEP: usize = 64;
    let mut parts = words.get(start..).unwrap_or_default().chunks(STEP);
    let Some(passed) = parts.position(|part| may_have_data(part, marks)) else { return words };
    let start = start + passed * STEP;
    let is_clear = |word: &&[u8; 4]| u32::from_le_bytes(**word) & marks[0] != marks[1];
    &words[..start + words[start..].iter().take_while(is_clear).count()]
}

#[inline(never)]
fn next_block(words: &[[u8; 4]], table: &OpcodeTable) -> Block {
    const EVEN: u64 = u64::MAX / 3;
    let block = &words[..words.len().min(63)];
    let wants_aux = |bits, word: &[u8; 4]| bits * 2 + u64::from(table.has_aux(word[0]));
    let of = |words: &[[u8; 4]]| words.iter().rev().fold(0, wants_aux);
    // The last eight overlap the others, which saves a second loop and its mispredicted end.
    let wanting = match block.last_chunk::<8>() {
        Some(last) => {
            let whole = block[..block.len() - 1].as_chunks::<8>().0.iter().rev();
            whole.fold(0, |bits, eight| bits << 8 | of(eight)) | of(last) << (block.len() - 8)
        }
        None => of(block),
    };
    // In a run of words that would each want an AUX word, every second one is that word. The carry
    // of an addition tells the runs that start at an odd place from the others.
    let follows = wanting << 1;
    let flipped = (wanting & !EVEN & !follows).wrapping_add(wanting) << 1;
    let is_aux = (EVEN ^ flipped) & follows;
    Block { starts: !is_aux & ((1 << block.len()) - 1), with_aux: wanting }
}

impl Iterator for Instructions<'_> {
    type Item = Instruction;

    #[inline(always)]
    fn next(&mut self) -> Option<Instruction> {
        if self.way.by_usual_words {
            self.next_word(true)
        } else if self.way.by_blocks {
            self.next_in_blocks()
        } else if self.way.by_words {
            self.next_word(false)
        } else {
            self.next_step()
        }
    }

    #[inline]
    fn size_hint(&self) -> (usize, Option<usize>) {
        let found = self.block.starts.count_ones() as usize;
        let next = if self.way.by_blocks { self.resume as usize } else { self.pc };
        let words = self.words.len().div_ceil(self.decoding.stride()).saturating_sub(next);
        let is_exact = self.way.by_words || self.decoding.aux == Aux::Never;
        (found + if is_exact { words } else { words.div_ceil(2) }, Some(found + words))
    }

    /// Settles the way before the first word, however large `step` is.
    #[inline]
    fn fold<T, F: FnMut(T, Instruction) -> T>(mut self, mut sum: T, mut step: F) -> T {
        macro_rules! by {
            ($next:expr) => {
                while let Some(instruction) = $next {
                    sum = step(sum, instruction);
                }
            };
        }
        match self.way {
            _ if self.is_usual() => loop {
                let all = self.words;
                if !self.way.by_words {
                    self.words = before_data(all, self.pc, self.table.data_marks());
                }
                by!(self.next_word(true));
                if core::mem::replace(&mut self.words, all).len() == all.len() {
                    break;
                }
                if let Some(with_data) = self.next_step() {
                    sum = step(sum, with_data);
                }
            },
            Way { by_words: true, .. } => by!(self.next_word(false)),
            Way { by_blocks: true, .. } if !self.decoding.renumbered => {
                while self.block.starts != 0 || self.start_block().is_some() {
                    by!(if self.block.starts != 0 { self.next_in_block(false) } else { None });
                }
                by!(self.last_word());
            }
            Way { by_blocks: true, .. } => by!(self.next_in_blocks()),
            _ => by!(self.next_step()),
        }
        sum
    }
}

impl FusedIterator for Instructions<'_> {}
