//! Tests of the public API, on `corpora/` and on chunks put together by the formats' rules.

mod assembly;
mod support;
mod synthetic;

mod anomalies;
mod borrowing;
mod calls;
mod carve;
mod damage;
mod dead_code;
mod exercise;
mod expressions;
mod flow;
mod imports;
mod infer;
mod machines;
mod map_file;
mod mutation;
mod names;
mod private_builds;
mod protected;
mod reuse;
mod strings;
mod tangles;
mod variables;
mod vendors;
mod verdicts;
mod verify;
mod write;
