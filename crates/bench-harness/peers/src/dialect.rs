//! Instruction fields, for the peers that hand out whole words.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    Lua51,
    /// Lua 5.2 and 5.3.
    Lua52,
    /// Lua 5.4 and 5.5.
    Lua54,
    LuaJit,
    Luau,
}

impl Dialect {
    pub fn of(bytes: &[u8]) -> Self {
        match bytes {
            [0x1B, b'L', b'J', ..] => Self::LuaJit,
            [0x1B, _, _, _, ..=0x51, ..] => Self::Lua51,
            [0x1B, _, _, _, 0x52 | 0x53, ..] => Self::Lua52,
            [0x1B, ..] => Self::Lua54,
            _ => Self::Luau,
        }
    }

    /// The opcode plus the A, B and C fields.
    #[inline]
    pub fn fields(self, word: u32) -> u64 {
        let field = |start: u32, width: u32| u64::from(word >> start & ((1 << width) - 1));
        match self {
            Self::Lua51 | Self::Lua52 => field(0, 6) + field(6, 8) + field(14, 9) + field(23, 9),
            Self::Lua54 => field(0, 7) + field(7, 8) + field(16, 8) + field(24, 8),
            Self::LuaJit | Self::Luau => field(0, 8) + field(8, 8) + field(16, 8) + field(24, 8),
        }
    }

    /// Whether an AUX or data word follows.
    #[inline]
    pub fn has_second_word(self, word: u32) -> bool {
        const SETLIST: u32 = 34;
        match self {
            Self::Lua51 => word & (0x3F | 0x1FF << 14) == SETLIST,
            Self::Luau => matches!(
                word as u8,
                7 | 8 | 12 | 15 | 16 | 20 | 27..=32 | 53 | 55 | 58 | 60 | 66 | 74 | 75 | 77..=80
            ),
            _ => false,
        }
    }

    /// The checksum counts every LuaJIT number as a float.
    #[inline]
    pub fn integer(self, value: i64) -> u64 {
        if self == Self::LuaJit { f64::from(value as i32).to_bits() } else { value as u64 }
    }
}
