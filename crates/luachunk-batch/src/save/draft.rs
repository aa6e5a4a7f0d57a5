//! A file that gets its name only once it is whole.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::text::Shown;

/// Dropping it removes the file, unless it has been moved to its place.
pub(crate) struct Draft {
    pub file: File,
    path: Option<PathBuf>,
}

impl Draft {
    /// Writes `bytes` in the folder of `target`. As with `cp`, the file is open to nobody whom
    /// `like` or the umask keeps out.
    pub(crate) fn write(target: &Path, bytes: &[u8], like: Option<&Metadata>) -> io::Result<Self> {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let mut options = File::options();
        options.write(true).create_new(true);
        #[cfg(unix)]
        if let Some(like) = like {
            use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
            options.mode(like.mode() & 0o777 | 0o200);
        }
        #[cfg(not(unix))]
        let _ = like;
        let mut draft = loop {
            let name = format!(".luachunk-{}-{}", std::process::id(), COUNT.fetch_add(1, Relaxed));
            let path = target.with_file_name(name);
            match options.open(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                opened => break Self { file: opened?, path: Some(path) },
            }
        };
        draft.file.write_all(bytes)?;
        Ok(draft)
    }

    /// Takes the place of whatever is at `target`.
    pub(crate) fn replace(&mut self, target: &Path) -> io::Result<()> {
        fs::rename(self.path.as_ref().ok_or(io::ErrorKind::NotFound)?, target)?;
        self.path = None;
        Ok(())
    }

    /// Takes the name `target`, or fails with `AlreadyExists`.
    pub(crate) fn create(&mut self, target: &Path) -> io::Result<()> {
        match fs::hard_link(self.path.as_ref().ok_or(io::ErrorKind::NotFound)?, target) {
            // Some file systems have no hard links.
            Err(_) if fs::symlink_metadata(target).is_err() => self.replace(target),
            Err(_) => Err(io::ErrorKind::AlreadyExists.into()),
            Ok(()) => Ok(()),
        }
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if let Some(path) = &self.path {
            _ = fs::remove_file(path);
        }
    }
}

/// Whether `path` is a regular file with just these bytes.
pub(crate) fn holds(path: &Path, bytes: &[u8]) -> bool {
    fs::symlink_metadata(path).is_ok_and(|it| it.is_file() && it.len() == bytes.len() as u64)
        && fs::read(path).is_ok_and(|content| content == bytes)
}

/// Creates a folder to write to, and gives its canonical path.
pub(crate) fn create_folder(path: &Path) -> io::Result<PathBuf> {
    fs::create_dir_all(path).and_then(|()| path.canonicalize()).map_err(|error| at(path, error))
}

pub(super) fn at(path: &Path, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("{}: {error}", Shown::path(path)))
}
