//! Tests of the LuaJIT crate. The values in `corpora/` are compared with the reference's by
//! `luachunk`'s tests.

mod anomalies;
mod corpus;
mod damage;
mod layout;
mod opcodes;
mod support;
