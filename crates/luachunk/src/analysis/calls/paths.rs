//! What happens where paths part and meet.
//!
//! The walk goes through the code in order. A jump forward leaves a copy of the frame at its
//! target, where the copies are merged. At the head of a loop, what the loop writes is forgotten,
//! and each jump back is checked to bring all that the head still assumed. A pass in which such a
//! check fails is thrown away, and the next one assumes less. Code that is too tangled for a few
//! passes gets a last one that assumes nothing at any jump target.

use alloc::vec::Vec;

use super::frame::{BLOCK, ByteSet, Frame, SHARED};
use super::values::{Facts, Value};
use crate::Function;

const MOST_PASSES: u32 = 8;
/// The most copies of the frame that wait for jumps forward, and the most for loops.
const MOST_COPIES: usize = 512;

/// How control gets to a place. Dead code is walked too, but what it brings is not merged with
/// what live code brings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    #[default]
    Not,
    Dead,
    Live,
}

#[derive(Clone, Copy, Debug)]
struct Loop {
    head: u32,
    /// The last jump back to the head.
    last: u32,
    written: ByteSet,
    shared: ByteSet,
}

/// A jump forward, and where its copy of the frame starts.
#[derive(Clone, Copy, Debug)]
struct Waiting {
    target: u32,
    copy: usize,
    reach: Reach,
}

/// A loop that the walk is in, and where the copy of the frame at its head starts.
#[derive(Clone, Copy, Debug)]
struct Entered {
    head: u32,
    last: u32,
    copy: usize,
}

#[derive(Debug, Default)]
pub(super) struct Paths {
    reach: Reach,
    /// [`arrive`](Self::arrive) has nothing to do before this pc.
    pub(super) next_stop: u32,
    /// The nearest target last.
    waiting: Vec<Waiting>,
    /// By head, with how many the walk has passed.
    loops: Vec<Loop>,
    passed: usize,
    entered: Vec<Entered>,
    /// What this pass has found wrong with `loops`.
    corrections: Vec<Loop>,
    copies: Vec<u32>,
    free: Vec<usize>,
    passes: u32,
    has_overflowed: bool,
    pub(super) assumes_nothing: bool,
    /// What is left for comparing expressions.
    fuel: usize,
}

impl Paths {
    /// With room for most functions, since growing costs as much as walking a small one.
    pub(super) fn new() -> Self {
        let (waiting, copies, free) =
            (Vec::with_capacity(16), Vec::with_capacity(256), Vec::with_capacity(16));
        Self { waiting, copies, free, ..Self::default() }
    }

    pub(super) fn enter_function(&mut self) {
        self.loops.clear();
        (self.passes, self.has_overflowed, self.assumes_nothing) = (0, false, false);
    }

    pub(super) fn start_pass(&mut self, words: u32) {
        self.waiting.clear();
        self.entered.clear();
        self.copies.clear();
        self.free.clear();
        (self.reach, self.passed, self.fuel) = (Reach::Live, 0, 4 * words as usize);
        self.plan_stop();
    }

    /// Whether the pass that has just ended holds. If not, prepares the next one.
    pub(super) fn settle(&mut self, function: Function<'_, '_>, frame: &Frame) -> bool {
        if self.corrections.is_empty() && !self.has_overflowed {
            return true;
        }
        self.passes += 1;
        self.loops.append(&mut self.corrections);
        if self.has_overflowed || self.passes == MOST_PASSES {
            (self.has_overflowed, self.assumes_nothing) = (false, true);
            let (graph, shared) = (function.control_flow(), frame.ever_shared());
            let targets = graph.blocks().iter().filter(|block| block.is_target());
            self.loops.clear();
            self.loops.extend(targets.map(|block| Loop {
                head: block.start().get(),
                last: 0,
                written: ByteSet::FULL,
                shared,
            }));
            return false;
        }
        self.loops.sort_unstable_by_key(|it| it.head);
        self.loops.dedup_by(|other, kept| {
            if other.head == kept.head {
                kept.last = kept.last.max(other.last);
                kept.written = kept.written.union(other.written);
                kept.shared = kept.shared.union(other.shared);
            }
            other.head == kept.head
        });
        false
    }

    /// Control does not pass on to the next instruction.
    #[inline(always)]
    pub(super) fn stop(&mut self) {
        (self.reach, self.next_stop) = (Reach::Not, 0);
    }

    /// Control may go from `pc` to `target`.
    pub(super) fn jump(&mut self, pc: u32, target: i32, frame: &Frame, facts: &Facts<'_>) {
        match u32::try_from(target) {
            Ok(_) if self.assumes_nothing => {}
            Ok(target) if target > pc => self.jump_forward(target, frame, facts),
            Ok(head) => self.jump_back(pc, head, frame),
            Err(_) => {}
        }
    }

    #[inline]
    fn jump_forward(&mut self, target: u32, frame: &Frame, facts: &Facts<'_>) {
        let (slots, reach) = (frame.slots(), self.reach);
        let place = self.waiting.iter().rposition(|it| it.target >= target).map_or(0, |it| it + 1);
        if let Some(earlier) = self.waiting[..place].last_mut().filter(|it| it.target == target) {
            let copy = &mut self.copies[earlier.copy..][..slots.len()];
            meet((copy, &mut earlier.reach), (slots, reach), facts, &mut self.fuel);
        } else if self.waiting.len() < MOST_COPIES {
            let copy = self.keep(slots);
            self.waiting.insert(place, Waiting { target, copy, reach });
            self.next_stop = self.next_stop.min(target);
        } else {
            self.has_overflowed = true;
        }
    }

