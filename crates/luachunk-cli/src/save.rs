//! Writes a file so that a failure leaves the old one whole.

use std::fs::{self, Metadata};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use crate::exit::{Exit, Failure};

/// Writes `bytes` to `path`, or to standard output for `-`. A file that is replaced keeps its
/// permissions, and a new one takes those of `source`.
pub(crate) fn save(path: &Path, bytes: &[u8], source: &Path) -> Result<(), Failure> {
    if path.as_os_str() != "-" {
        return replace(path, bytes, source).map_err(|error| {
            Failure::at(path, Exit::UsageOrIo, format_args!("cannot write: {error}"))
        });
    }
    let mut stdout = io::stdout().lock();
    if stdout.is_terminal() {
        return Err(Failure::usage("a chunk is binary; pipe it, or name a file after -o"));
    }
    stdout.write_all(bytes)?;
    Ok(stdout.flush()?)
}

fn replace(path: &Path, bytes: &[u8], source: &Path) -> io::Result<()> {
    let old = match fs::metadata(path) {
        // A rename would put a file in the place of a device or a pipe.
        Ok(old) if !old.is_file() => return fs::write(path, bytes),
        Ok(old) => Some(old),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let path = behind_links(path);
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let source =
        fs::metadata(source).ok().filter(|found| found.is_file() && source.as_os_str() != "-");
    let create = |path: &Path| create(path, old.as_ref().or(source.as_ref()));
    let mut temporary = (tempfile::Builder::new().prefix(".luachunk-"))
        .make_in(folder.unwrap_or(Path::new(".")), create)?;
    let file = temporary.as_file_mut();
    file.write_all(bytes)?;
    if let Some(old) = old {
        keep_owner(file, &old);
        file.set_permissions(old.permissions())?;
    }
    file.sync_all()?;
    temporary.persist(path)?;
    Ok(())
}

/// The file that a chain of symbolic links leads to, which need not exist.
fn behind_links(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), follow);
    chain.take(MOST_LINKS + 1).last().unwrap_or_default()
}

/// As with `cp`, the new file is open to nobody whom `like` or the umask keeps out.
#[cfg(unix)]
fn create(path: &Path, like: Option<&Metadata>) -> io::Result<fs::File> {
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
    let mode = like.map_or(0o666, |like| like.mode() & 0o777 | 0o200);
    fs::File::options().write(true).create_new(true).mode(mode).open(path)
}

#[cfg(not(unix))]
fn create(path: &Path, _: Option<&Metadata>) -> io::Result<fs::File> {
    fs::File::create_new(path)
}

/// Only a privileged user can give a file away, so a refusal is no error.
#[cfg(unix)]
fn keep_owner(file: &fs::File, old: &Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    let _ = fchown(file, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(file, None, Some(old.gid())));
}

#[cfg(not(unix))]
fn keep_owner(_: &fs::File, _: &Metadata) {}
