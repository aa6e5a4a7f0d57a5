//! The opcode map of a private build, from all the chunks of a batch.
