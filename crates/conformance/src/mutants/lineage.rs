//! A seeded line of mutants. Each that the machine runs is the parent of the next, so that damage
//! piles up as it does in a protected file.

use anyhow::Result;
use fastrand::Rng;

use super::layout;
use super::mutation::{MUTATIONS, Mutation, Mutator};
use super::reading::Reading;
use super::tree::Part;
use crate::reference::Reference;

const ATTEMPTS: usize = 16;

/// A chunk that mutants descend from.
pub(super) struct Ancestor {
    reference: Reference,
    tree: Part,
    reading: Reading,
    /// Whether its output shows every call and argument.
    is_observed: bool,
}

/// A mutant that the machine runs as it does the ancestor.
pub(super) struct Survivor {
    pub mutation: Mutation,
    /// How it differs from its parent.
    pub change: String,
    pub bytes: Vec<u8>,
}

impl Ancestor {
    pub(super) fn new(reference: Reference, bytes: &[u8], is_observed: bool) -> Result<Self> {
        Ok(Self {
            reference,
            tree: layout::read(reference, bytes)?,
            reading: Reading::of(bytes)?,
            is_observed,
        })
    }

    /// Makes the mutants of one seed, and gives those of which `survives` holds.
    pub(super) fn descendants(
        &self,
        seed: u64,
        survives: &mut dyn FnMut(&[u8]) -> Result<bool>,
    ) -> Result<Vec<Survivor>> {
        let mut random = Rng::with_seed(seed);
        let (mut parent, mut parent_bytes) = (self.tree.clone(), self.tree.encode());
        let mut survivors = Vec::new();
        for _ in 0..ATTEMPTS {
            let mutation = MUTATIONS[random.u32(..MUTATIONS.len() as u32) as usize];
            let mut tree = parent.clone();
            let mut mutator = Mutator { random: &mut random, reference: self.reference };
            let Some(change) = mutator.apply(mutation, &mut tree) else { continue };
            let bytes = tree.encode();
            if bytes != parent_bytes && survives(&bytes)? {
                (parent, parent_bytes) = (tree, bytes.clone());
                survivors.push(Survivor { mutation, change, bytes });
            }
        }
        Ok(survivors)
    }

    pub(super) fn reading(&self) -> &Reading {
        &self.reading
    }

    /// Fails if luachunk misreads the survivor, whose parent it read as `parent`.
    pub(super) fn check(&self, survivor: &Survivor, parent: &Reading) -> Result<Reading> {
        let reading = Reading::of(&survivor.bytes)?;
        // A constant that is cut short takes the fields after it for its value.
        let is_shifted = survivor.mutation.name == "constant" && reading.overruns;
        match (survivor.mutation.changes_the_program || is_shifted, self.is_observed) {
            // Its calls may have changed where the output does not show it.
            (true, false) => {}
            // It may find a value where an earlier call left it, or pass one that is ignored.
            (true, true) if reading.operands != parent.operands => reading.agrees_with(parent)?,
            _ => reading.has_the_calls_of(parent)?,
        }
        Ok(reading)
    }
}
