//! A folder that mirrors the files of a batch.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::{fs, io};

use super::draft::{Draft, at, create_folder, holds};
use crate::origin::Origin;
use crate::refusal::is_named_like_lua;
use crate::run::Walk;

#[derive(Debug)]
pub(crate) struct Tree {
    path: PathBuf,
    /// The canonical paths of what the batch reads. When it follows links, that may be anything.
    inputs: Option<HashSet<PathBuf>>,
    /// With several roots, each keeps its name, as with `cp -r`.
    keeps_roots: bool,
    written: Mutex<HashSet<PathBuf>>,
}

impl Tree {
    /// Creates the folder, and keeps `walk` out of it.
    pub(crate) fn new(path: PathBuf, walk: &mut Walk) -> io::Result<Self> {
        let roots = walk.roots.iter().filter(|root| root.buffer.is_none());
        let inputs: HashSet<_> = roots.filter_map(|root| root.path.canonicalize().ok()).collect();
        if path.canonicalize().is_ok_and(|path| inputs.contains(&path)) {
            return Err(at(&path, io::Error::other("it is an input too; name another folder")));
        }
        walk.output = Some(create_folder(&path)?);
        let (inputs, keeps_roots) = ((!walk.follow_links).then_some(inputs), walk.roots.len() > 1);
        Ok(Self { path, inputs, keeps_roots, written: Mutex::default() })
    }

    /// Where the copy of a file belongs. An archive becomes a folder.
    pub(crate) fn place(&self, origin: &Origin) -> PathBuf {
        let is_lone_file = origin.depth == 0 && origin.names.is_empty();
        let count = origin.depth + usize::from(self.keeps_roots || is_lone_file);
        let parts = origin.path.components();
        let parts = parts.clone().skip(parts.count().saturating_sub(count));
        let mut place = self.path.clone();
        place.extend(parts.filter(|part| matches!(part, Component::Normal(_))));
        if !origin.names.is_empty() {
            let before = place.as_os_str().len();
            place.extend(origin.names.split(|byte| b"/\\!".contains(byte)).filter_map(safe_part));
            if place.as_os_str().len() == before {
                place.push("_");
            }
            // A `.pdz` has no extensions, so `ui` would be in the way of `ui/grid`.
            if !is_named_like_lua(origin) {
                place.as_mut_os_string().push(".luac");
            }
        }
        place
    }

    /// Replaces what an earlier run left at `place`, but never an input or a file of this run.
    pub(crate) fn write(&self, place: &Path, bytes: &[u8], origin: &Origin) -> io::Result<()> {
        if !self.written.lock().unwrap_or_else(PoisonError::into_inner).insert(place.into()) {
            return Err(io::Error::other("another file of this batch has gone there"));
        }
        let like = origin.path.metadata().ok().filter(|file| file.is_file());
        let folder = place.parent().unwrap_or(&self.path);
        let mut draft = match Draft::write(place, bytes, like.as_ref()) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                fs::create_dir_all(folder)?;
                Draft::write(place, bytes, like.as_ref())?
            }
            draft => draft?,
        };
        if fs::symlink_metadata(place).is_err() {
            return draft.replace(place);
        }
        if holds(place, bytes) {
            return Ok(());
        }
        let real = folder.canonicalize()?.join(place.file_name().unwrap_or_default());
        let is_input = |inputs: &HashSet<_>| real.ancestors().any(|path| inputs.contains(path));
        if self.inputs.as_ref().is_none_or(is_input) {
            return Err(io::Error::other(
                "a file is there that may be an input; name an empty folder",
            ));
        }
        draft.replace(place)
    }
}

/// One part of a member's name, which can lead nowhere but down.
fn safe_part(part: &[u8]) -> Option<OsString> {
    if matches!(part, b"" | b".") {
        return None;
    }
    // Windows drops the dots and spaces that end a name, and takes a colon for a drive.
    let leads_up = part.iter().all(|byte| b". ".contains(byte));
    let is_unsafe = |byte: u8| leads_up || byte.is_ascii_control() || byte == b':';
    let bytes: Vec<_> =
        part.iter().map(|&byte| if is_unsafe(byte) { b'_' } else { byte }).collect();
    #[cfg(unix)]
    return Some(std::os::unix::ffi::OsStringExt::from_vec(bytes));
    #[cfg(not(unix))]
    return Some(String::from_utf8_lossy(&bytes).into_owned().into());
}
