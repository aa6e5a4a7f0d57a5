//! Compares speed: the library against other readers, and the command against other commands.

mod build;
pub mod carve;
mod chart;
pub mod command;
pub mod comparison;
mod contender;
mod heat;
mod input;
pub mod library;
pub mod list;
pub mod report;
mod results;
pub mod scaling;
pub mod scan;
mod table;
mod vendor;

pub use input::DIALECTS;
