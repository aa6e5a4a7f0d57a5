//! The `graph` rows.
