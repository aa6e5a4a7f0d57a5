//! The globals and modules that a chunk uses, and a hash of them.

use alloc::vec;
use alloc::vec::Vec;

use super::calls::facts::{Facts, Kind, MOST_BYTES, Node, Site, Value};
use super::{CallTable, UnknownOpcodes};
use crate::sort::sort_by;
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
        let facts = &self.0;
        let read = facts.nodes.iter().filter_map(|node| match *node {
            Node::Field { table: Value::ENVIRONMENT, key, .. } => Some(key),
            _ => None,
        });
        Imports {
            read: sorted(facts, read.collect()),
            written: sorted(facts, facts.written.clone()),
            modules: sorted(facts, facts.sites.iter().filter_map(|it| module(facts, it)).collect()),
        }
    }
}

/// The name in `require(name)` or `pcall(require, name)`. Details must not change a hash.
fn module(facts: &Facts<'_>, site: &Site) -> Option<Value> {
    let is = |value, name: &[u8]| facts.is_path(value, core::iter::once(name), Facts::plain);
    match *facts.arguments_of(site) {
        _ if site.is_method => None,
        [name, ..] if facts.string(name).is_some() => is(site.callee, b"require").then_some(name),
        [first, name, ..] => (is(site.callee, b"pcall") && is(first, b"require")).then_some(name),
        _ => None,
    }
}

/// The strings among `values`.
fn sorted<'a>(facts: &Facts<'a>, values: Vec<Value>) -> Vec<Str<'a>> {
    // One long string can be used many times, so its uses go before any bytes are compared.
    let mut is_seen = vec![false; if values.is_empty() { 0 } else { facts.constants.len() }];
    let is_new = |value: &Value| match value.kind() {
        Kind::Constant(index) => !core::mem::replace(&mut is_seen[index as usize], true),
        _ => false,
    };
    let mut names: Vec<_> =
        values.into_iter().filter(is_new).filter_map(|it| facts.string(it)).collect();
    if names.iter().any(|name| name.len() > MOST_BYTES) {
        // Luau's and Lua 5.5's constants can share one.
        sort_by(&mut names, |a, b| a.offset().cmp(&b.offset()));
        names.dedup_by_key(|name| (name.offset(), name.len()));
    }
    names.sort_unstable_by(|a, b| a.first().cmp(&b.first()).then_with(|| a[..].cmp(b)));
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
        let mut form =
            Vec::with_capacity(20 * (self.read.len() + self.written.len() + self.modules.len()));
        for (label, names) in
            [("read", &self.read), ("write", &self.written), ("require", &self.modules)]
        {
            for name in names {
                form.extend_from_slice(label.as_bytes());
                form.push(b' ');
                let digits = (0..=name.len().max(1).ilog10()).rev();
                form.extend(
                    digits.map(|place| b'0' + (name.len() / 10usize.pow(place) % 10) as u8),
                );
                form.push(b':');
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
