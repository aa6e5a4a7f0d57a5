//! Instruction fields, and the opcode numbering of each version.

mod catalog;
mod operations;

use format_core::opcode::{Bits, OpInfo, OpcodeTable, WordFormat};

use crate::Version;

// The fields, as the `LUAU_INSN_*` macros of Bytecode.h name them.
const A: Bits = Bits::new("A", 8, 8);
const B: Bits = Bits::new("B", 16, 8);
const C: Bits = Bits::new("C", 24, 8);
const D: Bits = Bits::new("D", 16, 16).twos_complement();
const E: Bits = Bits::new("E", 8, 24).twos_complement();
const AUX: Bits = Bits::new("AUX", 32, 32);
const AUX_A: Bits = Bits::new("AUX_A", 32, 8);
const AUX_B: Bits = Bits::new("AUX_B", 40, 8);
const AUX_KV: Bits = Bits::new("AUX_KV", 32, 24);
const AUX_KB: Bits = Bits::new("AUX_KB", 32, 1);
const AUX_NOT: Bits = Bits::new("AUX_NOT", 63, 1);
const AUX_KV16: Bits = Bits::new("AUX_KV16", 32, 16);
const AUX_SLOT: Bits = Bits::new("AUX_SLOT", 48, 16);
/// `LUAU_INSN_AUX_STATIC`, and above it `LUAU_INSN_AUX_NAMECALL`.
const AUX_ACCESS: Bits = Bits::new("AUX_ACCESS", 40, 2);
const AUX_NAMECALL: Bits = Bits::new("AUX_NAMECALL", 41, 1);
const AUX_IPAIRS: Bits = Bits::new("AUX_IPAIRS", 63, 1);

const WORD: &WordFormat = &WordFormat { opcode_mask: 0xFF, a: A, b: B, c: C };
static UNKNOWN: OpInfo = WORD.unknown();

const ROBLOX_MULTIPLIER: u8 = 227;

/// The known numberings of one set of opcodes.
#[derive(Debug)]
pub(crate) struct Tables {
    pub(crate) stock: OpcodeTable,
    pub(crate) roblox: OpcodeTable,
}

impl Tables {
    const fn new(stock: OpcodeTable) -> Self {
        Self { roblox: stock.multiplied(ROBLOX_MULTIPLIER), stock }
    }
}

const fn stock(version: u8) -> OpcodeTable {
    OpcodeTable::new(catalog::OPCODES, version, &UNKNOWN)
}

/// Version 100 of releases 732 to 734, before FASTPCALL took the number of NEWCLASS.
pub(crate) static EARLY_CLASSES: Tables = {
    let mut table = stock(13);
    table.set(catalog::EARLY_NEWCLASS.number, &catalog::EARLY_NEWCLASS);
    Tables::new(table)
};

#[inline]
pub(crate) fn tables(version: Version) -> &'static Tables {
    macro_rules! of {
        ($version:literal) => {{
            static TABLES: Tables = Tables::new(stock($version));
            &TABLES
        }};
    }
    match version.number() {
        1 => of!(1),
        2 => of!(2),
        3 => of!(3),
        4 => of!(4),
        5 => of!(5),
        6..=8 => of!(6),
        9 => of!(9),
        10 => of!(10),
        11..=13 => of!(11),
        14 => of!(14),
        _ => of!(100),
    }
}
