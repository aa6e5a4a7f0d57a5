//! Builds the reference implementations and the corpora, and checks luachunk against them. The
//! Justfile drives it; `README.md` in this crate describes the parts.

pub mod checks;
pub mod corpus;
pub mod files;
pub mod flows;
pub mod form;
pub mod listing;
pub mod mutants;
pub mod opcodes;
pub mod process;
pub mod reference;
