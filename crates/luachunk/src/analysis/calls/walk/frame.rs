//! What the registers hold at one point of the walk.

use alloc::vec::Vec;
use core::cell::Cell;
use core::ops::Range;

use format_core::opcode::Slot;

use crate::analysis::calls::facts::Value;

/// No function has more registers or upvalues.
pub(super) const SLOTS: usize = 256;

/// Registers are cleared and compared this many at a time, which takes few branches.
pub(super) const BLOCK: usize = 8;
pub(super) type Block = [u32; BLOCK];

/// Set in a register whose variable some closure may share. Any call could assign such a variable,
/// or read it, so a value stored there is not tracked and spoils what the closures captured.
pub(super) const SHARED: u32 = 1 << 31;

const UPVALUES: usize = Slot::UPVALUES as usize;
const REGISTERS: usize = Slot::REGISTERS as usize;
const CONSTANTS: usize = Slot::CONSTANTS as usize;

/// A set of registers or upvalues.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct ByteSet([u64; 4]);

impl ByteSet {
    pub(super) const EMPTY: Self = Self([0; 4]);
    pub(super) const FULL: Self = Self([u64::MAX; 4]);

    /// The members below 64, as bits.
    pub(super) fn low(bits: u64) -> Self {
        Self([bits, 0, 0, 0])
    }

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

