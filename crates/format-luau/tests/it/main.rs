//! Tests of the Luau crate. The values in `corpora/` are compared with the reference's by
//! `conformance`.

mod anomalies;
mod corpus;
mod damage;
mod detection;
mod layout;
mod opcodes;
mod support;
#[cfg(feature = "write")]
mod write;
