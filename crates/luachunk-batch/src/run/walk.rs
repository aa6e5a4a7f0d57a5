//! From the paths that were named to files, in a stable order.

use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::input::{Buffer, Source};
use crate::origin::Origin;

/// What a batch was asked to read.
#[derive(Clone, Debug)]
pub(crate) struct Root {
    pub path: PathBuf,
    /// Stands in for the file at `path`.
    pub buffer: Option<Buffer>,
}

impl Root {
    pub(crate) fn is_folder(&self) -> bool {
        self.buffer.is_none() && self.path.as_os_str() != "-" && self.path.is_dir()
    }
}

/// A file, or a part of one.
#[derive(Debug)]
pub(crate) struct Entry {
    pub origin: Origin,
    /// Set for a buffer, and if walking to the file has already failed.
    pub source: Option<io::Result<Source>>,
    pub part: Range<u64>,
}

impl Entry {
    fn new(path: PathBuf, depth: usize, source: Option<io::Result<Source>>) -> Self {
        Self { origin: Origin::new(path, depth), source, part: 0..u64::MAX }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Walk {
    pub roots: Vec<Root>,
    pub follow_links: bool,
    /// Cuts regular files into parts of this many bytes. The last runs on to the file's end.
    pub part_size: Option<u64>,
    /// The canonical path of a folder that the batch writes to, and so must not walk into.
    pub output: Option<PathBuf>,
}

/// Takes an entry, or `None` for one that is skipped. It gives `None` to end the walk.
type Visit<'v> = &'v mut dyn FnMut(Option<Entry>) -> Option<()>;

impl Walk {
    /// What is named is read whatever it is. Inside a folder only regular files are: in an unpacked
    /// firmware image, links and devices would lead out to this machine's.
    pub(super) fn visit(&self, visit: Visit<'_>) -> Option<()> {
        for root in &self.roots {
            if root.is_folder() {
                self.visit_folder(&root.path, visit)?;
            } else {
                let buffer = root.buffer.clone().map(|buffer| Ok(Source::Buffer(buffer)));
                self.visit_parts(Entry::new(root.path.clone(), 0, buffer), visit)?;
            }
        }
        Some(())
    }

    fn visit_folder(&self, root: &Path, visit: Visit<'_>) -> Option<()> {
        // Siblings share their folder's path, so whole paths sort as names do, without being split.
        let mut walk = (WalkDir::new(root).follow_links(self.follow_links))
            .sort_by(|a, b| a.path().as_os_str().cmp(b.path().as_os_str()))
            .into_iter();
        while let Some(entry) = walk.next() {
            match entry {
                Ok(entry) if entry.depth() == 0 => {}
                Ok(entry) if entry.file_type().is_dir() => {
                    if self.is_output(&entry) {
                        walk.skip_current_dir();
                    }
                }
                Ok(entry) if entry.file_type().is_file() => {
                    let depth = entry.depth();
                    self.visit_parts(Entry::new(entry.into_path(), depth, None), visit)?;
                }
                Ok(_) => visit(None)?,
                Err(error) => {
                    let (path, depth) = (error.path().unwrap_or(root).into(), error.depth());
                    // A link back to a folder above is no I/O error, and is skipped too.
                    let error = error.into_io_error().filter(|error| !is_link_loop(error));
                    visit(error.map(|error| Entry::new(path, depth, Some(Err(error)))))?;
                }
            }
        }
        Some(())
    }

    fn is_output(&self, folder: &DirEntry) -> bool {
        self.output.as_ref().is_some_and(|output| {
            (self.follow_links || output.file_name() == Some(folder.file_name()))
                && folder.path().canonicalize().is_ok_and(|path| path == *output)
        })
    }

    fn visit_parts(&self, mut entry: Entry, visit: Visit<'_>) -> Option<()> {
        if let Some(size) = self.part_size
            && entry.source.is_none()
            && entry.origin.path.as_os_str() != "-"
            && let Ok(file) = entry.origin.path.metadata()
        {
            while file.is_file() && entry.part.start + size < file.len() {
                let part = entry.part.start..entry.part.start + size;
                entry.part.start = part.end;
                visit(Some(Entry { origin: entry.origin.clone(), source: None, part }))?;
            }
        }
        visit(Some(entry))
    }
}

#[cfg(unix)]
fn is_link_loop(error: &io::Error) -> bool {
    error.raw_os_error() == Some(libc::ELOOP)
}

#[cfg(not(unix))]
fn is_link_loop(_: &io::Error) -> bool {
    false
}
