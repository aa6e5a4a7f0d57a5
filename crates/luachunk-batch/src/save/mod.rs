//! Writing files so that nothing is lost, and nothing half-written passes for whole.

mod draft;
mod folder;
#[cfg(feature = "write")]
mod one;
#[cfg(feature = "write")]
mod tree;

pub(crate) use draft::create_folder;
pub(crate) use folder::Folder;
#[cfg(feature = "write")]
pub use one::save;
#[cfg(feature = "write")]
pub(crate) use tree::Tree;
