//! Reads many files of compiled Lua on all cores: paths or buffers in, typed rows out, in a stable
//! order and in bounded memory. The rows are those that the `luachunk` command prints as JSON.
//!
//! ```
//! use luachunk_batch::{Batch, Event, scan::Scan};
//!
//! // `return "hi"`, from `luajit -b`.
//! let chunk = b"\x1bLJ\x02\x0a\x12\x02\0\x01\0\x01\0\x02\x27\0\0\0\x4c\0\x02\0\x07hi\0";
//! let batch = Batch::default().with_buffer("a.luac", chunk).with_buffer("b.lua", "print(1)");
//!
//! let run = batch.map(Scan::new(), |row| Some(format!("{} {}", row.origin(), row.status())))?;
//! let lines: Vec<_> = run.filter_map(Event::item).collect();
//! assert_eq!(lines, ["a.luac ok", "b.lua not-bytecode"]);
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! A [`Batch`] says which files to read, and its [`Reading`] how. A [`Task`] says which rows to
//! make: each module here has one. A row borrows from its file, so it is shown to your closure on
//! the thread that made it, and the [`Run`] hands back what the closure kept, in order.
//!
//! | To get | Call |
//! |---|---|
//! | Values of your own | [`Batch::map`] |
//! | JSON Lines | [`Batch::json`] |
//! | Other text | [`Batch::write`] |
//! | One file's chunk, on this thread | [`Reading::open`] |
//!
//! # Features
//!
//! All are on by default. `flows` and `opcodes` add the modules of those names, `write` adds
//! `convert`, and `serde` makes every row `Serialize`.

#![forbid(unsafe_code)]

mod batch;
pub mod dump;
mod facts;
mod glob;
mod input;
pub mod json;
mod origin;
mod pattern;
mod reading;
mod refusal;
mod run;
mod save;
mod single;
mod summary;
mod tasks;
mod text;
mod unpack;
mod verdict;
mod wrapper;

pub use batch::{Batch, Loaded, Task};
pub use facts::Facts;
pub use input::Tail;
pub use luachunk;
pub use origin::Origin;
pub use reading::Reading;
pub use refusal::{Outcome, Refusal};
pub use run::{Event, Output, Run, Warning};
pub use summary::Summary;
#[cfg(feature = "write")]
pub use tasks::convert;
#[cfg(feature = "flows")]
pub use tasks::flows;
#[cfg(feature = "opcodes")]
pub use tasks::opcodes;
pub use tasks::{calls, carve, graph, imports, scan, strings, verify};
pub use text::Shown;
pub use verdict::Found;
