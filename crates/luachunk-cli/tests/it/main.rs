//! Runs the built command as a user would.

mod support;

mod convert;
mod dump;
mod list;
mod scan;
