//! Writing files so that nothing is lost, and nothing half-written passes for whole.

mod draft;
mod folder;
#[cfg(feature = "write")]
mod one;

pub(crate) use folder::Folder;
#[cfg(feature = "write")]
pub use one::save;
