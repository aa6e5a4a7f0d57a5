//! Sets of opcodes.

use core::ops::{BitAnd, BitOr, Sub};

/// An opcode, as its place in a [`Vocabulary`](super::vocabulary::Vocabulary).
pub(super) type Op = usize;

/// Some opcodes of one dialect. It is its own iterator.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Ops(u128);

impl Ops {
    pub(super) const NONE: Self = Self(0);
    pub(super) const CAPACITY: usize = u128::BITS as usize;

    pub(super) fn only(op: Op) -> Self {
        Self(1 << op)
    }

    pub(super) fn has(self, op: Op) -> bool {
        self.0 >> op & 1 != 0
    }

    pub(super) fn add(&mut self, op: Op) {
        self.0 |= 1 << op;
    }

    pub(super) fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(super) fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }
}

impl Iterator for Ops {
    type Item = Op;

    fn next(&mut self) -> Option<Op> {
        let op = (self.0 != 0).then(|| self.0.trailing_zeros() as Op)?;
        self.0 &= self.0 - 1;
        Some(op)
    }
}

impl FromIterator<Op> for Ops {
    fn from_iter<I: IntoIterator<Item = Op>>(ops: I) -> Self {
        ops.into_iter().fold(Self::NONE, |set, op| set | Self::only(op))
    }
}

impl BitAnd for Ops {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Ops {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Sub for Ops {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}
