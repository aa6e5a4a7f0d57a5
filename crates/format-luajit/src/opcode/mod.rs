//! The opcode tables: one for each version and frame layout, all made from one list of rows.

mod operation;
mod rows;

use format_core::opcode::{ABSENT, Bits, OpInfo, OpcodeTable, WordFormat};

use crate::Version;

pub(crate) const A: Bits = Bits::new("A", 8, 8);
pub(crate) const C: Bits = Bits::new("C", 16, 8);
pub(crate) const B: Bits = Bits::new("B", 24, 8);
pub(crate) const D: Bits = Bits::new("D", 16, 16);
const SIGNED_D: Bits = D.twos_complement();
const J: Bits = D.biased("J", 0x8000);

const WORD: &WordFormat = &WordFormat { opcode_mask: 0xFF, a: A, b: B, c: C };
static UNKNOWN: OpInfo = WORD.unknown();

static V1_ROWS: [OpInfo; rows::COUNT] = as_version_1(rows::rows::<1>());
static ONE_SLOT_ROWS: [OpInfo; rows::COUNT] = rows::rows::<1>();
static TWO_SLOT_ROWS: [OpInfo; rows::COUNT] = rows::rows::<2>();

static V1: OpcodeTable = OpcodeTable::new(&V1_ROWS, 1, &UNKNOWN);
static ONE_SLOT: OpcodeTable = OpcodeTable::new(&ONE_SLOT_ROWS, 2, &UNKNOWN);
static TWO_SLOT: OpcodeTable = OpcodeTable::new(&TWO_SLOT_ROWS, 2, &UNKNOWN);

#[inline]
pub(crate) fn stock(version: Version, two_slot_frames: bool) -> &'static OpcodeTable {
    match version {
        Version::V1 => &V1,
        Version::V2 if two_slot_frames => &TWO_SLOT,
        Version::V2 => &ONE_SLOT,
    }
}

/// Version 1 has the same opcodes in the same order, without those that version 2 inserted.
const fn as_version_1(mut rows: [OpInfo; rows::COUNT]) -> [OpInfo; rows::COUNT] {
    let (mut index, mut number) = (0, 0);
    while index < rows.len() {
        if rows[index].versions.0 <= 1 {
            rows[index].number = number;
            number += 1;
        } else {
            rows[index].number = ABSENT;
        }
        index += 1;
    }
    rows
}
