//! What holds at the head of a loop.
//!
//! What the loop is thought to write is forgotten there, and each jump back is checked to bring all
//! that the head still assumed. A pass in which such a check fails is thrown away, and the next one
//! assumes less. Code that is too tangled for a few passes gets a last one that assumes nothing at
//! any jump target.

use alloc::vec::Vec;

use format_core::semantics::Operation;

use super::frame::{ByteSet, Frame, SHARED, SLOTS};
use crate::analysis::calls::facts::{Facts, Join, NONE, Node, Value};

const MOST_PASSES: u32 = 8;
const MOST_NESTED: usize = 512;

#[derive(Clone, Copy, Debug)]
pub(super) struct Loop {
    pub head: u32,
    /// The last jump back to the head.
    pub last: u32,
    pub written: ByteSet,
    /// The registers from this one up are written too, as scratch space.
    pub scratch: u32,
    shared: ByteSet,
}

impl Loop {
    pub(super) fn new(head: u32, last: u32) -> Self {
        Self { head, last, written: ByteSet::EMPTY, scratch: NONE, shared: ByteSet::EMPTY }
    }

    /// A jump target at which nothing is assumed.
    pub(super) fn barrier(head: u32, shared: ByteSet) -> Self {
        Self { written: ByteSet::FULL, scratch: 0, shared, ..Self::new(head, 0) }
    }

    /// Notes what an instruction of its body writes.
    pub(super) fn add(&mut self, operation: &Operation) {
        let written = operation.writes();
        let end = written.end().min(SLOTS as u64) as u32;
        (written.first..end).for_each(|register| self.written.insert(register));
        self.scratch = self.scratch.min(operation.clobbers_from().unwrap_or(NONE));
    }
}

/// A loop that the walk is in, and where the copy of the frame at its head starts.
#[derive(Clone, Copy, Debug)]
struct Entered {
    head: u32,
    last: u32,
    copy: usize,
}

#[derive(Debug, Default)]
pub(super) struct Loops {
    /// By head, with how many the walk has passed.
    pub all: Vec<Loop>,
    passed: usize,
    entered: Vec<Entered>,
    copies: Vec<u32>,
    /// What this pass has found wrong with `all`.
    corrections: Vec<Loop>,
    passes: u32,
    has_given_up: bool,
    pub assumes_nothing: bool,
}

/// What became of a pass.
pub(super) enum Verdict {
    Holds,
    TryAgain,
    TooTangled,
}

impl Loops {
    /// Takes a function's jumps back, each as its target and its place.
    #[inline]
    pub(super) fn start_function(&mut self, jumps: &[[u32; 2]]) {
        (self.passes, self.assumes_nothing) = (0, false);
        self.all.clear();
        if !jumps.is_empty() {
            self.copies.reserve(SLOTS);
            self.all.reserve(8);
            self.all.extend(jumps.iter().map(|&[head, last]| Loop::new(head, last)));
            self.merge();
        }
    }

    pub(super) fn start_pass(&mut self) {
        (self.passed, self.has_given_up) = (0, false);
        self.entered.clear();
        self.copies.clear();
        self.corrections.clear();
    }

    pub(super) fn give_up(&mut self) {
        self.has_given_up = true;
    }

    pub(super) fn settle(&mut self) -> Verdict {
        if self.corrections.is_empty() && !self.has_given_up {
            return Verdict::Holds;
        }
        self.passes += 1;
        if self.has_given_up || self.passes == MOST_PASSES {
            return Verdict::TooTangled;
        }
        self.all.append(&mut self.corrections);
        self.merge();
        Verdict::TryAgain
    }

    fn merge(&mut self) {
        self.all.sort_unstable_by_key(|it| it.head);
        self.all.dedup_by(|other, kept| {
            if other.head == kept.head {
                kept.last = kept.last.max(other.last);
                kept.written = kept.written.union(other.written);
                kept.shared = kept.shared.union(other.shared);
            }
            other.head == kept.head
        });
    }

