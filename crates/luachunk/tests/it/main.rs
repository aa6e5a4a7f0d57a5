//! Tests of the public API, on `corpora/` and on chunks put together by the formats' rules.

#![cfg(all(feature = "std", feature = "lua5x", feature = "luajit", feature = "luau"))]

mod support;
mod synthetic;

mod borrowing;
mod carve;
mod damage;
#[cfg(all(feature = "write", feature = "hash"))]
mod exercise;
mod map_file;
#[cfg(all(feature = "write", feature = "hash"))]
mod mutation;
mod private_builds;
mod strings;
mod verdicts;
#[cfg(feature = "write")]
mod write;
