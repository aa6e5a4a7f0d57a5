//! The limits that keep time and memory in proportion to the input.

/// Work for each byte of a chunk, in turning it into statements. Real code needs about 1.
const LOWERING_PER_BYTE: usize = 8;
const LOWERING_AT_LEAST: usize = 4096;
/// Work for each statement of a chunk, in linking and again in tracing each rule.
const PER_STATEMENT: usize = 32;
/// A chunk that has spent its own share draws on a pool, which starts with this much more.
const POOL: usize = 500_000;

/// The most objects that one variable is known to hold.
pub(crate) const MOST_OBJECTS: usize = 96;
/// The most fields between a value and the text in it. Deeper text counts for all at this depth.
pub(crate) const MOST_DEPTH: usize = 8;
/// In each table, this many paths to nested text are followed whatever they are. After those, only
/// the ones that are no deeper than the next limit and name no field twice.
pub(crate) const FREE_PATHS: usize = 8;
pub(crate) const MOST_TANGLED_DEPTH: usize = 3;
/// The most steps that are listed for a flow.
pub(crate) const MOST_STEPS: usize = 64;

/// Work that may still be done.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    left: usize,
    is_overdrawn: bool,
}

impl Allowance {
    fn new(left: usize) -> Self {
        Self { left, is_overdrawn: false }
    }

    pub(crate) fn for_lowering(bytes: usize) -> Self {
        Self::new(bytes.saturating_mul(LOWERING_PER_BYTE).saturating_add(LOWERING_AT_LEAST))
    }

    /// Whether there was enough.
    pub(crate) fn spend(&mut self, work: usize) -> bool {
        self.is_overdrawn |= work > self.left;
        self.left = self.left.saturating_sub(work);
        !self.is_overdrawn
    }

    pub(crate) fn is_overdrawn(self) -> bool {
        self.is_overdrawn
    }
}

/// A share for each chunk, so that one hostile chunk cannot starve the others, and a common pool,
/// since a small library does work for all its callers.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    shares: Vec<Allowance>,
    pool: Allowance,
    has_run_out: Vec<bool>,
}

impl Budget {
    /// `sizes` has the number of statements of each chunk.
    pub(crate) fn new(sizes: &[usize]) -> Self {
        Self {
            shares: sizes.iter().map(|size| Allowance::new((size + 16) * PER_STATEMENT)).collect(),
            pool: Allowance::new(POOL + sizes.iter().sum::<usize>() * PER_STATEMENT),
            has_run_out: vec![false; sizes.len()],
        }
    }

    /// Whether work on this chunk may go on.
    pub(crate) fn spend(&mut self, unit: u32, work: usize) -> bool {
        let is_granted = self.shares[unit as usize].spend(work) || self.pool.spend(work);
        self.has_run_out[unit as usize] |= !is_granted;
        is_granted
    }

    /// The chunks for which work was refused.
    pub(crate) fn refused(&self) -> impl Iterator<Item = u32> {
        (0..).zip(&self.has_run_out).filter_map(|(unit, &has_run_out)| has_run_out.then_some(unit))
    }
}
