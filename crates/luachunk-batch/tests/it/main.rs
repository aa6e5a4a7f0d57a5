//! Uses the crate as an embedder would.

mod support;

mod calls;
#[cfg(feature = "flows")]
mod flows;
mod graph;
mod json;
#[cfg(feature = "opcodes")]
mod opcodes;
mod runs;
mod unpack;
