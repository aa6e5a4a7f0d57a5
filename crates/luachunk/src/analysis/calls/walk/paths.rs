//! What happens where paths part and meet.
//!
//! The walk goes through the code in order. A jump forward leaves a copy of the frame at its
//! target, where the copies are merged. Jumps back are the job of [`Loops`].

use alloc::vec::Vec;

use super::frame::{BLOCK, Block, Frame, SHARED};
use super::loops::Loops;
use crate::analysis::calls::facts::{Facts, Join, NONE, Value};

/// The most copies of the frame that wait for jumps forward.
const MOST_WAITING: usize = 512;
/// While fewer wait, a test gets a copy of its own, which is what tells `a or b` from other choices.
const MOST_KEPT_APART: usize = 64;

/// A register whose truth decided a jump.
#[derive(Clone, Copy, Debug)]
pub(super) struct Test {
    pub register: u32,
    /// `Or` if the jump is taken when it is true, and `And` if not.
    pub how: Join,
}

impl Test {
    pub(super) const NONE: Self = Self { register: NONE, how: Join::Either };
}

/// A jump forward, and where its copy of the frame starts.
#[derive(Clone, Copy, Debug)]
struct Waiting {
    target: u32,
    copy: u32,
    test: Test,
    /// Every path to a later place before this one has passed the test by.
    until: u32,
}

impl Waiting {
    /// Its test, if all that it is merged with at `place` has failed that.
    fn test_at(&self, place: u32) -> Test {
        if place <= self.until { self.test } else { Test::NONE }
    }
}

#[derive(Debug, Default)]
pub(super) struct Paths {
    /// Control runs on into the next instruction.
    pub is_reached: bool,
    /// [`arrive`](Self::arrive) has nothing to do before this place.
    pub next_stop: u32,
    /// The nearest target last, and among equals the latest jump.
    waiting: Vec<Waiting>,
    /// Only the first `used` belong to this pass.
    copies: Vec<Block>,
    used: usize,
    free: Vec<u32>,
    pub loops: Loops,
}

impl Paths {
    pub(super) fn start_pass(&mut self) {
        self.waiting.clear();
        self.used = 0;
        self.free.clear();
        self.loops.start_pass();
        (self.is_reached, self.next_stop) = (true, self.loops.next_head());
    }

    /// Control does not pass on to the next instruction.
    #[inline]
    pub(super) fn stop(&mut self) {
        (self.is_reached, self.next_stop) = (false, 0);
    }

    /// The nearest place that an earlier one jumps to.
    #[inline]
    pub(super) fn next_target(&self) -> u32 {
        self.waiting.last().map_or(NONE, |it| it.target)
    }

    /// The nearest place that a path can come to from elsewhere.
    #[inline]
    pub(super) fn next_landing(&self) -> u32 {
        self.next_target().min(self.loops.next_head())
    }

    /// Control may go from `place` to `target`.
    #[inline]
    pub(super) fn jump(
        &mut self,
        [place, target]: [u32; 2],
        test: Test,
        frame: &Frame,
        facts: &mut Facts,
    ) {
        // Most jumps go forward, and less far than any before them.
        if place < target
            && target < self.next_target()
            && self.waiting.len() < MOST_WAITING
            && !self.loops.assumes_nothing
        {
            let copy = self.keep(frame.blocks());
            self.waiting.push(Waiting { target, copy, test, until: self.next_stop });
            self.next_stop = self.next_stop.min(target);
        } else {
            self.jump_far([place, target], test, frame, facts);
        }
    }

    #[inline(never)]
    fn jump_far(
        &mut self,
        [place, target]: [u32; 2],
        test: Test,
        frame: &Frame,
        facts: &mut Facts,
    ) {
        if self.loops.assumes_nothing {
            return;
        }
        if target <= place {
            return self.loops.jump_back(place, target, frame, facts);
        }
        let mut rank = self.waiting.len();
        while rank > 0 && self.waiting[rank - 1].target < target {
            rank -= 1;
        }
        let is_new = rank == 0 || self.waiting[rank - 1].target != target;
        if !is_new && (test.register == NONE || self.waiting.len() >= MOST_KEPT_APART) {
            return self.merge(rank - 1, place, frame.blocks(), facts);
        }
        if self.waiting.len() == MOST_WAITING + MOST_KEPT_APART * usize::from(facts.is_detailed) {
            return self.loops.give_up();
        }
        let copy = self.keep(frame.blocks());
        let waiting = Waiting { target, copy, test, until: self.next_stop };
        self.waiting.insert(rank, waiting);
        self.next_stop = self.next_stop.min(target);
    }

    /// Merges a jump into the one at `rank`, and that into all before it with the same target.
    fn merge(&mut self, mut rank: usize, place: u32, blocks: &[Block], facts: &mut Facts) {
        let range = |it: &Waiting| it.copy as usize..it.copy as usize + blocks.len();
        let earlier = &mut self.waiting[rank];
        let test = earlier.test_at(place + 1);
        meet(&mut self.copies[range(earlier)], blocks, (true, test), place, facts);
        earlier.test = Test::NONE;
        while rank > 0 && self.waiting[rank - 1].target == self.waiting[rank].target {
            let later = self.waiting.remove(rank);
            rank -= 1;
            let earlier = &mut self.waiting[rank];
            if let Ok([kept, other]) = self.copies.get_disjoint_mut([range(earlier), range(&later)])
            {
                meet(kept, other, (true, earlier.test_at(place + 1)), place, facts);
            }
            earlier.test = Test::NONE;
            self.free.push(later.copy);
        }
    }

