//! Tests of the public API, on `corpora/` and on chunks put together by the formats' rules.

#![cfg(all(feature = "std", feature = "lua5x", feature = "luajit", feature = "luau"))]

mod assembly;
mod support;
mod synthetic;

mod anomalies;
mod borrowing;
mod calls;
mod carve;
mod damage;
mod dead_code;
#[cfg(all(feature = "write", feature = "hash"))]
mod exercise;
mod expressions;
mod flow;
mod imports;
#[cfg(feature = "infer")]
mod infer;
mod machines;
mod map_file;
#[cfg(all(feature = "write", feature = "hash"))]
mod mutation;
mod names;
mod private_builds;
mod protected;
mod strings;
mod tangles;
mod variables;
mod vendors;
mod verdicts;
mod verify;
#[cfg(feature = "write")]
mod write;
