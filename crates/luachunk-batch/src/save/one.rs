//! The one file that the user has named.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::draft::Draft;

/// Writes `bytes` to `path` so that a failure leaves the old file whole.
///
/// A file that is replaced must be writable, and keeps its permissions and its links. A new one
/// takes the permissions of `source`. Devices, pipes and open descriptors are written to as they are.
pub fn save(path: &Path, bytes: &[u8], source: &Path) -> io::Result<()> {
    let links = chain_of_links(path);
    if let Some(descriptor) = links.iter().find(|link| is_descriptor(link)) {
        return write_to_descriptor(descriptor, bytes);
    }
    let path = links.last().map_or(path, PathBuf::as_path);
    let old = match fs::metadata(path) {
        Ok(old) if !old.is_file() => return fs::write(path, bytes),
        Ok(old) => old,
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            let like = fs::metadata(source).ok();
            let like = like.filter(|like| like.is_file() && source.as_os_str() != "-");
            let mut draft = Draft::write(path, bytes, like.as_ref())?;
            draft.file.sync_all()?;
            return draft.replace(path);
        }
        Err(error) => return Err(error),
    };
    // A rename asks only the folder's permission, and would replace a read-only file.
    File::options().write(true).open(path)?;
    if has_other_names(&old) {
        return overwrite(path, bytes);
    }
    let mut draft = match Draft::write(path, bytes, Some(&old)) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
            return overwrite(path, bytes);
        }
        draft => draft?,
    };
    keep_owner(&draft.file, &old);
    draft.file.set_permissions(old.permissions())?;
    draft.file.sync_all()?;
    draft.replace(path)
}

/// `path` and each symbolic link that it leads through. The last need not exist.
fn chain_of_links(path: &Path) -> Vec<PathBuf> {
    const MOST_LINKS: usize = 40;
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS + 1).collect()
}

/// Whether `path` names an open descriptor, as `/dev/stdout` does by way of a link.
fn is_descriptor(path: &Path) -> bool {
    path.parent().and_then(|folder| folder.canonicalize().ok()).is_some_and(|folder| {
        folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd")
    })
}

/// Whoever opened the file has chosen whether to empty it, and it may have no name any longer.
fn write_to_descriptor(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let own = Path::new("/dev/fd").canonicalize().ok();
    let is_own = path.parent().and_then(|folder| folder.canonicalize().ok()) == own;
    if is_own && path.ends_with("1") {
        io::stdout().write_all(bytes).and_then(|()| io::stdout().flush())
    } else if is_own && path.ends_with("2") {
        io::stderr().write_all(bytes)
    } else {
        File::options().append(true).open(path)?.write_all(bytes)
    }
}

/// Writes in place, and puts back what was there if that fails.
fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::options().read(true).write(true).open(path)?;
    let (length, mut old) = (file.metadata()?.len(), Vec::new());
    (&file).take(bytes.len() as u64).read_to_end(&mut old)?;
    let mut write_at = |offset: usize, bytes: &[u8]| {
        file.seek(SeekFrom::Start(offset as u64)).and_then(|_| file.write_all(bytes))
    };
    // Growing comes first, since that is what a full disk refuses.
    let (start, growth) = bytes.split_at(old.len());
    let written = write_at(old.len(), growth).and_then(|()| write_at(0, start));
    if written.is_err() {
        _ = write_at(0, &old);
        _ = file.set_len(length);
    }
    written?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}

#[cfg(unix)]
fn has_other_names(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(file) > 1
}

#[cfg(not(unix))]
fn has_other_names(_: &Metadata) -> bool {
    false
}

/// Only a privileged user can give a file away, so a refusal is no error.
#[cfg(unix)]
fn keep_owner(file: &File, old: &Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    _ = fchown(file, Some(old.uid()), Some(old.gid()))
        .or_else(|_| fchown(file, None, Some(old.gid())));
}

#[cfg(not(unix))]
fn keep_owner(_: &File, _: &Metadata) {}
