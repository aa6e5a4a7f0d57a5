//! What a reader is given, and what it notes on its way: the bytes, the options and the limits.

pub(crate) mod limits;
mod log;
mod options;
pub(crate) mod variant;
mod window;

pub use log::AnomalyLog;
pub use window::{Origin, Settings, Window, add_slots, expected_functions};
