//! The folder that carved chunks go to.

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::path::{Path, PathBuf};
use std::{fs, io};

use super::draft::{Draft, holds};
use crate::origin::Origin;

/// Names each chunk after its file and offset, and overwrites nothing. The same chunks in the same
/// order get the same names.
#[derive(Debug)]
pub(crate) struct Folder {
    path: PathBuf,
    /// By the hash of a name that has been contested: how many of its copies are known to be taken.
    /// By the hash of that name and some content: the copy which holds that content.
    copies: HashMap<u64, u64>,
}

impl Folder {
    pub(crate) fn new(path: PathBuf) -> Self {
        Self { path, copies: HashMap::new() }
    }

    /// Writes a chunk under a new name, unless the same has been written under this one before.
    pub(crate) fn add(
        &mut self,
        origin: &Origin,
        offset: u64,
        bytes: &[u8],
    ) -> io::Result<PathBuf> {
        let name = format!("{}-{offset:#010x}", safe_name(origin));
        let path_of = |copy: u64| match copy {
            1 => self.path.join(format!("{name}.luac")),
            _ => self.path.join(format!("{name}-{copy}.luac")),
        };
        let hasher = self.copies.hasher().clone();
        let key = |content: Option<&[u8]>| hasher.hash_one((&name, content));
        let mut taken = self.copies.get(&key(None)).copied().unwrap_or(0);
        if taken > 0
            && let Some(&copy) = self.copies.get(&key(Some(bytes)))
            && holds(&path_of(copy), bytes)
        {
            return Ok(path_of(copy));
        }
        loop {
            taken += 1;
            let path = path_of(taken);
            let old = match fs::symlink_metadata(&path) {
                Ok(entry) => read_chunk_sized(&path, &entry),
                Err(_) => match Draft::write(&path, bytes, None)?.create(&path) {
                    Ok(()) if taken == 1 => return Ok(path),
                    Ok(()) => Some(bytes.to_vec()),
                    Err(error) if error.kind() == io::ErrorKind::AlreadyExists => None,
                    Err(error) => return Err(error),
                },
            };
            let is_same = old.as_deref() == Some(bytes);
            if is_same && taken == 1 {
                return Ok(path);
            }
            self.copies.insert(key(None), taken);
            self.copies.extend(old.map(|content| (key(Some(&content)), taken)));
            if is_same {
                return Ok(path);
            }
        }
    }
}

fn read_chunk_sized(path: &Path, entry: &fs::Metadata) -> Option<Vec<u8>> {
    let may_be_chunk = entry.is_file() && entry.len() <= luachunk::Limits::new().max_size() as u64;
    may_be_chunk.then(|| fs::read(path).ok())?
}

/// A short name that is no option, no hidden file and nothing that a shell would expand.
fn safe_name(origin: &Origin) -> String {
    let name = match origin.names.rsplit(|byte| b"/\\!".contains(byte)).next() {
        Some(name) if !name.is_empty() => name,
        _ if origin.path.as_os_str() == "-" => b"stdin",
        _ => origin.path.file_name().unwrap_or_default().as_encoded_bytes(),
    };
    let letters = name.iter().take(100).enumerate().map(|(index, &byte)| {
        let is_safe = byte.is_ascii_alphanumeric() || index > 0 && matches!(byte, b'.' | b'-');
        if is_safe { char::from(byte) } else { '_' }
    });
    letters.collect()
}
