//! Tests of the public API, on `corpora/` and on chunks put together by the formats' rules.

#![cfg(all(feature = "std", feature = "lua5x", feature = "luajit", feature = "luau"))]

mod support;
mod synthetic;

mod borrowing;
mod carve;
mod damage;
mod map_file;
mod private_builds;
mod strings;
mod verdicts;
#[cfg(feature = "write")]
mod write;
