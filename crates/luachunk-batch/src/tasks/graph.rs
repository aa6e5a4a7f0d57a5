//! The call graph of a chunk.
