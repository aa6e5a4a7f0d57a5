//! The names under which functions are stored.
