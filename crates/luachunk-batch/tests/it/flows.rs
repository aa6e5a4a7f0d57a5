//! The `flows` rows.
