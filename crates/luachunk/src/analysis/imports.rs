//! The globals and modules that a chunk uses, and a hash of them.

use alloc::vec::Vec;

use super::{Call, CallTable, UnknownOpcodes};
use crate::{Chunk, Str};

/// The globals that a chunk reads and writes, and the modules that it requires.
///
/// Each list is sorted by bytes and has no repeats.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Imports<'a> {
    read: Vec<Str<'a>>,
    written: Vec<Str<'a>>,
    modules: Vec<Str<'a>>,
}

impl<'a> Chunk<'a> {
    /// Finds the imports. It costs as much as [`calls`](Self::calls), whose table also gives them.
    pub fn imports(&self) -> Result<Imports<'a>, UnknownOpcodes> {
        Ok(self.calls()?.imports())
    }
}

impl<'a> CallTable<'a> {
    /// The imports of the same chunk.
    pub fn imports(&self) -> Imports<'a> {
        Imports {
            read: sorted(self.0.globals_read()),
            written: sorted(self.0.globals_written()),
            modules: sorted(self.iter().filter_map(module)),
        }
    }
}

/// The constant name in `require(name)` or `pcall(require, name)`.
fn module<'a>(call: Call<'_, 'a>) -> Option<Str<'a>> {
    let (mut callee, mut arguments) = (call.callee(), call.arguments());
    if callee.is_path(&["pcall"]) {
        callee = arguments.next()?;
    }
    let name = arguments.next().filter(|_| callee.is_path(&["require"]) && !call.is_method())?;
    name.as_constant()?.as_string()
}

fn sorted<'a>(names: impl Iterator<Item = Str<'a>>) -> Vec<Str<'a>> {
    let mut names: Vec<_> = names.collect();
    // One long string can be used many times, so its uses go before any bytes are compared.
    names.sort_unstable_by_key(|name| name.as_ptr());
    names.dedup_by_key(|name| (name.as_ptr(), name.len()));
    names.sort_by_key(|name| name.as_bytes());
    names.dedup();
    names
}

impl<'a> Imports<'a> {
    /// The global variables that the code reads. `_G.x` reads only `_G`.
    pub fn globals_read(&self) -> &[Str<'a>] {
        &self.read
    }

    /// The global variables that the code assigns.
    pub fn globals_written(&self) -> &[Str<'a>] {
        &self.written
    }

    /// The constant names given to `require`, directly or through `pcall`.
    pub fn modules(&self) -> &[Str<'a>] {
        &self.modules
    }

    /// The bytes that the import hash is taken over. They will never change.
    ///
    /// Each name has a line: `read`, `write` or `require`, a space, its length in decimal, a colon,
    /// its bytes and a line feed. The three lists come in that order.
    pub fn canonical_form(&self) -> Vec<u8> {
        let mut form = Vec::new();
        for (label, names) in
            [("read", &self.read), ("write", &self.written), ("require", &self.modules)]
        {
            for name in names {
                form.extend_from_slice(alloc::format!("{label} {}:", name.len()).as_bytes());
                form.extend_from_slice(name);
                form.push(b'\n');
            }
        }
        form
    }

    /// The SHA-256 of the [canonical form](Self::canonical_form).
    #[cfg(feature = "hash")]
    pub fn import_hash(&self) -> ImportHash {
        use sha2::Digest;
        ImportHash(sha2::Sha256::digest(self.canonical_form()).into())
    }
}

/// An import hash. It prints as 64 lower-case hex digits.
#[cfg(feature = "hash")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ImportHash([u8; 32]);

#[cfg(feature = "hash")]
impl ImportHash {
    /// The digest.
    pub fn to_bytes(self) -> [u8; 32] {
        self.0
    }
}

#[cfg(feature = "hash")]
impl core::fmt::Display for ImportHash {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}
