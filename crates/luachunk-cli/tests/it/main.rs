//! Runs the built command as a user would.

mod support;

mod analyses;
mod batch;
mod carve;
mod convert;
mod decoys;
mod dump;
#[cfg(target_os = "linux")]
mod files;
mod flows;
mod graph;
mod list;
mod opcodes;
mod pick;
mod scan;
mod strings;
mod trees;
mod wild;
