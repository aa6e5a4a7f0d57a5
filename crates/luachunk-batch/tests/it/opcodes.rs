//! The `opcodes` rows.
