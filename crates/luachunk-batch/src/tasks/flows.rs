//! The ways from a source to a sink, across all the chunks of a batch.
