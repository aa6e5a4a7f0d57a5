//! From the low byte of an instruction to its opcode's row.

use core::fmt;

use super::{Form, OpInfo};
use crate::code::{Aux, Decoding};
use crate::grammar::hint::unlikely;
use crate::{Opcode, OpcodeMap};

/// One numbering of a dialect's opcodes. It has a row for every value of an instruction's low
/// byte, so a lookup needs neither mask nor bounds check.
#[derive(Clone)]
pub struct OpcodeTable {
    rows: [&'static OpInfo; 256],
    /// Whether the opcode always has an AUX word: the row's answer, one load sooner.
    has_aux: [bool; 256],
    /// Likewise, for the verifier to jump on.
    forms: [Form; 256],
    /// The opcode's stock number, or its stored one if it is unknown.
    numbers: [u8; 256],
    unknown: &'static OpInfo,
    decoding: Decoding,
    /// A mask and a pattern that match every word that a data word follows, and few others.
    data_marks: Option<[u32; 2]>,
}

impl OpcodeTable {
    /// A numbering in which no opcode has a name.
    #[inline]
    pub const fn blank(unknown: &'static OpInfo) -> Self {
        let (mut numbers, mut low_byte) = ([0; 256], 0);
        while low_byte < numbers.len() {
            numbers[low_byte] = low_byte as u8 & unknown.format.opcode_mask;
            low_byte += 1;
        }
        Self {
            numbers,
            rows: [unknown; 256],
            has_aux: [false; 256],
            forms: [Form::General; 256],
            unknown,
            decoding: Decoding::of(unknown.format),
            data_marks: None,
        }
    }

    /// The stock numbering of those of `opcodes` that `version` has.
    #[inline]
    pub const fn new(opcodes: &'static [OpInfo], version: u8, unknown: &'static OpInfo) -> Self {
        let mut table = Self::blank(unknown);
        let mut index = 0;
        while index < opcodes.len() {
            let info = &opcodes[index];
            if info.is_known() && info.versions.0 <= version && version <= info.versions.1 {
                assert!(!table.get(info.number).is_known(), "two opcodes share a number");
                table.set(info.number, info);
            }
            index += 1;
        }
        table
    }

    #[inline(always)]
    pub const fn get(&self, low_byte: u8) -> &'static OpInfo {
        self.rows[low_byte as usize]
    }

    #[inline(always)]
    pub(crate) const fn has_aux(&self, low_byte: u8) -> bool {
        self.has_aux[low_byte as usize]
    }

    #[inline(always)]
    pub const fn form(&self, low_byte: u8) -> Form {
        self.forms[low_byte as usize]
    }

    /// The words that such an instruction always takes. Its row says so too, but a loop that asked
    /// that would wait for three loads in each step. Here only Luau waits, and for two.
    #[inline(always)]
    pub fn words(&self, low_byte: u8) -> usize {
        if self.decoding.aux != Aux::Frequent {
            return 1;
        }
        unlikely();
        1 + usize::from(self.has_aux(low_byte))
    }

    #[inline(always)]
    pub(crate) const fn decoding(&self) -> Decoding {
        self.decoding
    }

    #[inline]
    pub(crate) fn data_marks(&self) -> [u32; 2] {
        self.data_marks.unwrap_or([0, 1])
    }

    const fn mark_data(&mut self, number: u32, info: &OpInfo) {
        let (mut mask, mut bit) = (self.opcode_mask() as u32, 1_u32);
        // The operand that decides is 0 when the word follows.
        while bit != 0 && info.reads_next_word(0) {
            mask |= if info.reads_next_word(bit) { 0 } else { bit };
            bit <<= 1;
        }
        if let Some([earlier, pattern]) = self.data_marks {
            mask &= earlier & !(pattern ^ number);
        }
        self.data_marks = Some([mask, number & mask]);
    }

    #[inline(always)]
    pub(crate) fn stock_number(&self, low_byte: u8) -> u8 {
        self.numbers[usize::from(low_byte)]
    }

