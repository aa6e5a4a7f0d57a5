//! What can be checked with nothing but the checkout.

mod corpora;
mod coverage;
mod mutants;
