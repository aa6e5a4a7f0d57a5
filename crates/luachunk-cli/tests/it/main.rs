//! Runs the built command as a user would.

mod support;

mod scan;
