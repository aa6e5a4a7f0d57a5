//! What the registers hold at one point of the walk.

use alloc::vec::Vec;

use super::values::Value;

/// No function has more registers or upvalues.
pub(super) const SLOTS: usize = 256;

/// Slots are cleared and compared this many at a time, which takes few branches.
pub(super) const BLOCK: usize = 8;

/// Set in a slot whose variable some closure may share. Any call could assign such a variable, or
/// read it, so a value stored there is not tracked and spoils what the closures captured.
pub(super) const SHARED: u32 = 1 << 31;

/// A set of registers or upvalues.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ByteSet([u64; 4]);

impl ByteSet {
    pub(super) const EMPTY: Self = Self([0; 4]);
    pub(super) const FULL: Self = Self([u64::MAX; 4]);

    #[inline]
    pub(super) fn insert(&mut self, member: u32) {
        if let Some(word) = self.0.get_mut(member as usize / 64) {
            *word |= 1 << (member % 64);
        }
    }

    #[inline]
    pub(super) fn contains(&self, member: u32) -> bool {
        self.0.get(member as usize / 64).is_some_and(|word| word >> (member % 64) & 1 != 0)
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self(core::array::from_fn(|index| self.0[index] | other.0[index]))
    }
}

#[derive(Debug)]
pub(super) struct Frame {
    /// The bits of a [`Value`] and perhaps [`SHARED`] for each register, and then for `_ENV` if
    /// this is a main function that assigns it. The rest of the last block is zero.
    slots: [u32; SLOTS + BLOCK],
    registers: usize,
    width: usize,
    /// One more than the last pc that wrote each slot, and that lost all from each slot up.
    written: [u32; SLOTS],
    clobbered: [u32; SLOTS],
    /// The slots that were ever shared in this pass all lie below this.
    shared_below: usize,
    /// The variable that each shared slot holds, as an index of `is_assigned`.
    variables: [u32; SLOTS],
    /// For each captured variable, whether it is assigned after its capture.
    is_assigned: Vec<bool>,
}

impl Frame {
    pub(super) fn new() -> Self {
        Self {
            slots: [0; SLOTS + BLOCK],
            registers: 0,
            width: 0,
            written: [0; SLOTS],
            clobbered: [0; SLOTS],
            shared_below: 0,
            variables: [0; SLOTS],
            is_assigned: Vec::new(),
        }
    }

    pub(super) fn reset(&mut self, registers: u32, tracks_environment: bool) {
        self.registers = (registers as usize).min(SLOTS - 1);
        self.width = self.registers + usize::from(tracks_environment);
        for block in 0..self.width.div_ceil(BLOCK) {
            for table in [&mut self.slots[..], &mut self.written, &mut self.clobbered] {
                table[block * BLOCK..][..BLOCK].fill(0);
            }
        }
        if tracks_environment {
            self.slots[self.registers] = Value::ENVIRONMENT.0;
        }
        self.variables[..self.shared_below].fill(0);
        self.shared_below = 0;
        // Variable 0 is that of a register outside the frame.
        self.is_assigned.clear();
        self.is_assigned.push(true);
    }

    #[inline(always)]
    pub(super) fn slots(&self) -> &[u32] {
        &self.slots[..self.width.next_multiple_of(BLOCK)]
    }

    #[inline(always)]
    pub(super) fn slots_mut(&mut self) -> &mut [u32] {
        &mut self.slots[..self.width.next_multiple_of(BLOCK)]
    }

    /// The slot of `_ENV`, where it is tracked.
    #[inline]
    pub(super) fn environment(&self) -> u32 {
        self.registers as u32
    }

    #[inline(always)]
    pub(super) fn get(&self, slot: u32) -> Value {
        let bits = self.slots[slot as usize % SLOTS] & !SHARED;
        if (slot as usize) < self.width { Value(bits) } else { Value::UNKNOWN }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, slot: u32, value: Value, pc: u32) {
        if (slot as usize) < self.width {
            let slot = slot as usize % SLOTS;
            self.written[slot] = pc + 1;
            if self.slots[slot] & SHARED == 0 {
                self.slots[slot] = value.0;
            } else {
                self.spoil(slot);
            }
        }
    }

    /// Sets the slots from `first` up to `end`, which may be wild.
    #[inline]
    pub(super) fn fill(&mut self, first: u32, end: u64, value: Value, pc: u32) {
        (first..end.min(self.registers as u64) as u32).for_each(|slot| self.set(slot, value, pc));
    }

    /// Forgets the registers from `first` up.
    #[inline(always)]
    pub(super) fn clobber(&mut self, first: u32, pc: u32) {
        if (first as usize) < self.shared_below {
            self.fill(first, self.shared_below as u64, Value::UNKNOWN, pc);
        }
        let first = (first as usize).max(self.shared_below);
        if first < self.registers {
            self.clobbered[first % SLOTS] = pc + 1;
            if self.width - first <= BLOCK && self.width == self.registers {
                self.slots[first % SLOTS..][..BLOCK].fill(0);
            } else {
                self.slots[first..self.registers].fill(0);
            }
        }
    }

    /// Forgets all registers, without taking that for an assignment.
    pub(super) fn forget(&mut self) {
        self.slots[..self.registers].iter_mut().for_each(|slot| *slot &= SHARED);
    }

    /// The pc that last wrote `slot` alone.
    #[inline(always)]
    pub(super) fn written_at(&self, slot: u32) -> u32 {
        self.written[slot as usize % SLOTS].wrapping_sub(1)
    }

    /// The slots that the code from `pc` on has written.
    pub(super) fn written_since(&self, pc: u32) -> ByteSet {
        let (mut set, mut is_clobbered) = (ByteSet::EMPTY, false);
        for slot in 0..self.width {
            is_clobbered = (is_clobbered || self.clobbered[slot] > pc) && slot < self.registers;
            if is_clobbered || self.written[slot] > pc {
                set.insert(slot as u32);
            }
        }
        set
    }

    /// Marks `register` as shared, and gives its variable. It is a new variable unless the register
    /// is shared already, on this path or `elsewhere`.
    pub(super) fn share(&mut self, register: u32, elsewhere: impl FnOnce() -> bool) -> u32 {
        let slot = register as usize;
        if slot >= self.registers {
            return 0;
        }
        if self.variables[slot] == 0 || self.slots[slot] & SHARED == 0 && !elsewhere() {
            self.variables[slot] = self.is_assigned.len() as u32;
            self.is_assigned.push(false);
        }
        self.slots[slot] |= SHARED;
        self.shared_below = self.shared_below.max(slot + 1);
        self.variables[slot]
    }

    /// Ends the sharing of the registers from `first` up: their closures keep the variables.
    #[inline]
    pub(super) fn close(&mut self, first: u32) {
        let slots = self.slots.get_mut(first as usize..self.shared_below).unwrap_or_default();
        slots.iter_mut().for_each(|slot| *slot &= !SHARED);
    }

    #[cold]
    fn spoil(&mut self, slot: usize) {
        self.slots[slot] = SHARED;
        self.is_assigned[self.variables[slot] as usize] = true;
    }

    pub(super) fn is_assigned(&self, variable: u32) -> bool {
        self.is_assigned[variable as usize]
    }

    /// The registers that this pass may have shared.
    pub(super) fn ever_shared(&self) -> ByteSet {
        let mut set = ByteSet::EMPTY;
        let shared = (0..self.shared_below).filter(|&slot| self.variables[slot] != 0);
        shared.for_each(|slot| set.insert(slot as u32));
        set
    }
}
