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
    pub opcode_mask: u8,
    /// Where A, B and C start.
    pub shifts: [u8; 3],
    /// The mask of B and of C. A always has eight bits.
    pub mask: u16,
    pub aux: Aux,
    /// Some opcode is stored under another number than its stock one.
    pub renumbered: bool,
    pub big_endian: bool,
    /// Words are padded to eight bytes.
    pub padded: bool,
}

impl Decoding {
    // The usual cases, which get loops of their own. They are only ever compared with what a table
    // derives from its rows, so a mistake here could cost speed but not change a result.
    pub(crate) const LUA_51: Self = Self { aux: Aux::Rare, ..Self::LUA_52 };
    pub(crate) const LUA_52: Self = Self::plain(0x3F, [6, 23, 14], 0x1FF);
    pub(crate) const LUA_54: Self = Self::plain(0x7F, [7, 16, 24], 0xFF);
    pub(crate) const LUAJIT: Self = Self::plain(0xFF, [8, 24, 16], 0xFF);
    pub(crate) const LUAU: Self =
        Self { aux: Aux::Frequent, ..Self::plain(0xFF, [8, 16, 24], 0xFF) };

    const fn plain(opcode_mask: u8, shifts: [u8; 3], mask: u16) -> Self {
        Self {
            opcode_mask,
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
        Self::plain(format.opcode_mask, shifts, format.b.mask as u16)
    }

    /// A, B and C.
    #[inline(always)]
    pub(crate) fn fields(self, word: u32) -> [u32; 3] {
        let ([a, b, c], mask) = (self.shifts, u32::from(self.mask));
        let field = |shift: u8, mask| word.wrapping_shr(shift.into()) & mask;
        [field(a, 0xFF), field(b, mask), field(c, mask)]
    }
}