    fn jump_back(&mut self, pc: u32, head: u32, frame: &Frame) {
        let slots = frame.slots();
        let entered = self.entered.iter().rfind(|it| it.head == head && it.last >= pc);
        let assumed = entered.map(|it| &self.copies[it.copy..][..slots.len()]);
        let breaks = |(&assumed, &slot): (&u32, &u32)| {
            let known = assumed & !SHARED;
            (known != 0) & (known != slot & !SHARED) | (slot & !assumed & SHARED != 0)
        };
        if let Some(assumed) = assumed
            && (self.reach == Reach::Dead || !assumed.iter().zip(slots).any(breaks))
        {
            return;
        }
        let (mut written, mut shared) = (frame.written_since(head), ByteSet::EMPTY);
        for (index, &slot) in slots.iter().enumerate() {
            if slot & SHARED != 0 {
                shared.insert(index as u32);
            }
            if assumed.is_some_and(|assumed| (assumed[index] ^ slot) & !SHARED != 0) {
                written.insert(index as u32);
            }
        }
        self.corrections.push(Loop { head, last: pc, written, shared });
    }

    /// Sets `frame` to what holds at `pc` on every path.
    pub(super) fn arrive(&mut self, pc: u32, frame: &mut Frame, facts: &Facts<'_>) {
        let width = frame.slots().len();
        while let Some(Waiting { copy, reach, .. }) = self.waiting.pop_if(|it| it.target <= pc) {
            let brought = (&self.copies[copy..][..width], reach);
            meet((frame.slots_mut(), &mut self.reach), brought, facts, &mut self.fuel);
            self.free.push(copy);
        }
        while let Some(&next) = self.loops.get(self.passed).filter(|it| it.head <= pc) {
            self.passed += 1;
            self.enter_loop(pc, next, frame);
        }
        if self.reach == Reach::Not {
            self.reach = Reach::Dead;
            frame.forget();
        }
        self.plan_stop();
    }

    /// A loop that is entered at its end has no path to its head yet. The frame is then still that
    /// of the jump before it, which is as good an assumption as any: the jump back will check it.
    fn enter_loop(
        &mut self,
        pc: u32,
        Loop { head, last, written, shared }: Loop,
        frame: &mut Frame,
    ) {
        self.reach = Reach::Live;
        self.free.extend(self.entered.extract_if(.., |it| it.last < pc).map(|it| it.copy));
        for slot in 0..frame.slots().len() {
            if written.contains(slot as u32) {
                frame.slots_mut()[slot] &= SHARED;
            }
            if shared.contains(slot as u32) {
                frame.share(slot as u32, || self.is_shared(slot as u32, pc));
            }
        }
        if self.entered.len() == MOST_COPIES {
            self.has_overflowed = true;
        } else if !self.assumes_nothing {
            let copy = self.keep(frame.slots());
            self.entered.push(Entered { head, last, copy });
        }
    }

    /// Whether `register` may be shared on a path that the walk at `pc` has yet to join.
    pub(super) fn is_shared(&self, register: u32, pc: u32) -> bool {
        const MOST_LOOKED_AT: usize = 32;
        let loops = self.entered.iter().filter(|it| it.last >= pc).map(|it| it.copy);
        let mut copies = self.waiting.iter().map(|it| it.copy).chain(loops);
        self.waiting.len() + self.entered.len() > MOST_LOOKED_AT
            || copies.any(|copy| self.copies[copy + register as usize] & SHARED != 0)
    }

    #[inline]
    fn keep(&mut self, slots: &[u32]) -> usize {
        if let Some(start) = self.free.pop() {
            copy(&mut self.copies[start..][..slots.len()], slots);
            return start;
        }
        self.copies.extend_from_slice(slots);
        self.copies.len() - slots.len()
    }

    #[inline]
    fn plan_stop(&mut self) {
        let head = self.loops.get(self.passed).map_or(u32::MAX, |it| it.head);
        self.next_stop = self.waiting.last().map_or(head, |it| it.target.min(head));
    }
}

/// Leaves in `kept` what it and `other` agree on.
#[inline]
fn meet(
    kept: (&mut [u32], &mut Reach),
    other: (&[u32], Reach),
    facts: &Facts<'_>,
    fuel: &mut usize,
) {
    let ((kept, reach), (other, other_reach)) = (kept, other);
    if other_reach > *reach {
        *reach = other_reach;
        copy(kept, other);
    } else if other_reach == *reach {
        for (kept, other) in
            kept.as_chunks_mut::<BLOCK>().0.iter_mut().zip(other.as_chunks::<BLOCK>().0)
        {
            let mut differing = 0u32;
            for index in 0..BLOCK {
                differing |= u32::from(kept[index] != other[index]) << index;
            }
            while differing != 0 {
                let index = differing.trailing_zeros() as usize % BLOCK;
                differing &= differing - 1;
                let (left, right) = (Value(kept[index] & !SHARED), Value(other[index] & !SHARED));
                let agree = left.is_like(right) && facts.same(left, right, fuel);
                kept[index] =
                    if agree { left.0 } else { 0 } | (kept[index] | other[index]) & SHARED;
            }
        }
    }
}

/// Most frames are a block or two, for which a call of `memcpy` costs more than the copy.
#[inline(always)]
fn copy(to: &mut [u32], from: &[u32]) {
    const TWO_BLOCKS: usize = 2 * BLOCK;
    match from.len() {
        BLOCK => to[..BLOCK].copy_from_slice(from),
        TWO_BLOCKS => to[..TWO_BLOCKS].copy_from_slice(from),
        _ => to.copy_from_slice(from),
    }
}
