//! What each loop writes, for the quick walk. Knowing it nearly always saves a second pass.

use core::hint::select_unpredictable;

use format_core::opcode::Action::{self, *};
use format_core::opcode::OpcodeTable;
use format_core::semantics::Operation;

use super::frame::ByteSet;
use super::loops::Loop;
use super::state::Walk;
use super::words::Word;
use crate::analysis::calls::facts::NONE;

const SETS_A: u32 = Action::set(&[Load, Get, Item, Integer, Compute, Import, Method]);
const SETS_NONE: u32 = Action::set(&[
    Set, SetGlobal, SetUpvalue, List, Test, Branch, Jump, Close, Return, Nothing, Call,
]);

impl Walk<'_, '_> {
    #[inline]
    pub(super) fn find_loops(&mut self, words: &[Word]) {
        self.paths.loops.start_function(self.survey.jumps_back(self.id));
        let mut fuel = 8 * words.len();
        for rank in 0..self.paths.loops.all.len() {
            let body = self.paths.loops.all[rank];
            if let Some(left) = fuel.checked_sub((body.last - body.head) as usize) {
                (self.paths.loops.all[rank], fuel) = (self.with_writes(body, words), left);
            }
        }
    }

    #[inline(never)]
    fn with_writes(&mut self, mut body: Loop, words: &[Word]) -> Loop {
        let (opcodes, words) = (self.code.table(), &words[..=body.last as usize]);
        let mut pc = body.head as usize;
        while let Some(word) = add_simple_writes(&mut body, &mut pc, words, opcodes, self.a_shift) {
            let row = opcodes.get(word as u8);
            let (action, a) = (row.effect.action_for(word), word.wrapping_shr(self.a_shift) & 0xFF);
            if action == ComputeAndSkip {
                body.written.insert(a);
                pc += 1;
            } else if action.is_among(SETS_A) {
                body.written.insert(a);
            } else {
                let Some(instruction) = self.code.at(pc as u32) else { break };
                match instruction.operation() {
                    // The words after it would pass for copies.
                    Operation::Closure { to, prototype } if row.captures_follow => {
                        body.written.insert(to);
                        let count = self.lists.prototypes.captures(self.function, prototype);
                        pc += count.unwrap_or(0) as usize;
                    }
                    ref operation => body.add(operation),
                }
            }
            pc += usize::from(row.effect.words);
        }
        body
    }
}

/// Moves `pc` on to a word that needs more than its action, and gives that word. One arm serves
/// nearly all, since a branch on the action would be mispredicted.
#[inline]
fn add_simple_writes(
    body: &mut Loop,
    pc: &mut usize,
    words: &[Word],
    opcodes: &OpcodeTable,
    a_shift: u32,
) -> Option<u32> {
    let (mut written, mut scratch) = (0_u64, body.scratch);
    let other = loop {
        let Some(word) = words.get(*pc).map(|&it| u32::from_le_bytes(it)) else { break None };
        let (effect, a) = (&opcodes.get(word as u8).effect, word.wrapping_shr(a_shift) & 0xFF);
        let action = effect.action_for(word);
        if !action.is_among(select_unpredictable(a < 64, SETS_A | SETS_NONE, SETS_NONE)) {
            break Some(word);
        }
        written |= u64::from(action.is_among(SETS_A)) << (a % 64);
        scratch = scratch.min(select_unpredictable(action == Call, a, NONE));
        *pc += opcodes.words(word as u8);
    };
    (body.written, body.scratch) = (body.written.union(ByteSet::low(written)), scratch);
    other
}
