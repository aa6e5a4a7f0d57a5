//! Where things are, and file operations whose errors name the path.

use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result};
use walkdir::WalkDir;

/// The root of the repository.
pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).expect("the crate is in crates/")
}

/// One of the drivers' source files.
pub(crate) fn oracle(name: &str) -> PathBuf {
    repository().join("crates/conformance/oracles").join(name)
}

/// The folder for everything that is built or downloaded: `$LUACHUNK_CACHE`, or
/// `target/reference`.
pub fn cache() -> PathBuf {
    env::var_os("LUACHUNK_CACHE")
        .and_then(|folder| std::path::absolute(folder).ok())
        .unwrap_or_else(|| repository().join("target/reference"))
}

/// The regular files below `folder`, in a stable order.
pub fn below(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in WalkDir::new(folder).sort_by_file_name() {
        let entry = entry?;
        if entry.file_type().is_file() {
            files.push(entry.into_path());
        }
    }
    Ok(files)
}

/// The files below `folder` that have one of `extensions`, in a stable order.
pub fn with_extension(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>> {
    let mut files = below(folder)?;
    files.retain(|file| {
        file.extension().is_some_and(|found| extensions.iter().any(|e| found == *e))
    });
    Ok(files)
}

/// The sum of the files' sizes, in bytes.
pub fn total_size(paths: &[PathBuf]) -> Result<u64> {
    let size = |path: &PathBuf| {
        Ok(fs::metadata(path).with_context(|| format!("cannot read {}", path.display()))?.len())
    };
    paths.iter().map(size).sum()
}

/// Reads a file.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}

/// Reads a UTF-8 file.
pub fn read_text(path: &Path) -> Result<String> {
    fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))
}

/// Writes a file, making its folder if need be.
pub fn write(path: &Path, content: impl AsRef<[u8]>) -> Result<()> {
    make_parent(path)?;
    fs::write(path, content).with_context(|| format!("cannot write {}", path.display()))
}

/// Makes the folder that `path` is in.
pub fn make_parent(path: &Path) -> Result<()> {
    let folder = path.parent().unwrap_or(path);
    fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))
}

/// Makes `folder` exist and hold nothing.
pub fn empty_folder(folder: &Path) -> Result<()> {
    if folder.exists() {
        fs::remove_dir_all(folder).with_context(|| format!("cannot empty {}", folder.display()))?;
    }
    fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))
}

/// Copies the files below `from` to the same places below `to`.
pub fn copy_folder(from: &Path, to: &Path) -> Result<()> {
    below(from)?.iter().try_for_each(|file| write(&to.join(file.strip_prefix(from)?), read(file)?))
}

/// Waits until no other process is making `path`, and keeps them out until the result is dropped.
pub fn lock(path: &Path) -> Result<fs::File> {
    let name = path.strip_prefix(cache()).unwrap_or(path).to_string_lossy().replace('/', "-");
    let path = cache().join("locks").join(name);
    make_parent(&path)?;
    let file = fs::File::create(path)?;
    file.lock()?;
    Ok(file)
}

/// Fills a folder under another name and then renames it, so that one which exists is
/// complete. Does nothing if it exists already.
pub fn fill_once(folder: &Path, fill: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    if folder.exists() {
        return Ok(());
    }
    let _lock = lock(folder)?;
    if folder.exists() {
        return Ok(());
    }
    let partial = folder.with_extension("partial");
    empty_folder(&partial)?;
    fill(&partial)?;
    fs::rename(&partial, folder).with_context(|| format!("cannot make {}", folder.display()))
}
