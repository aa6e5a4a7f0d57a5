//! Lines up the words of two compilations of one function, by their operands.

use alloc::vec;
use alloc::vec::Vec;

use format_core::opcode::WordFormat;

use super::routine::Routine;

/// Longer functions are compared only as far as they start and end alike.
const MOST_CELLS: usize = 1 << 20;
/// The equal words on each side of one that make it part of a run.
const MARGIN: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fit {
    /// The functions differ in nothing but opcodes.
    Whole,
    /// The same holds well before and after this word.
    Run,
    Loose,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Pair {
    pub(super) own: u32,
    pub(super) twin: u32,
    pub(super) fit: Fit,
}

/// Nothing, if the functions are too unlike.
pub(super) fn words(own: &Routine, twin: &Routine, format: &WordFormat) -> Vec<Pair> {
    let operands = |routine: &Routine| -> Vec<u32> {
        (0..routine.len()).map(|pc| routine.word(pc) & !u32::from(format.opcode_mask)).collect()
    };
    let (left, right) = (operands(own), operands(twin));
    if left == right {
        return (0..own.len()).map(|pc| Pair { own: pc, twin: pc, fit: Fit::Whole }).collect();
    }
    let likeness = |a: u32, b: u32| {
        let fields = [format.a, format.b, format.c];
        match fields.iter().filter(|field| field.raw((a ^ b).into()) != 0).count() {
            0 => 3,
            1 => 2,
            _ => 0,
        }
    };
    let head = left.iter().zip(&right).take_while(|(a, b)| a == b).count();
    let tail = left[head..]
        .iter()
        .rev()
        .zip(right[head..].iter().rev())
        .take_while(|(a, b)| a == b)
        .count();
    let middle =
        best_path(&left[head..left.len() - tail], &right[head..right.len() - tail], &likeness);
    let places: Vec<_> = ((0..head).map(|at| (at, at)))
        .chain(middle.into_iter().map(|(a, b)| (head + a, head + b)))
        .chain((1..=tail).rev().map(|back| (left.len() - back, right.len() - back)))
        .collect();
    if places.len() * 3 < left.len().max(right.len()) * 2 {
        return Vec::new();
    }
    let pair = |(a, b): (usize, usize)| {
        let around = |words: &'_ [u32], at: usize| {
            words.get(at.checked_sub(MARGIN)?..=at + MARGIN).map(<[u32]>::to_vec)
        };
        let is_run = around(&left, a).is_some_and(|words| Some(words) == around(&right, b));
        Pair { own: a as u32, twin: b as u32, fit: if is_run { Fit::Run } else { Fit::Loose } }
    };
    places.into_iter().map(pair).collect()
}

/// The pairs of places, in order, whose likeness adds up to most.
fn best_path(
    left: &[u32],
    right: &[u32],
    likeness: &dyn Fn(u32, u32) -> u32,
) -> Vec<(usize, usize)> {
    let width = right.len() + 1;
    if (left.len() + 1).saturating_mul(width) > MOST_CELLS {
        return Vec::new();
    }
    let mut best = vec![0; (left.len() + 1) * width];
    for a in (0..left.len()).rev() {
        for b in (0..right.len()).rev() {
            let at = a * width + b;
            best[at] = (best[at + width + 1] + likeness(left[a], right[b]))
                .max(best[at + 1])
                .max(best[at + width]);
        }
    }
    let (mut a, mut b, mut path) = (0, 0, Vec::new());
    while a < left.len() && b < right.len() {
        let (at, gain) = (a * width + b, likeness(left[a], right[b]));
        if gain > 0 && best[at] == best[at + width + 1] + gain {
            path.push((a, b));
            (a, b) = (a + 1, b + 1);
        } else if best[at] == best[at + 1] {
            b += 1;
        } else {
            a += 1;
        }
    }
    path
}
