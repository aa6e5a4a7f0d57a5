//! Where some bytes came from.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::text::Shown;

/// A file, or a member of one. It prints as `path` or `path!member`, safe for a terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    pub(crate) path: PathBuf,
    /// How many of the path's last parts lie below the folder that was named.
    pub(crate) depth: usize,
    /// The names of the entries that lead here, joined by `!`.
    pub(crate) names: Vec<u8>,
    /// Every wrapper that was opened, from the outermost.
    pub(crate) wrappers: Vec<&'static str>,
}

impl Origin {
    pub(crate) fn new(path: PathBuf, depth: usize) -> Self {
        Self { path, depth, names: Vec::new(), wrappers: Vec::new() }
    }

    /// The file, or the name that a buffer was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The way in from the file: the names of the entries, joined by `!`. If no wrapper on the way
    /// has names, it is the kind of the outermost, such as `gzip`.
    pub fn member(&self) -> Option<&[u8]> {
        let outermost = self.wrappers.first()?;
        Some(if self.names.is_empty() { outermost.as_bytes() } else { &self.names })
    }

    /// The kinds of wrapper that were opened to get here, from the outermost.
    pub fn wrappers(&self) -> &[&'static str] {
        &self.wrappers
    }

    /// Whether it was named itself, and not found inside a folder or an archive.
    pub fn was_named(&self) -> bool {
        self.depth == 0 && self.names.is_empty()
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Shown::path(&self.path).fmt(f)?;
        self.member().map_or(Ok(()), |member| write!(f, "!{}", Shown::bytes(member)))
    }
}