    pub const fn opcode_mask(&self) -> u8 {
        self.unknown.format.opcode_mask
    }

    pub const fn set(&mut self, number: u8, info: &'static OpInfo) {
        let step = self.opcode_mask() as usize + 1;
        let mut low_byte = number as usize % step;
        self.decoding.renumbered |= info.is_known() && info.number as usize != low_byte;
        if info.owns_next_word {
            self.decoding.aux = if info.always_has_aux() { Aux::Frequent } else { Aux::Rare };
            self.mark_data(low_byte as u32, info);
        }
        while low_byte < self.rows.len() {
            self.rows[low_byte] = info;
            self.numbers[low_byte] =
                if info.is_known() { info.number } else { number & self.opcode_mask() };
            self.has_aux[low_byte] = info.always_has_aux();
            self.forms[low_byte] = info.check.form;
            low_byte += step;
        }
    }

    #[inline]
    pub const fn blanked(&self) -> Self {
        Self::blank(self.unknown)
    }

    /// This numbering with every number multiplied by an odd `multiplier`.
    pub const fn multiplied(&self, multiplier: u8) -> Self {
        let mut table = self.blanked();
        let mut number = 0;
        while number <= self.opcode_mask() as usize {
            table.set((number as u8).wrapping_mul(multiplier), self.rows[number]);
            number += 1;
        }
        table
    }

    /// The opcodes named in `order`, numbered from 0.
    #[inline]
    pub const fn reordered(&self, order: &[&str]) -> Self {
        let mut table = self.blanked();
        let mut number = 0;
        while number < order.len() {
            let stored = self.number_of(order[number]).expect("a reordering names stock opcodes");
            table.set(number as u8, self.get(stored));
            number += 1;
        }
        table
    }

    /// The stored number of the opcode `name`, in any letter case.
    pub const fn number_of(&self, name: &str) -> Option<u8> {
        let mut number = 0;
        while number <= self.opcode_mask() as usize {
            let info = self.rows[number];
            if info.is_known() && same_name(info.name, name) {
                return Some(number as u8);
            }
            number += 1;
        }
        None
    }

    pub fn opcode(&self, name: &str) -> Option<Opcode> {
        self.number_of(name).map(|stored| Opcode::new(self.get(stored), stored))
    }

    /// Every opcode that has a name, by stored number.
    pub fn opcodes(&self) -> impl Iterator<Item = Opcode> {
        let opcodes = (0..=self.opcode_mask()).map(|stored| Opcode::new(self.get(stored), stored));
        opcodes.filter(|opcode| opcode.name().is_some())
    }

    /// This stock numbering as `map` changes it, or the entry that does not fit the dialect.
    pub(crate) fn mapped<'m>(&self, map: &'m OpcodeMap) -> Result<Self, (u8, &'m str)> {
        let mut named = self.blanked();
        let mut rest = if map.rest_multiplier == 0 { self.blanked() } else { self.clone() };
        for (number, name) in &map.entries {
            let stock = self.number_of(name).filter(|_| *number <= self.opcode_mask());
            let stock = stock.ok_or((*number, name.as_str()))?;
            named.set(*number, self.get(stock));
            rest.set(stock, self.unknown);
        }
        let mut table = rest.multiplied(map.rest_multiplier.max(1));
        for opcode in named.opcodes() {
            table.set(opcode.stored_number(), opcode.info());
        }
        Ok(table)
    }
}

impl fmt::Debug for OpcodeTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OpcodeTable").finish_non_exhaustive()
    }
}

/// `eq_ignore_ascii_case`, which is not `const` in the oldest Rust that we support.
const fn same_name(left: &str, right: &str) -> bool {
    let (mut left, mut right) = (left.as_bytes(), right.as_bytes());
    if left.len() != right.len() {
        return false;
    }
    while let ([a, left_rest @ ..], [b, right_rest @ ..]) = (left, right) {
        if !a.eq_ignore_ascii_case(b) {
            return false;
        }
        (left, right) = (left_rest, right_rest);
    }
    true
}
