//! Works out a private build's opcode numbers.
//!
//! ```
//! use luachunk::infer::Solver;
//!
//! // `return "hi"` from a LuaJIT that stores KSTR as 0xC8 and RET1 as 0xC9.
//! let bytes = b"\x1bLJ\x02\x0a\x12\x02\0\x01\0\x01\0\x02\xC8\0\0\0\xC9\0\x02\0\x07hi\0";
//! let mut solver = Solver::new();
//! solver.add(&luachunk::parse(bytes)?);
//! let solution = solver.solve()?;
//! // So little code settles nothing.
//! assert!(solution.to_string().ends_with("201 = RET1  # guess\n"));
//!
//! let map = solution.map();
//! let chunk = luachunk::Options::new().with_opcode_map(&map).parse(bytes)?;
//! assert!(chunk.verify().is_ok());
//! # Ok::<(), Box<dyn core::error::Error>>(())
//! ```
//!
//! Statistics of real code choose the likeliest naming. They never make a [`Line`] sure: that takes
//! twins, or a contradiction of every other name.

mod align;
mod attempt;
mod costs;
mod features;
mod matching;
mod order;
mod probe;
mod proof;
mod routine;
mod rules;
mod sample;
mod search;
mod set;
mod sites;
mod solution;
mod solver;
mod statistics;
mod twins;
mod vocabulary;

pub use probe::probe;
#[doc(hidden)]
pub use probe::short_probe;
pub use solution::{Line, Refusal, Solution};
pub use solver::Solver;
#[doc(hidden)]
pub use statistics::training::Training;
