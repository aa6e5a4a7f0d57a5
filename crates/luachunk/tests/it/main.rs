//! Tests of the public API, on `corpora/` and on chunks put together by the formats' rules.

#![cfg(all(feature = "std", feature = "lua5x", feature = "luajit", feature = "luau"))]

mod assembly;
mod support;
mod synthetic;

mod borrowing;
mod calls;
mod carve;
mod damage;
#[cfg(all(feature = "write", feature = "hash"))]
mod exercise;
mod flow;
mod imports;
mod map_file;
#[cfg(all(feature = "write", feature = "hash"))]
mod mutation;
mod private_builds;
mod strings;
mod tangles;
mod variables;
mod verdicts;
mod verify;
#[cfg(feature = "write")]
mod write;
