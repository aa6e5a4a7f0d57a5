//! Runs the built command as a user would.

mod support;

mod analyses;
mod batch;
mod carve;
mod convert;
mod dump;
mod list;
mod scan;
mod strings;