    /// Sets `frame` to what holds at `place` on every path.
    pub(super) fn arrive(&mut self, place: u32, frame: &mut Frame, facts: &mut Facts) {
        let blocks = frame.blocks_mut();
        while let Some(waiting) = self.waiting.pop_if(|it| it.target <= place) {
            let brought = &self.copies[waiting.copy as usize..][..blocks.len()];
            match self.is_reached {
                true => meet(blocks, brought, (false, waiting.test_at(place)), place, facts),
                false => copy(blocks, brought),
            }
            self.is_reached = true;
            self.free.push(waiting.copy);
        }
        if self.loops.next_head() <= place {
            self.enter_loop(place, frame, facts);
        } else if !self.is_reached {
            frame.forget();
        }
        (self.is_reached, self.next_stop) = (true, self.next_landing());
    }

    #[inline(never)]
    fn enter_loop(&mut self, place: u32, frame: &mut Frame, facts: &mut Facts) {
        self.loops.shared_in_next().for_each_below(frame.registers() as usize, |register| {
            frame.share(register as u32, || self.is_shared(register as u32, place));
        });
        self.loops.enter(place, frame, facts);
    }

    /// Whether `register` may be shared on a path that the walk at `place` has yet to join.
    pub(super) fn is_shared(&self, register: u32, place: u32) -> bool {
        const MOST_LOOKED_AT: usize = 32;
        let slots = self.copies.as_flattened();
        let is_shared =
            |it: &Waiting| slots[it.copy as usize * BLOCK + register as usize] & SHARED != 0;
        self.waiting.len() + self.loops.depth() > MOST_LOOKED_AT
            || self.waiting.iter().any(is_shared)
            || self.loops.is_shared(register, place)
    }

    #[inline(always)]
    fn keep(&mut self, blocks: &[Block]) -> u32 {
        let start = self.free.pop().unwrap_or_else(|| self.add_room(blocks.len()));
        copy(&mut self.copies[start as usize..][..blocks.len()], blocks);
        start
    }

    #[cold]
    #[inline(never)]
    fn add_room(&mut self, blocks: usize) -> u32 {
        // Room for most functions, since growing costs as much as walking a small one.
        if self.copies.capacity() == 0 {
            self.copies.reserve_exact(32);
            self.free.reserve_exact(16);
            self.waiting.reserve_exact(16);
        }
        let start = self.used;
        self.used += blocks;
        if self.copies.len() < self.used {
            self.copies.resize(self.used.next_multiple_of(16), [0; BLOCK]);
        }
        start as u32
    }
}

/// Leaves in `kept` what holds of both it and `other`. `order` says whether `kept` is the one that
/// jumped first, and gives that jump's test.
fn meet(kept: &mut [Block], other: &[Block], order: (bool, Test), place: u32, facts: &mut Facts) {
    // In a plain walk, values of different kinds have nothing in common.
    let kinds = if facts.is_detailed { 0 } else { Value::KIND_BITS };
    for (number, (kept, other)) in kept.iter_mut().zip(other).enumerate() {
        let before = *kept;
        if !meet_block(kept, other, kinds) {
            continue;
        }
        for index in 0..BLOCK {
            if before[index] == other[index] || (before[index] ^ other[index]) & kinds != 0 {
                continue;
            }
            let (own, brought) = (Value(before[index] & !SHARED), Value(other[index] & !SHARED));
            let ((left, right), test) =
                (if order.0 { (own, brought) } else { (brought, own) }, order.1);
            let how = if test.register as usize == number * BLOCK + index {
                test.how
            } else {
                Join::Either
            };
            kept[index] |= facts.join(how, left, right, place).0;
        }
    }
}

/// Keeps what is equal. Says whether any that differ agree in the bits of `kinds`.
#[inline(never)] // On its own, it is vectorised.
fn meet_block(kept: &mut Block, other: &Block, kinds: u32) -> bool {
    let (mask, mut doubt) = (|is: bool| u32::from(is).wrapping_neg(), [0; BLOCK]);
    for index in 0..BLOCK {
        let (left, right) = (kept[index], other[index]);
        kept[index] = (left | right) & (mask(left == right) | SHARED);
        doubt[index] = !mask(left == right) & mask((left ^ right) & kinds == 0);
    }
    doubt != [0; BLOCK]
}

/// Most frames are up to three blocks, for which a call of `memcpy` costs more than the copy.
#[inline]
fn copy(to: &mut [Block], from: &[Block]) {
    match (to, from) {
        ([to], [from]) => *to = *from,
        ([to, second_to], [from, second]) => (*to, *second_to) = (*from, *second),
        ([a, b, c], [d, e, f]) => (*a, *b, *c) = (*d, *e, *f),
        (to, from) => to.copy_from_slice(from),
    }
}
