//! Builds the reference implementations and the corpora, checks luachunk against them and
//! compares speed. The Justfile drives it; `README.md` in this crate describes the parts.

pub mod bench;
pub mod conformance;
pub mod corpus;
pub mod files;
pub mod form;
pub mod listing;
pub mod process;
pub mod reference;
