//! An automaton that counts a table of short variables, four bytes at a step.
//!
//! Only a byte's class matters. Each state is the place of a byte in a table's row, and that byte
//! holds the next state, so a step is one shift. Its top two bits count the variables that end.

use format_core::grammar::byte_classes;

/// A first byte from 1 to this stands for a whole name.
pub(super) const LAST_HIDDEN: u8 = 6;

const IN_DOUBT: u8 = 0;
const ENDED: u8 = 8;
const NAME: u8 = 16;
/// Before each byte of a varint. Those of more than two bytes are left in doubt.
const DISTANCE: u8 = 24;
const DISTANCE_2: u8 = 32;
const LENGTH: u8 = 40;
const LENGTH_2: u8 = 48;
/// Before a variable.
const BETWEEN: u8 = 56;

const ONE_VARIABLE: u8 = 64;

// The classes that `byte_classes` gives. The one that is left out, 2, is any other below 0x80.
const HIDDEN: usize = 0;
const ZERO: usize = 1;
const HIGH: usize = 3;

const fn step(state: u8, class: usize) -> u8 {
    match (state, class) {
        (BETWEEN, ZERO) => ENDED,
        (BETWEEN, HIDDEN) | (NAME, ZERO) => DISTANCE,
        (BETWEEN | NAME, _) => NAME,
        (DISTANCE | LENGTH, HIGH) => state + 8,
        (ENDED, HIGH) => ENDED,
        (DISTANCE_2 | LENGTH_2, HIGH) | (ENDED, _) => IN_DOUBT,
        (DISTANCE | DISTANCE_2, _) => LENGTH,
        (LENGTH | LENGTH_2, _) => BETWEEN,
        _ => state,
    }
}

/// A row for the classes of each four bytes.
static STEPS: [u64; 256] = {
    let mut steps = [0; 256];
    let mut cell = 0;
    while cell < 256 * 8 {
        let (classes, start) = (cell / 8, 8 * (cell % 8) as u8);
        let (mut state, mut ended, mut place) = (start, 0, 0);
        while place < 4 {
            state = step(state, classes >> (2 * place) & 3);
            ended += if state == BETWEEN { ONE_VARIABLE } else { 0 };
            place += 1;
        }
        steps[classes] |= ((state + ended) as u64) << start;
        cell += 1;
    }
    steps
};

/// The number of variables, if their table starts at `start` and ends with `bytes`.
#[inline(always)]
pub(super) fn count(bytes: &[u8], start: usize) -> Option<u32> {
    let (mut state, mut count) = (u64::from(BETWEEN), 0);
    let mut take = |classes: u32| {
        for classes in classes.to_le_bytes() {
            state = STEPS[usize::from(classes)].wrapping_shr(state as u32);
            count += state & u64::from(3 * ONE_VARIABLE);
        }
    };
    let (blocks, tail) = bytes.get(start..)?.as_chunks();
    blocks.iter().for_each(|block| take(byte_classes(*block, LAST_HIDDEN)));
    // Bytes of the high class never end the table, so they can stand for those past it.
    let last = u64::from(byte_classes(*bytes.last_chunk()?, LAST_HIDDEN)) | u64::MAX << 32;
    take((last >> (32 - 2 * tail.len())) as u32);
    let is_whole = state as u8 % ONE_VARIABLE == ENDED && bytes.last() == Some(&0);
    is_whole.then_some((count / u64::from(ONE_VARIABLE)) as u32)
}
