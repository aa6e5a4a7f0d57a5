//! `opcodes`.