    /// The loop that the walk comes to next.
    #[inline]
    pub(super) fn next(&self) -> Option<&Loop> {
        self.all.get(self.passed)
    }

    #[inline]
    pub(super) fn next_head(&self) -> u32 {
        self.next().map_or(NONE, |it| it.head)
    }

    pub(super) fn shared_in_next(&self) -> ByteSet {
        self.next().map_or(ByteSet::EMPTY, |it| it.shared)
    }

    pub(super) fn depth(&self) -> usize {
        self.entered.len()
    }

    /// The head of the innermost loop that `place` is in.
    pub(super) fn around(&self, place: u32) -> Option<u32> {
        self.entered.iter().rfind(|it| it.last >= place).map(|it| it.head)
    }

    pub(super) fn is_shared(&self, register: u32, place: u32) -> bool {
        let mut open = self.entered.iter().filter(|it| it.last >= place);
        open.any(|it| self.copies[it.copy + register as usize] & SHARED != 0)
    }

    /// A loop that is entered at its end has no path to its head yet. The frame is then still that
    /// of the jump before it, which is as good an assumption as any: the jump back will check it.
    pub(super) fn enter(&mut self, place: u32, frame: &mut Frame, facts: &mut Facts) {
        let Loop { head, last, written, scratch, .. } = self.all[self.passed];
        self.passed += 1;
        while let Some(left) = self.entered.pop_if(|it| it.last < place) {
            self.copies.truncate(left.copy);
        }
        if self.entered.len() == MOST_NESTED {
            return self.give_up();
        }
        let (copy, registers) = (self.copies.len(), frame.registers() as usize);
        let slots = frame.blocks_mut().as_flattened_mut();
        self.copies.extend_from_slice(slots);
        self.entered.push(Entered { head, last, copy });

        let (assumed, count) = (&mut self.copies[copy..], slots.len());
        let mut forget = |register: usize, is_variable: bool| {
            let first = Value(assumed[register] & !SHARED);
            assumed[register] &= SHARED;
            slots[register] &= SHARED;
            if facts.is_detailed && first != Value::UNKNOWN {
                facts.escape(first, place);
                // It says where a string that grows has started.
                if is_variable && facts.spend(1) {
                    let (right, name) = (Value::UNKNOWN, Value::UNKNOWN);
                    let either = Node::Join { how: Join::Either, left: first, right, name };
                    slots[register] |= facts.push(either).0;
                }
            }
        };
        (scratch as usize..registers).for_each(|register| forget(register, false));
        written.for_each_below(count, |register| forget(register, true));
    }

    pub(super) fn jump_back(&mut self, place: u32, head: u32, frame: &Frame, facts: &mut Facts) {
        let slots = frame.blocks().as_flattened();
        let Some(entered) = self.entered.iter().rfind(|it| it.head == head && it.last >= place)
        else {
            return self.corrections.push(Loop::new(head, place));
        };
        let pairs = || self.copies[entered.copy..][..slots.len()].iter().zip(slots);
        let differs = |assumed: u32, slot: u32| (assumed ^ slot) & !SHARED != 0;
        let breaks = |assumed: u32, slot: u32| (assumed & !SHARED != 0) & differs(assumed, slot);
        let shares = |assumed: u32, slot: u32| slot & !assumed & SHARED != 0;
        if facts.is_detailed {
            for (_, &slot) in pairs().filter(|(assumed, slot)| differs(**assumed, **slot)) {
                facts.escape(Value(slot & !SHARED), place);
            }
        }
        if !pairs().fold(false, |fails, (&a, &b)| fails | breaks(a, b) | shares(a, b)) {
            return;
        }
        let mut correction = Loop::new(head, place);
        for (register, (&assumed, &slot)) in (0..).zip(pairs()) {
            if breaks(assumed, slot) {
                correction.written.insert(register);
            }
            if slot & SHARED != 0 {
                correction.shared.insert(register);
            }
        }
        self.corrections.push(correction);
    }
}
