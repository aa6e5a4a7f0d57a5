//! Checks what the reference loaders take on trust.
//!
//! A tight loop ([`tight`]) reads each function's code in order, by data from the opcode rows, and
//! hands single instructions to the general checks. If those find anything, the function is checked
//! again along the paths that its machine would take ([`exact`]), and only that reports.

mod captures;
mod constants;
mod exact;
#[cfg(feature = "luau")]
mod fast_calls;
mod finding;
mod findings;
mod marks;
mod operands;
mod pairs;
mod rarer;
mod rule;
mod sequence;
mod skim;
mod tables;
mod tight;
mod verifier;

pub use finding::Finding;
pub use findings::Findings;
pub use rule::Rule;
pub(crate) use verifier::Verifier;
