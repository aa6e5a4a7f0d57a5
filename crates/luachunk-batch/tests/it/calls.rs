//! The `calls` rows.
