//! An automaton that checks and counts the variable table, four bytes at a step.
//!
//! Only a byte's class matters. Each state is the place of a six-bit field in a table's row, and
//! that field holds the next state, so a step is one shift.

use super::debug::HIDDEN_NAMES;
use super::scan::{LOW_BITS, ONES};

const IN_DOUBT: u32 = 0;
const ENDED: u32 = 6;
const NAME: u32 = 12;
/// Before each byte of a varint. Those of more than three bytes are left in doubt.
const DISTANCE: u32 = 18;
const DISTANCE_2: u32 = 24;
const DISTANCE_3: u32 = 30;
const LENGTH: u32 = 36;
const LENGTH_2: u32 = 42;
const LENGTH_3: u32 = 48;
/// Before a variable.
const BETWEEN: u32 = 54;

// The classes of bytes. The one that is left out, 2, is any other below 0x80.
const ZERO: usize = 0;
const HIDDEN: usize = 1;
const HIGH: usize = 3;

const fn step(state: u32, class: usize) -> u32 {
    match (state, class) {
        (BETWEEN, ZERO) => ENDED,
        (BETWEEN, HIDDEN) | (NAME, ZERO) => DISTANCE,
        (BETWEEN | NAME, _) => NAME,
        (DISTANCE | DISTANCE_2 | LENGTH | LENGTH_2, HIGH) => state + 6,
        (DISTANCE_3 | LENGTH_3, HIGH) => IN_DOUBT,
        (DISTANCE | DISTANCE_2 | DISTANCE_3, _) => LENGTH,
        (LENGTH | LENGTH_2 | LENGTH_3, _) => BETWEEN,
        _ => state,
    }
}

/// For the classes of four bytes: the next states, and the numbers of variables that end on the way.
static STEPS: [[u64; 2]; 256] = {
    let mut steps = [[0; 2]; 256];
    let mut cell = 0;
    while cell < 256 * 10 {
        let (classes, start) = (cell / 10, 6 * (cell % 10) as u32);
        let (mut state, mut place) = (start, 0);
        while place < 4 {
            state = step(state, classes >> place & 1 | classes >> (place + 3) & 2);
            steps[classes][1] += ((state == BETWEEN) as u64) << start;
            place += 1;
        }
        steps[classes][0] |= (state as u64) << start;
        cell += 1;
    }
    steps
};

/// The classes of each half of `word`: four low bits, and above them four high bits.
#[inline(always)]
fn classes(word: u64) -> [u8; 2] {
    let at_least = |least: u64| ((word & LOW_BITS) + ONES * (0x80 - least)) | word;
    let is_letter = at_least(HIDDEN_NAMES.len() as u64 + 1);
    let bits = ((at_least(1) ^ is_letter ^ word) >> 7 & ONES) | (is_letter >> 3 & ONES << 4);
    [bits as u32, (bits >> 32) as u32].map(|half| (half.wrapping_mul(0x0102_0408) >> 24) as u8)
}

/// The number of variables, if their table ends inside the first `size` bytes of `input`.
#[inline(always)]
pub(super) fn count(input: &[u8], size: usize) -> Option<u32> {
    let (mut state, mut count) = (BETWEEN, 0);
    let mut take = |word: u64| {
        for classes in classes(word) {
            let [states, counts] = STEPS[usize::from(classes)];
            count += counts.wrapping_shr(state) as u32 & 63;
            state = states.wrapping_shr(state) as u32;
        }
    };
    let (words, tail) = input.get(..size)?.as_chunks();
    words.iter().for_each(|&word| take(u64::from_le_bytes(word)));
    let last = match input[size - tail.len()..].first_chunk() {
        Some(&word) => u64::from_le_bytes(word),
        None => tail.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    // Bytes of the high class never end the table, so they can stand for those past it.
    take(last | u64::MAX << (8 * tail.len()));
    (state & 63 == ENDED).then_some(count)
}
