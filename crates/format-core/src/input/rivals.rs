//! The readings of an input that failed, beside one that did not.

use crate::Error;

/// A reading that failed only where the input ends could win with more of it. So a caller that has
/// more must not settle for the chunk, which may be a decoy at the start of a longer one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Rivals {
    /// The least length at which one would get further, or 0.
    needed_len: u64,
    /// The offset that the furthest of them reached.
    pub offset: usize,
}

impl Rivals {
    /// Takes the outcome of a reading.
    pub fn note(&mut self, outcome: &Result<(), Error>) {
        if let Err(error) = outcome {
            self.add(Self { needed_len: error.needed_len().unwrap_or(0), offset: error.offset() });
        }
    }

    pub fn add(&mut self, others: Self) {
        let lengths = [self.needed_len(), others.needed_len()];
        self.needed_len = lengths.into_iter().flatten().min().unwrap_or(0);
        self.offset = self.offset.max(others.offset);
    }

    #[inline]
    pub fn needed_len(self) -> Option<u64> {
        (self.needed_len != 0).then_some(self.needed_len)
    }
}
