//! The instructions that need nothing but the frame, which are most.

use core::cell::Cell;
use core::hint::select_unpredictable;

use format_core::opcode::{Action, Follower, OpInfo, OpcodeTable, Slot};

use super::frame::{BLOCK, SHARED};
use super::sites::call_simply;
use super::state::Walk;
use super::words::{Word, pair_at};
use crate::Format;
use crate::analysis::calls::facts::{NO_METHOD, Node, Site, Value};

const REGISTERS: u64 = Slot::REGISTERS as u64;
const CONSTANTS: u64 = Slot::CONSTANTS as u64;

impl Walk<'_, '_> {
    /// Moves `pc` on over all that needs nothing but the frame, up to the next stop. Gives the row and
    /// the bits of the instruction that needs more, which is left undone.
    #[inline]
    pub(super) fn run_straight(
        &mut self,
        pc: &mut usize,
        words: &[Word],
        opcodes: &OpcodeTable,
    ) -> Option<(&'static OpInfo, u64)> {
        let stop = words.len().checked_sub(1)?.min(self.paths.next_stop as usize);
        let (plain_from, a_shift) = (self.frame.plain_from(), self.a_shift);
        let (slots, registers) = self.frame.cells();
        let all_registers = &slots[REGISTERS as usize..CONSTANTS as usize];
        let block_at = |a: usize| all_registers.get(a..)?.first_chunk::<BLOCK>();
        let a_of = |word: u32| (word.wrapping_shr(a_shift) & 0xFF) as usize;
        // One that is shared or outside the frame is for the general step.
        let free = |a: usize| registers.get(a).filter(|it| it.get() & SHARED == 0);
        let read = |index: u64| {
            let slot = usize::try_from(index).ok().and_then(|index| slots.get(index));
            Value(slot.map_or(0, Cell::get) & !SHARED)
        };
        let fetch = |pc: usize| {
            let bits = pair_at(words, pc).unwrap_or(0);
            let row = opcodes.get(bits as u8);
            (bits, row, row.effect.action_for(bits as u32))
        };
        let mut fetched = fetch(*pc);
        while *pc < stop {
            let (bits, row, action) = fetched;
            let (word, effect, undone) = (bits as u32, &row.effect, Some((row, bits)));
            let (index, facts) = (|n: usize| effect.slots[n].index(bits), &mut self.facts);
            // If the jump on the action is mispredicted, the next is known by the time it is needed.
            let mut next = *pc + opcodes.words(word as u8);
            fetched = fetch(next);
            match action {
                Action::Load => {
                    let Some(to) = free(a_of(word)) else { return undone };
                    to.set(read(index(0)).0);
                }
                Action::Integer => {
                    let Some(to) = free(a_of(word)) else { return undone };
                    let number = effect.numbers[0].value(word) as i32;
                    to.set(Value::small(number, self.dialect.format == Format::Luau).0);
                }
                Action::Get => {
                    let (a, table, key) = (a_of(word), read(index(0)), read(index(1)));
                    let Some(to) = free(a) else { return undone };
                    if table.is_globals() && facts.is_g(key) {
                        return undone;
                    }
                    let mut method = NO_METHOD;
                    if let Some(distance) = self.object_distance {
                        // A key may be loaded between the copy of the object and the lookup.
                        let earlier =
                            || pair_at(words, pc.wrapping_sub(2)).map(|it| a_of(it as u32));
                        if index(1) < CONSTANTS && earlier() == Some(a + distance as usize) {
                            return undone;
                        }
                        let copy = pair_at(words, pc.wrapping_sub(1)).unwrap_or(bits);
                        let own = &opcodes.get(copy as u8).effect;
                        let is_method = (own.action_for(copy as u32) == Action::Load)
                            & (a_of(copy as u32) == a + distance as usize)
                            & (own.slots[0].index(copy) == index(0))
                            & (index(0) >= REGISTERS);
                        method = select_unpredictable(is_method, a as u16, NO_METHOD);
                    }
                    to.set(facts.push(Node::Field { table, key, place: *pc as u32, method }).0);
                }
                Action::Method => {
                    let (a, table, key) = (a_of(word), read(index(0)), read(index(1)));
                    let (Some(to), Some(object)) = (free(a), free(a + 1)) else { return undone };
                    let follower = || Some(opcodes.get(words.get(*pc + 2)?[0]).serves);
                    if table.is_globals()
                        || row.follower != Follower::Any && follower() != Some(row.follower)
                    {
                        return undone;
                    }
                    object.set(table.0);
                    let (place, method) = (*pc as u32, a as u16);
                    to.set(facts.push(Node::Field { table, key, place, method }).0);
                }
                Action::Import => {
                    let constant = self.constants.start + (index(0) - CONSTANTS) as usize;
                    let to = free(a_of(word)).filter(|_| constant < self.constants.end);
                    match to {
                        Some(to) if facts.is_import(constant, (bits >> 32) as u32) => {
                            to.set(read(index(0)).0)
                        }
                        _ => return undone,
                    }
                }
                Action::Set if !facts.is_detailed && !read(index(0)).is_globals() => {}
                Action::SetGlobal if !facts.is_detailed && !facts.is_g(read(index(1))) => {
                    facts.written.push(read(index(1)));
                }
                Action::Compute if !facts.is_detailed => {
                    let Some(to) = free(a_of(word)) else { return undone };
                    to.set(Value::UNKNOWN.0);
                }
                Action::ComputeAndSkip
                    if !facts.is_detailed
                        && opcodes.get((bits >> 32) as u8).serves == row.follower =>
                {
                    let Some(to) = free(a_of(word)) else { return undone };
                    to.set(Value::UNKNOWN.0);
                    next += 1;
                    fetched = fetch(next);
                }
                Action::Call if self.lists.fast_calls.is_empty() => {
                    let (a, count) = (a_of(word), effect.numbers[0].value(word).wrapping_sub(1));
                    let results = effect.numbers[1].value(word);
                    let site = Site::new(self.id, *pc as u32, self.is_dead);
                    let Some(top) =
                        block_at(a).filter(|_| (plain_from..registers.len()).contains(&a))
                    else {
                        return undone;
                    };
                    if call_simply(facts, site, top, [a as u32, effect.gap.into(), count, results])
                        .is_none()
                    {
                        return undone;
                    }
                    // Clearing a block too many costs less than a branch on whether it is needed.
                    let mut above = a + BLOCK;
                    while let Some(block) = block_at(above) {
                        block.iter().for_each(|register| register.set(0));
                        above += BLOCK;
                        if above >= registers.len() {
                            break;
                        }
                    }
                }
                _ => return undone,
            }
            *pc = next;
        }
        None
    }
}
