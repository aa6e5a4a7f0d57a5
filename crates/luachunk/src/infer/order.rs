//! Many builds keep runs of the stock order: they swap a few opcodes, insert some, or multiply all.

use alloc::vec::Vec;

use super::costs::Costs;
use super::vocabulary::{Naming, Vocabulary};
use crate::sort::sort_by;

/// What a name gains for each neighbour whose run it carries on.
const IN_ORDER: f32 = 8.0;
const FEW_INSTRUCTIONS: usize = 5000;

/// Makes the names cheaper that carry on a run of `naming`, if much of it lies in runs. Says
/// whether it does.
pub(super) fn favour_runs(vocabulary: &Vocabulary, naming: &Naming, costs: &mut Costs) -> bool {
    let mask = vocabulary.word_format().opcode_mask;
    let shift = |stride: u8, number: usize, op: usize| {
        (number as u8).wrapping_sub(vocabulary.rows[op].number.wrapping_mul(stride)) & mask
    };
    let mut lines: Vec<_> = (0..256).filter_map(|number| Some((naming[number]?, number))).collect();
    sort_by(&mut lines, Ord::cmp);
    let count = lines.len();
    // A line anchors a run if it has the shift of enough others, more than chance gives.
    let anchors = |stride: u8| {
        let mut sharing = [0_usize; 256];
        lines.iter().for_each(|&(op, number)| sharing[usize::from(shift(stride, number, op))] += 1);
        let enough = (if stride == 1 { 4 } else { 6 }).max(count / 8);
        let shifts = lines.iter().map(|&(op, number)| (op, shift(stride, number, op)));
        shifts.filter(|it| sharing[usize::from(it.1)] >= enough).collect::<Vec<_>>()
    };
    let strides = (1..=mask).rev().step_by(2);
    let (stride, anchors) = strides
        .map(|stride| (stride, anchors(stride)))
        .max_by_key(|it| it.1.len())
        .unwrap_or_default();
    if anchors.len() * 3 < count || anchors.is_empty() {
        return false;
    }
    // The statistics of a few files are no match for an order that holds nearly everywhere.
    let is_overwhelming = anchors.len() * 4 >= count * 3 && costs.instructions < FEW_INSTRUCTIONS;
    let gain = if is_overwhelming { 2.5 * IN_ORDER } else { IN_ORDER };
    if stride == 1 && anchors.iter().all(|anchor| anchor.1 == 0) {
        // An opcode that has left its number has likely traded places with the one that took it.
        let stock = vocabulary.stock();
        for &(op, number) in &lines {
            let home = usize::from(vocabulary.rows[op].number);
            let row = costs.numbers.iter().position(|&it| it == home && home != number);
            row.zip(stock[number])
                .into_iter()
                .for_each(|(row, other)| costs.own[row][other] -= 1.5 * gain);
        }
    }
    for op in vocabulary.all {
        let below = anchors.iter().rfind(|anchor| anchor.0 < op);
        let above = anchors.iter().find(|anchor| anchor.0 > op);
        for &(_, usual) in [below.or(above), above.or(below)].into_iter().flatten() {
            let row = costs.numbers.iter().position(|&number| shift(stride, number, op) == usual);
            row.into_iter().for_each(|row| costs.own[row][op] -= gain);
        }
    }
    true
}

/// Makes the stock names cheaper, if nearly all of them fit.
pub(super) fn favour_stock(vocabulary: &Vocabulary, costs: &mut Costs) {
    let stock = vocabulary.stock();
    let fitting = |(row, &number): (usize, &usize)| {
        stock[number].filter(|&op| costs.fitting[row].has(op)).map(|op| (row, op))
    };
    let lines: Vec<_> = costs.numbers.iter().enumerate().filter_map(fitting).collect();
    if lines.len() * 4 >= costs.numbers.len() * 3 {
        lines.into_iter().for_each(|(row, op)| costs.own[row][op] -= IN_ORDER);
    }
}