    #[inline]
    pub(super) fn for_each_below(self, end: usize, mut visit: impl FnMut(usize)) {
        for (first, mut word) in (0..end).step_by(64).zip(self.0) {
            while word != 0 && first + (word.trailing_zeros() as usize) < end {
                visit(first + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Frame {
    /// The bits of a [`Value`] for each [`Slot`], and in registers perhaps [`SHARED`]. Upvalues and
    /// registers that the function lacks are zero, but for the next register if it tracks `_ENV`.
    slots: Vec<u32>,
    upvalues: usize,
    registers: usize,
    blocks: usize,
    /// Whole blocks can be cleared from any register on.
    has_slack: bool,
    /// The variable that each shared register holds, as an index of `is_assigned`. It ends with the
    /// highest that was ever shared in this pass.
    variables: Vec<u32>,
    /// For each captured variable, whether it is assigned after its capture.
    is_assigned: Vec<bool>,
}

impl Frame {
    /// Makes the slots, unless it has served another chunk.
    pub(super) fn prepare(&mut self) {
        let slots = &mut self.slots;
        if slots.is_empty() {
            slots.resize(CONSTANTS + SLOTS, 0);
            slots[usize::from(Slot::GLOBALS)] = Value::ENVIRONMENT.0;
            slots[usize::from(Slot::NIL)] = Value::NIL.0;
            slots[usize::from(Slot::FALSE)] = Value::FALSE.0;
            slots[usize::from(Slot::TRUE)] = Value::TRUE.0;
        }
    }

    pub(super) fn enter(&mut self, upvalues: &[Value], constants: Range<usize>, is_reversed: bool) {
        let slots = &mut self.slots[UPVALUES..REGISTERS];
        clear(slots, self.upvalues);
        slots.iter_mut().zip(upvalues).for_each(|(slot, value)| *slot = value.0);
        self.upvalues = upvalues.len();
        self.slots.truncate(CONSTANTS);
        if Value::constant(constants.end) != Value::UNKNOWN {
            let values = Value::constant(constants.start).0..Value::constant(constants.end).0;
            match is_reversed {
                true => self.slots.extend(values.rev()),
                false => self.slots.extend(values),
            }
        }
    }

    /// Starts a pass.
    pub(super) fn reset(&mut self, registers: usize, tracks_environment: bool) {
        clear(&mut self.slots[REGISTERS..CONSTANTS], self.blocks * BLOCK);
        self.registers = registers.min(SLOTS - usize::from(tracks_environment));
        self.blocks = (self.registers + usize::from(tracks_environment)).div_ceil(BLOCK);
        self.has_slack = !tracks_environment && self.registers + BLOCK <= SLOTS;
        if tracks_environment {
            self.set_environment(Value::ENVIRONMENT);
        }
        self.variables.clear();
        self.is_assigned.clear();
    }

    pub(super) fn registers(&self) -> u32 {
        self.registers as u32
    }

    #[inline]
    pub(super) fn blocks(&self) -> &[Block] {
        self.slots[REGISTERS..][..self.blocks * BLOCK].as_chunks().0
    }

    #[inline]
    pub(super) fn blocks_mut(&mut self) -> &mut [Block] {
        self.slots[REGISTERS..][..self.blocks * BLOCK].as_chunks_mut().0
    }

    /// All slots, and those of the function's registers.
    #[inline]
    pub(super) fn cells(&mut self) -> (&[Cell<u32>], &[Cell<u32>]) {
        let slots = Cell::from_mut(&mut self.slots[..]).as_slice_of_cells();
        (slots, &slots[REGISTERS..][..self.registers])
    }

    /// `_ENV`, where it is tracked.
    pub(super) fn environment(&self) -> Value {
        Value(self.slots[REGISTERS + self.registers])
    }

    pub(super) fn set_environment(&mut self, value: Value) {
        self.slots[REGISTERS + self.registers] = value.0;
        self.show_environment();
    }

    /// Puts it where operands look for it, which is needed whenever it has changed.
    pub(super) fn show_environment(&mut self) {
        (self.slots[UPVALUES], self.upvalues) = (self.environment().0, self.upvalues.max(1));
    }

    #[inline]
    pub(super) fn slot(&self, index: u64) -> Value {
        let slot = usize::try_from(index).ok().and_then(|index| self.slots.get(index));
        Value(slot.map_or(0, |bits| bits & !SHARED))
    }

    #[inline]
    pub(super) fn get(&self, register: u32) -> Value {
        match register as usize {
            register if register < self.registers => {
                Value(self.slots[REGISTERS + register] & !SHARED)
            }
            _ => Value::UNKNOWN,
        }
    }

    /// From this register on, none is shared, and whole blocks can be cleared.
    #[inline]
    pub(super) fn plain_from(&self) -> usize {
        if self.has_slack { self.variables.len() } else { SLOTS }
    }

    pub(super) fn upvalue(&self, index: u32) -> Value {
        Value(self.slots[UPVALUES..REGISTERS].get(index as usize).copied().unwrap_or(0))
    }

    pub(super) fn constant(&self, index: u32) -> Value {
        self.slot(CONSTANTS as u64 + u64::from(index))
    }

    pub(super) fn set_constant(&mut self, index: usize, value: Value) {
        if let Some(slot) = self.slots.get_mut(CONSTANTS + index) {
            *slot = value.0;
        }
    }

    /// Fails on a register that is shared or outside the frame.
    #[inline]
    pub(super) fn try_set(&mut self, register: u32, value: Value) -> bool {
        if (register as usize) < self.registers
            && let Some(slot) = self.slots.get_mut(REGISTERS + register as usize)
            && *slot & SHARED == 0
        {
            *slot = value.0;
            return true;
        }
        false
    }

    /// The same for a run of registers. It also fails below one that has been shared.
    pub(super) fn try_fill(&mut self, first: u32, last: u32, value: Value) -> bool {
        let run = self.slots[REGISTERS..][..self.registers].get_mut(first as usize..=last as usize);
        run.filter(|_| first as usize >= self.variables.len())
            .map(|run| run.fill(value.0))
            .is_some()
    }

    /// Assigns a register of the frame, and with it any variable that closures share.
    pub(super) fn lose(&mut self, register: u32) {
        let slot = &mut self.slots[REGISTERS + register as usize];
        *slot &= SHARED;
        if *slot != 0 {
            self.is_assigned[self.variables[register as usize] as usize] = true;
        }
    }

    /// Loses the registers from `first` up.
    #[inline]
    pub(super) fn clobber(&mut self, first: u32) {
        let mut next = first as usize;
        if next < self.variables.len() || !self.has_slack {
            return self.clobber_each(first);
        }
        while next < self.registers {
            self.slots[REGISTERS + next..][..BLOCK].fill(0);
            next += BLOCK;
        }
    }

    #[cold]
    fn clobber_each(&mut self, first: u32) {
        (first..self.registers()).for_each(|register| self.lose(register));
    }

    /// Forgets all registers, without taking that for an assignment.
    pub(super) fn forget(&mut self) {
        self.slots[REGISTERS..][..self.registers].iter_mut().for_each(|slot| *slot &= SHARED);
    }

    /// Marks `register` as shared, and gives its variable. It is a new variable unless the register
    /// is shared already, on this path or `elsewhere`.
    pub(super) fn share(&mut self, register: u32, elsewhere: impl FnOnce() -> bool) -> u32 {
        let register = register as usize;
        if register >= self.registers {
            return 0;
        }
        if self.is_assigned.is_empty() {
            self.variables.reserve(64);
            self.is_assigned.reserve(32);
            // Variable 0 is that of a register outside the frame.
            self.is_assigned.push(true);
        }
        if register >= self.variables.len() {
            self.variables.resize(register + 1, 0);
        }
        let slot = &mut self.slots[REGISTERS + register];
        if self.variables[register] == 0 || *slot & SHARED == 0 && !elsewhere() {
            self.variables[register] = self.is_assigned.len() as u32;
            self.is_assigned.push(false);
        }
        *slot |= SHARED;
        self.variables[register]
    }

    /// Ends the sharing of the registers from `first` up: their closures keep the variables.
    pub(super) fn close(&mut self, first: u32) {
        let shared = self.slots[REGISTERS..].get_mut(first as usize..self.variables.len());
        shared.unwrap_or_default().iter_mut().for_each(|slot| *slot &= !SHARED);
    }

    pub(super) fn is_assigned(&self, variable: u32) -> bool {
        self.is_assigned.get(variable as usize).is_none_or(|&is| is)
    }

    /// The registers that this pass may have shared.
    pub(super) fn ever_shared(&self) -> ByteSet {
        let mut set = ByteSet::EMPTY;
        let shared = (0..self.variables.len()).filter(|&register| self.variables[register] != 0);
        shared.for_each(|register| set.insert(register as u32));
        set
    }
}

/// Clears at least the first `count` of `slots`. A fixed number nearly always does, without a loop.
#[inline]
fn clear(slots: &mut [u32], count: usize) {
    let (usual, rest) = slots.split_at_mut(4 * BLOCK);
    usual.fill(0);
    if count > usual.len() {
        rest[..count - usual.len()].fill(0);
    }
}
