//! What a reader is given, and what it notes on its way: the bytes, the options and the limits.

pub(crate) mod limits;
mod log;
mod options;
mod rivals;
pub(crate) mod variant;
mod window;

pub use log::AnomalyLog;
pub use rivals::Rivals;
pub use window::{Origin, Settings, Window, add_slots, expected_functions};
