//! All that the loop over a function's words must know, small enough to stay in registers.

use crate::opcode::WordFormat;

/// How often an instruction owns the word after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aux {
    Never,
    /// Some opcode does, depending on its operands.
    Rare,
    /// Some opcodes always do, and the words are little-endian and unpadded: Luau.
    Frequent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Decoding {
    /// The masks are as wide as a word, so that vectorised loops need not narrow their lanes.
    pub opcode_mask: u32,
    /// Where A, B and C start.
    pub shifts: [u8; 3],
    /// The mask of B and of C. A always has eight bits.
    pub mask: u32,
    pub aux: Aux,
    /// Some opcode is stored under another number than its stock one.
    pub renumbered: bool,
    pub big_endian: bool,
    /// Words are padded to eight bytes.
    pub padded: bool,
}

impl Decoding {
    pub(crate) const LUAU: Self =
        Self { aux: Aux::Frequent, ..Self::plain(0xFF, [8, 16, 24], 0xFF) };

    const fn plain(opcode_mask: u8, shifts: [u8; 3], mask: u32) -> Self {
        Self {
            opcode_mask: opcode_mask as u32,
            shifts,
            mask,
            aux: Aux::Never,
            renumbered: false,
            big_endian: false,
            padded: false,
        }
    }

    pub(crate) const fn of(format: &WordFormat) -> Self {
        assert!(format.a.mask == 0xFF && format.b.mask == format.c.mask);
        let shifts = [format.a.shift, format.b.shift, format.c.shift];
        Self::plain(format.opcode_mask, shifts, format.b.mask)
    }

    /// How many groups of four bytes a word takes.
    #[inline(always)]
    pub(crate) fn stride(self) -> usize {
        1 + usize::from(self.padded)
    }

    #[inline(always)]
    pub(crate) fn word(self, stored: [u8; 4]) -> u32 {
        if self.big_endian { u32::from_be_bytes(stored) } else { u32::from_le_bytes(stored) }
    }

    #[inline(always)]
    pub(crate) fn opcode(self, word: u32) -> u8 {
        (word & self.opcode_mask) as u8
    }

    /// A, B and C.
    #[inline(always)]
    pub(crate) fn fields(self, word: u32) -> [u32; 3] {
        let ([a, b, c], mask) = (self.shifts, self.mask & 0x1FF);
        let field = |shift: u8, mask| word.wrapping_shr(shift.into()) & mask;
        [field(a, 0xFF), field(b, mask), field(c, mask)]
    }
}
